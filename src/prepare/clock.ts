import { type Context, cutoffOf } from "../core/context.js";

/** Kept back from the grace after a time limit, so that the error arrives before the cutoff. */
const RESERVE_MS = 150;

/** There is no answer without preparation, so it outlasts a stop and runs on into the time limit's grace. */
export function untilCutoff(context: Context): Context {
  const cutoff = cutoffOf(context);
  return { ...context, deadline: cutoff - RESERVE_MS, cutoff, stop: undefined };
}
