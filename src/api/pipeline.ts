// From a checked set to a result: prepare, run the method, undo the preparation and check the answer.

import { buildWitness } from "../certificate/witness.js";
import { type Context, secondsLeft, whyOutOfTime } from "../core/context.js";
import type { PackedEllipsoid } from "../ellipsoid/packed.js";
import type { RoundedEllipsoid } from "../ellipsoid/to-doubles.js";
import { zeros } from "../linalg/matrix.js";
import { vertexProofs } from "../methods/geometry.js";
import type { Enclosure, Settings } from "../methods/method.js";
import { loadMethod } from "../methods/registry.js";
import { certify } from "./certify.js";
import type { Job } from "./job.js";
import type { Plan } from "./options.js";
import { nameOf } from "../prepare/diagnosis.js";
import { prepare, type Problem } from "../prepare/problem.js";
import { type Result, RESULT_FORMAT } from "./result.js";
import { provenLowerBound } from "../verify/lower-bound/lower-bound.js";

/** Above this, `shape` is noticeably larger than the ellipsoid that the other fields describe. */
const NOTABLE_SHAPE_EXCESS = 1e-4;

/** The search for redundant rows pays only for the methods that multiply rows. */
export function prepareJob({ set, plan }: Job, context: Context): Promise<Problem> {
  const isShadow = ["exact", "best"].includes(plan.method) && set.dimension <= 3;
  return prepare(set, context, {
    seeksRedundant: !isShadow && !["inscribe", "smvie", "zrh"].includes(plan.method),
  });
}

/** It may be called more than once for a problem. */
export async function solvePrepared(
  { plan }: Job,
  problem: Problem,
  context: Context,
): Promise<Result<PackedEllipsoid>> {
  const start = performance.now();
  // The margin costs twice its size, and rounding the answer a little more.
  const tolerance = Math.max(0.9 * plan.tolerance - 3 * problem.margin, plan.tolerance / 4);
  const enclosure = await runMethod(problem, plan, { ...plan, tolerance }, context);
  const { ellipsoid, certificate, frames, checker } = await certify(
    problem,
    enclosure,
    plan.method === "inscribe",
    context,
  );
  const result: Result<PackedEllipsoid> = {
    format: RESULT_FORMAT,
    status: "feasible",
    method: plan.method,
    solver: enclosure.solver,
    seconds: 0,
    warnings: enclosure.warnings ?? [],
    ellipsoid,
    gap: (1 + Math.max(0, enclosure.gap)) * ellipsoid.loss - 1,
    certificate,
  };
  if (plan.lowerBound) {
    const { findSupport } = await import("../bounds/lower-bound.js");
    const support = enclosure.support ?? (await findSupport(problem, enclosure, context));
    certificate.lowerBound = buildWitness(problem, support);
    const task = { set: problem.set, ellipsoid, certificate: { ...certificate }, frames, checker };
    result.lowerBound = await provenLowerBound(task);
    // These two aim at the true optimum, so their gap is only as good as the proven bound.
    if (["exact", "best"].includes(plan.method) && result.lowerBound > 0) {
      result.gap = Math.max(result.gap, ellipsoid.radius / result.lowerBound - 1);
    }
  }
  if (result.gap <= plan.tolerance) result.status = "optimal";
  result.warnings.push(
    ...flatnessWarnings(problem),
    ...warningsFor(result, ellipsoid, plan, context),
  );
  result.seconds = (performance.now() - start) / 1000;
  return result;
}

async function runMethod(
  problem: Problem,
  { method }: Plan,
  settings: Settings,
  context: Context,
): Promise<Enclosure> {
  if (problem.rank === 0) return singlePoint(problem);
  if (method !== "inscribe") return (await loadMethod(method, problem))(problem, settings, context);
  const { inscribeProblem } = await import("../methods/smvie/inscribe.js");
  return inscribeProblem(problem, settings, context);
}

/** There is nothing to solve, and the certificate's hull proofs say all. */
function singlePoint(problem: Problem): Enclosure {
  const proofs = vertexProofs(problem);
  const member = { piece: 0, offset: 0, v: new Float64Array(problem.pieces[0].linear.cols) };
  const support = { weights: Float64Array.of(1), members: [member], lowerRadius: 0 };
  return {
    center: new Float64Array(0),
    factor: zeros(0, 0),
    proofs,
    gap: 0,
    solver: "none",
    support,
  };
}

function flatnessWarnings({ bodies }: Problem): string[] {
  const doubtful = bodies.filter(({ flatness }) => flatness && flatness.widthLeft > Number.EPSILON);
  return doubtful.map(
    ({ source, flatness }) =>
      `${nameOf(source)} was taken as flat, though it has a width of ${flatness!.widthLeft.toPrecision(2)} ` +
      "of the size of its numbers. Doubles cannot hold an ellipsoid so thin.",
  );
}

function warningsFor(
  result: Result<unknown>,
  ellipsoid: RoundedEllipsoid,
  plan: Plan,
  context: Context,
): string[] {
  const warnings: string[] = [];
  // `best` is expected to use its time and to leave a gap, which its lower bound shows.
  if (result.status === "feasible" && plan.method !== "best") {
    const late =
      secondsLeft(context) <= 0 ? whyOutOfTime(context) : "The solver made no more progress";
    const cause = ellipsoid.loss - 1 > result.gap / 2 ? "Rounding to doubles leaves it" : late;
    warnings.push(
      `${cause} at a gap of ${result.gap.toPrecision(2)}, above the tolerance of ${plan.tolerance}.`,
    );
  }
  if (ellipsoid.shapeExcess > NOTABLE_SHAPE_EXCESS) {
    const accurate = ellipsoid.A ? "A and b" : "axes";
    warnings.push(
      `The ellipsoid is too thin for doubles to hold its shape matrix accurately. Use ${accurate}.`,
    );
  }
  return warnings;
}
