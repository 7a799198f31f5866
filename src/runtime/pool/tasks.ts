import type { Context } from "../../core/context.js";
import type { RoutineInput, RoutineName, RoutineOutput } from "../routines.js";

export interface RoutineCall<Name extends RoutineName = RoutineName> {
  name: Name;
  input: RoutineInput<Name>;
}

/**
 * What a pool process can run, as "module#export" with the module named from the source root. Each
 * is an `(input, context) => Promise<output>`, and its module adds its entry.
 */
export interface Tasks {
  "runtime/run-kernel#routineTask": (
    call: RoutineCall,
    context: Context,
  ) => Promise<RoutineOutput<RoutineName>>;
}

export type TaskName = keyof Tasks;
export type TaskInput<Name extends TaskName> = Parameters<Tasks[Name]>[0];
export type TaskOutput<Name extends TaskName> = Awaited<ReturnType<Tasks[Name]>>;
