import type { Context } from "../../core/context.js";
import { LoewnerError } from "../../core/errors.js";
import type { Problem } from "../../prepare/problem.js";
import { isCloud, isEllipsoid, isEllipsoidSum, isPolytope } from "../../prepare/kinds.js";
import { type Enclosure, type Method, type Settings, wantsSdp } from "../method.js";
import { kernelOrSdp } from "./fallback.js";
import { encloseByNewton } from "./newton.js";

// Loaded late, so that a polytope never pays for the modelling layer.
const bySdp: Method = async (...args) => (await import("./generation.js")).encloseBySdp(...args);
const byPoints: Method = async (...args) => (await import("./cloud.js")).encloseCloud(...args);
const byFixedPoint: Method = async (...args) =>
  (await import("./ellipsoid-sum.js")).encloseEllipsoidSum(...args);
const byComposed: Method = async (...args) =>
  (await import("./composed.js")).encloseComposed(...args);
const asItIs: Method = async (problem) => (await import("./single.js")).encloseEllipsoid(problem);

/** Theorems 2 and 4, with the remarks on images, unions and sums. */
export async function copositive(
  problem: Problem,
  settings: Settings,
  context: Context,
): Promise<Enclosure> {
  if (wantsSdp(settings)) return bySdp(problem, settings, context);
  if (isPolytope(problem)) return kernelOrSdp(encloseByNewton, bySdp, problem, settings, context);
  if (isCloud(problem)) return kernelOrSdp(byPoints, bySdp, problem, settings, context);
  if (isEllipsoid(problem)) return asItIs(problem, settings, context);
  if (isEllipsoidSum(problem)) return byFixedPoint(problem, settings, context);
  return kernelOrSdp(byComposed, bySdp, problem, settings, context);
}

export function requireSdpAllowed({ solver }: Settings, what: string): void {
  if (solver !== "newton") return;
  const message = `The solver "newton" cannot do ${what}. Use "auto", "csdp" or "mosek".`;
  throw new LoewnerError("UNSUPPORTED", message);
}
