import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { createContext } from "../../src/core/context.js";
import { Watchdog } from "../../src/runtime/pool/watchdog.js";

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

test("a stop that ends the work leaves no timer for the time limit", () => {
  const context = createContext({ timeLimit: 3600, stop: AbortSignal.abort() });
  const expire = vi.fn(() => watchdog.cancel());
  const watchdog = new Watchdog(context, false, expire);
  vi.advanceTimersByTime(1000);
  expect(expire).toHaveBeenCalledOnce();
  expect(vi.getTimerCount()).toBe(0);
});

test("work that winds up by itself outlasts a stop, but not its cutoff", () => {
  const context = createContext({ timeLimit: 10, stop: AbortSignal.abort() });
  const expire = vi.fn();
  new Watchdog(context, true, expire);
  vi.advanceTimersByTime(10_000);
  expect(expire).not.toHaveBeenCalled();
  vi.advanceTimersByTime(1000);
  expect(expire).toHaveBeenCalledOnce();
});
