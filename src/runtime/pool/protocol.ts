import type { Progress } from "../../core/context.js";
import type { TaskName } from "./tasks.js";

export interface Request {
  task: TaskName;
  input: unknown;
  /** Milliseconds since the epoch. */
  deadline: number;
  threads: number;
  wantsProgress: boolean;
}

/** What a parent sends: a task, or the word to wind it up. */
export type Order = Request | "stop";

export type Reply =
  | { kind: "progress"; progress: Progress }
  | { kind: "done"; output: unknown }
  | { kind: "failed"; error: unknown };

/** The argument that tells a process that it is one of the pool's. */
export const CHILD_FLAG = "--loewner-pool-child";

export const inChild: boolean = process.argv[2] === CHILD_FLAG;
