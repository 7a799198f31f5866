import type { Context, Progress } from "../../core/context.js";
import { asLoewnerError } from "../../core/errors.js";
import type { TaskName } from "./tasks.js";

/** A task with its input, and how the pool should treat it. */
export interface Call {
  task: TaskName;
  input: unknown;
  /** It answers by itself soon after a stop, so a stop never kills it. */
  windsUp?: boolean;
  /** It checks out a licence token, which its process then keeps. */
  licensed?: boolean;
}

/** The part of a context that can travel. */
export interface Grant {
  deadline: number;
  cutoff?: number;
  threads: number;
  wantsProgress: boolean;
}

/** How a task is going, and how it ended. */
export type Report =
  | { kind: "progress"; progress: Progress }
  | { kind: "done"; output: unknown }
  | { kind: "failed"; error: unknown };

export type ToChild =
  | { kind: "run"; call: Call; grant: Grant }
  | { kind: "stop" }
  | { kind: "relay"; id: number; report: Report };

export type ToParent =
  | Report
  | { kind: "offer"; output: unknown }
  | { kind: "cutoff"; cutoff: number }
  // A child must not start a process itself: threaded OpenBLAS deadlocks in `fork`.
  | { kind: "delegate"; id: number; call: Call; grant: Grant; stoppable: boolean }
  | { kind: "withdraw"; id: number };

/** The argument that tells a process that it is one of the pool's. */
export const CHILD_FLAG = "--loewner-pool-child";
/** A child's descriptors for its channel, and for its parent's standard error. */
export const CHILD_DESCRIPTORS = { channel: 3, standardError: 4 } as const;

export const inChild: boolean = process.argv[2] === CHILD_FLAG;

export function grantOf({ deadline, cutoff, threads, onProgress }: Context): Grant {
  return { deadline, cutoff, threads, wantsProgress: onProgress !== undefined };
}

/** Runs work for another process, and reports its progress and its end. */
export async function reportOn(
  work: (context: Context) => Promise<unknown>,
  { wantsProgress, ...limits }: Grant,
  report: (report: Report) => void,
): Promise<void> {
  const context: Context = limits;
  if (wantsProgress) context.onProgress = (progress) => report({ kind: "progress", progress });
  try {
    report({ kind: "done", output: await work(context) });
  } catch (error) {
    report({ kind: "failed", error: asLoewnerError(error).toJSON() });
  }
}
