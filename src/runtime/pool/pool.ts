import {
  abortError,
  afterDeadline,
  type Context,
  CORES,
  throwIfAborted,
} from "../../core/context.js";
import { inChild } from "./protocol.js";
import type { PoolWorker } from "./worker.js";
import type { TaskInput, TaskName, TaskOutput } from "./tasks.js";

/** Time for a task to notice its deadline and answer, before it is killed. */
const DEFAULT_GRACE_SECONDS = 1;
/** An idle child gives its memory back after this long. */
const IDLE_MS = 30_000;

const idle = new Map<PoolWorker, NodeJS.Timeout>();
const waiting = new Set<() => void>();
let busy = 0;

export async function runHere(task: TaskName, input: unknown, context: Context): Promise<unknown> {
  const [path, name] = task.split("#");
  const module = (await import(`../../${path}.js`)) as Record<
    string,
    (input: unknown, context: Context) => Promise<unknown>
  >;
  return module[name](input, context);
}

/**
 * Runs a task in a child process, or at once when this is one. Input and output travel by
 * structured clone. A task that is killed for time fails with `details.timedOut`.
 */
export async function runInPool<Name extends TaskName>(
  task: Name,
  input: TaskInput<Name>,
  context: Context,
  graceSeconds: number = DEFAULT_GRACE_SECONDS,
): Promise<TaskOutput<Name>> {
  if (inChild) return (await runHere(task, input, context)) as TaskOutput<Name>;
  throwIfAborted(context);
  await takeSeat(context, graceSeconds);
  let worker: PoolWorker | undefined;
  try {
    // Loaded late, to keep `child_process` out of the start-up of small solves.
    const { PoolWorker } = await import("./worker.js");
    throwIfAborted(context);
    worker = takeIdle() ?? new PoolWorker();
    const threads = Math.max(1, Math.min(context.threads, Math.floor(CORES / busy)));
    const wantsProgress = context.onProgress !== undefined;
    const request = { task, input, deadline: context.deadline, threads, wantsProgress };
    return (await worker.run(request, context, graceSeconds)) as TaskOutput<Name>;
  } finally {
    if (worker?.alive) park(worker);
    leaveSeat();
  }
}

function takeSeat(context: Context, graceSeconds: number): Promise<void> {
  if (busy < CORES) {
    busy++;
    return Promise.resolve();
  }
  return new Promise((resolve, reject) => {
    const leaveQueue = (error?: Error): void => {
      waiting.delete(admit);
      clearTimeout(timer);
      context.signal?.removeEventListener("abort", abort);
      if (error) reject(error);
      else resolve();
    };
    const admit = (): void => leaveQueue();
    const abort = (): void => leaveQueue(abortError());
    const timer = afterDeadline(context, graceSeconds, leaveQueue);
    context.signal?.addEventListener("abort", abort);
    waiting.add(admit);
  });
}

function leaveSeat(): void {
  const [next] = waiting;
  if (next) next();
  else busy--;
}

function takeIdle(): PoolWorker | undefined {
  for (const [worker, timer] of idle) {
    idle.delete(worker);
    clearTimeout(timer);
    if (worker.alive) return worker;
  }
  return undefined;
}

function park(worker: PoolWorker): void {
  const retire = (): void => {
    idle.delete(worker);
    worker.kill();
  };
  idle.set(worker, setTimeout(retire, IDLE_MS).unref());
}
