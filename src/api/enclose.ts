import { createContext } from "../core/context.js";
import { toNormalForm } from "../sets/read-set.js";
import type { SetInput } from "../sets/types.js";
import { type EncloseOptions, type InscribeOptions, readOptions } from "./options.js";
import { finishInSteps } from "./finish.js";
import type { Result } from "./result.js";
import { runJob } from "./within-limit.js";

/** The smallest ellipsoid around the set that the method can prove. */
export function enclose(set: SetInput, options: EncloseOptions = {}): Promise<Result> {
  return run(set, options, false);
}

/** The largest ellipsoid inside a polytope, an intersection, a zonotope or the hull of points. */
export function inscribe(set: SetInput, options: InscribeOptions = {}): Promise<Result> {
  return run(set, options, true);
}

async function run(input: unknown, options: unknown, inscribing: boolean): Promise<Result> {
  const start = performance.now();
  const { plan, run } = readOptions(options, inscribing);
  const context = createContext(run);
  const result = await finishInSteps(await runJob({ set: toNormalForm(input), plan }, context));
  result.seconds = (performance.now() - start) / 1000;
  return result;
}
