// Runs tasks in child processes. Input and output travel by structured clone.

import { type Context, throwIfAborted } from "../../core/context.js";
import { type Call, inChild } from "./protocol.js";
import { type Caller, loadTask, type TaskInput, type TaskName, type TaskOutput } from "./tasks.js";

export interface PoolOptions<Output> extends Pick<Call, "windsUp"> {
  /** Hears each answer so far that the task offers. */
  onOffer?: (output: Output) => void;
}

/** For a task that runs in its caller's own process. */
export function localCaller<Output>(onOffer?: (output: Output) => void): Caller<Output> {
  return { offer: (output) => Promise.resolve(onOffer?.(output)), moveCutoff: () => undefined };
}

/**
 * Keeps long work off the caller's event loop: runs a task in a child process, or at once when this
 * is one. A task that is killed at the cutoff fails with `details.timedOut`.
 */
export async function runInPool<Name extends TaskName>(
  task: Name,
  input: TaskInput<Name>,
  context: Context,
  { windsUp, onOffer }: PoolOptions<TaskOutput<Name>> = {},
): Promise<TaskOutput<Name>> {
  throwIfAborted(context);
  const hear = onOffer as ((output: unknown) => void) | undefined;
  const output = inChild
    ? (await loadTask(task))(input, context, localCaller(hear))
    : (await loadWorkers()).runOnWorker({ task, input, windsUp }, context, { onOffer: hear });
  return output as Promise<TaskOutput<Name>>;
}

/** For a task that may exit or hang: it runs in a process that holds nothing else, even from a child. */
export async function runApart<Name extends TaskName>(
  task: Name,
  input: TaskInput<Name>,
  context: Context,
  { licensed }: Pick<Call, "licensed"> = {},
): Promise<TaskOutput<Name>> {
  throwIfAborted(context);
  const call = { task, input, licensed };
  const output = inChild
    ? (await import("./parent.js")).delegate(call, context)
    : (await loadWorkers()).runOnWorker(call, context);
  return output as Promise<TaskOutput<Name>>;
}

/** Loaded late, to keep `child_process` out of the start-up of small solves. */
function loadWorkers(): Promise<typeof import("./workers.js")> {
  return import("./workers.js");
}
