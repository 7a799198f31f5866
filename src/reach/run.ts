import type { Context } from "../core/context.js";
import type { MethodName, SolverName } from "../methods/method.js";
import type { Result } from "../api/result.js";
import type { SetInput } from "../sets/types.js";
import type { CheckedSystem, Stage } from "./system.js";

/** `verify(set, result)` checks it. */
export interface Link {
  set: SetInput;
  result: Result;
}

/** What the methods share during one call. */
export interface Run {
  system: CheckedSystem;
  solver: SolverName;
  context: Context;
  /** `enclose` with the caller's options and the time that is left. */
  solve(set: SetInput, method: MethodName): Promise<Link>;
  /** Collects the ellipsoids that steps rest on, when the caller wants certificates. */
  lemmas?: Link[];
}

/** Takes stages 0, 1, 2, ... in turn. */
export interface Stepper {
  start(initial: Stage): Promise<void>;
  advance(stage: Stage): Promise<Link>;
}
