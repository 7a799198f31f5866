import { type Context, secondsLeft } from "../../core/context.js";
import { LoewnerError } from "../../core/errors.js";
import type { Problem } from "../../prepare/problem.js";
import { isCloud, isEllipsoid, isEllipsoidSum, isPolytope } from "../../prepare/kinds.js";
import { type Enclosure, type Method, type Settings, wantsSdp } from "../method.js";
import { encloseByNewton } from "./newton.js";

/** Above this rank an SDP takes minutes, too long to spend unasked on the last digits. */
const LARGEST_FALLBACK_RANK = 50;

// Loaded late, so that a polytope never pays for the modelling layer.
const bySdp: Method = async (...args) => (await import("./generation.js")).encloseBySdp(...args);
const byPoints: Method = async (...args) => (await import("./cloud.js")).encloseCloud(...args);
const byFixedPoint: Method = async (...args) =>
  (await import("./ellipsoid-sum.js")).encloseEllipsoidSum(...args);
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
  requireSdpAllowed(settings, "this set");
  return bySdp(problem, settings, context);
}

export function requireSdpAllowed({ solver }: Settings, what: string): void {
  if (solver !== "newton") return;
  const message = `The solver "newton" cannot do ${what}. Use "auto", "csdp" or "mosek".`;
  throw new LoewnerError("UNSUPPORTED", message);
}

/** Runs a kernel. Under `auto`, CSDP takes over if the kernel fails or stalls. */
export async function kernelOrSdp(
  kernel: Method,
  sdp: Method,
  problem: Problem,
  settings: Settings,
  context: Context,
): Promise<Enclosure> {
  if (settings.solver !== "auto") return kernel(problem, settings, context);
  let first: Enclosure | undefined;
  let trouble: string;
  try {
    first = await kernel(problem, settings, context);
    // CSDP's own answers are good to about this gap.
    const good = first.gap <= Math.max(settings.tolerance, 1e-7);
    if (good || secondsLeft(context) <= 0 || problem.rank > LARGEST_FALLBACK_RANK) return first;
    trouble = `stalled at a gap of ${first.gap.toPrecision(2)}`;
  } catch (error) {
    if (!(error instanceof LoewnerError && error.code === "SOLVER_FAILED")) throw error;
    trouble = `failed (${error.message})`;
  }
  const second = await sdp(problem, settings, context);
  if (first && first.gap <= second.gap) return first;
  return { ...second, warnings: [`The native kernel ${trouble}, so CSDP took over.`] };
}
