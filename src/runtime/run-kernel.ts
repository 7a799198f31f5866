import { type Context, secondsLeft, throwIfAborted } from "../core/context.js";
import { callRoutine, startRoutine } from "./addon.js";
import { runApart, runInPool } from "./pool/pool.js";
import { inChild } from "./pool/protocol.js";
import type { RoutineCall } from "./pool/tasks.js";
import type { RoutineInput, RoutineName, RoutineOutput } from "./routines.js";

/** Below this many operations, handing work to another thread costs as much as doing it. */
const INSTANT_WORK = 2e5;
/** Above this many, a second core repays the trip to a child process. */
export const HEAVY_WORK = 2e9;

/** Runs a native routine where it suits `work`, a rough count of floating-point operations. */
export async function runKernel<Name extends RoutineName>(
  name: Name,
  input: RoutineInput<Name>,
  work: number,
  context: Context,
): Promise<RoutineOutput<Name>> {
  throwIfAborted(context);
  if (work < INSTANT_WORK && !context.onProgress) {
    return callRoutine(name, input, secondsLeft(context));
  }
  if (inChild) return startRoutine(name, input, context);
  if (work < HEAVY_WORK) return startRoutine(name, input, { ...context, threads: 1 });
  const call = { name, input };
  const output = runInPool("runtime/run-kernel#routineTask", call, context, { windsUp: true });
  // One task serves every routine, so its type forgets which one this is.
  return output as Promise<RoutineOutput<Name>>;
}

/** Runs a native routine in a process of its own, where it may exit or hang without harm. */
export function runIsolated<Name extends RoutineName>(
  name: Name,
  input: RoutineInput<Name>,
  context: Context,
): Promise<RoutineOutput<Name>> {
  const output = runApart("runtime/run-kernel#routineTask", { name, input }, context);
  return output as Promise<RoutineOutput<Name>>;
}

export function routineTask(
  { name, input }: RoutineCall,
  context: Context,
): Promise<RoutineOutput<RoutineName>> {
  return startRoutine(name, input, context);
}
