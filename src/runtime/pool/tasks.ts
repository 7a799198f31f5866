import type { Context } from "../../core/context.js";
import type { RoutineInput, RoutineName, RoutineOutput } from "../routines.js";

export interface RoutineCall<Name extends RoutineName = RoutineName> {
  name: Name;
  input: RoutineInput<Name>;
}

/** What a task may tell the process that waits for it. */
export interface Caller<Offer = unknown> {
  /** Hands over the answer so far, in case this process is killed before it has a better one. */
  offer(output: Offer): Promise<void>;
  /** Sets the time at which this process is killed. */
  moveCutoff(cutoff: number): void;
}

/**
 * What a pool process can run, as "module#export" with the module named from the source root. Each
 * is an `(input, context, caller) => Promise<output>`, and its module adds its entry.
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

type AnyTask = (input: unknown, context: Context, caller: Caller) => Promise<unknown>;

export async function loadTask(task: TaskName): Promise<AnyTask> {
  const [path, name] = task.split("#");
  // With a bare template, a bundler would take in every file that it could name.
  const specifier = ["..", "..", `${path}.js`].join("/");
  return ((await import(specifier)) as Record<string, AnyTask>)[name];
}
