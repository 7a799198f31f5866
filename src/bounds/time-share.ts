import type { Context } from "../core/context.js";

/** The same context, with only this share of the time that is left. */
export function withShare(context: Context, share: number): Context {
  const now = Date.now();
  return { ...context, deadline: now + share * (context.deadline - now) };
}

/** The same context, ending this much sooner. */
export function withReserve(context: Context, seconds: number): Context {
  return { ...context, deadline: context.deadline - 1000 * seconds };
}

/** The same context, ending within this time. */
export function withAtMost(context: Context, seconds: number): Context {
  return { ...context, deadline: Math.min(context.deadline, Date.now() + 1000 * seconds) };
}
