import { type Context, secondsLeft, throwIfAborted } from "../core/context.js";
import { callRoutine, startRoutine } from "./addon.js";
import { runInPool } from "./pool/pool.js";
import { inChild } from "./pool/protocol.js";

/** Below this many operations, handing work to another thread costs as much as doing it. */
const INSTANT_WORK = 2e5;
/** Above this many, a second core repays the trip to a child process. */
export const HEAVY_WORK = 2e9;
/** Kernels watch the clock themselves. The grace covers one long BLAS call. */
const GRACE_SECONDS = 30;

interface KernelCall {
  name: string;
  input: object;
}

/** Runs a native routine where it suits `work`, a rough count of floating-point operations. */
export async function runKernel<Output>(
  name: string,
  input: object,
  work: number,
  context: Context,
): Promise<Output> {
  throwIfAborted(context);
  if (work < INSTANT_WORK && !context.onProgress) {
    return callRoutine<Output>(name, input, secondsLeft(context));
  }
  if (inChild) return startRoutine<Output>(name, input, context);
  if (work < HEAVY_WORK) return startRoutine<Output>(name, input, { ...context, threads: 1 });
  const task = { module: "runtime/run-kernel", name: "kernelTask" };
  return runInPool<Output>(task, { name, input }, context, GRACE_SECONDS);
}

export function kernelTask({ name, input }: KernelCall, context: Context): Promise<unknown> {
  return startRoutine(name, input, context);
}
