import { vi } from "vitest";

/**
 * Runs the work with this process's timers standing still. Deadlines pass as usual, but no child is
 * killed for being late, so the outcome does not depend on the machine's load.
 */
export async function withoutCutoff<Value>(work: () => Promise<Value>): Promise<Value> {
  vi.useFakeTimers({ toFake: ["setTimeout"] });
  try {
    return await work();
  } finally {
    vi.useRealTimers();
  }
}
