// A polytope in the coordinates where its largest inscribed ellipsoid is the unit ball.

import { type Context, createContext } from "../core/context.js";
import { LoewnerError } from "../core/errors.js";
import { applyAffine, multiply } from "../linalg/lapack.js";
import {
  apply,
  type Matrix,
  range,
  rowNorms,
  scaleRows,
  selectRows,
  toArray,
  toRows,
  transpose,
} from "../linalg/matrix.js";
import { fromBody } from "../prepare/placing.js";
import type { SolverUsed } from "../methods/method.js";
import { isPolytope } from "../prepare/kinds.js";
import { prepare } from "../prepare/problem.js";
import { runInPool } from "../runtime/pool/pool.js";
import { toNormalForm } from "../sets/read-set.js";
import type { SetInput } from "../sets/types.js";
import { type InscribeOptions, readOptions } from "./options.js";
import { belongsInChild, type Job } from "./job.js";

declare module "../runtime/pool/tasks.js" {
  interface Tasks {
    "api/round#roundSet": typeof roundSet;
  }
}

export interface RoundedPolytope {
  /** Full-dimensional, with rows of length 1. It holds the unit ball. */
  set: { type: "polytope"; S: number[][]; t: number[] };
  /** A point v of `set` is x = origin + Σ vₖ·basis[k] in the given polytope. */
  origin: number[];
  basis: number[][];
  status: "optimal" | "feasible";
  /** No ellipsoid in `set` has a radius above 1 + gap. */
  gap: number;
  solver: SolverUsed;
  seconds: number;
  warnings: string[];
}

export async function roundPolytope(
  set: SetInput,
  options: InscribeOptions = {},
): Promise<RoundedPolytope> {
  const start = performance.now();
  const { plan, run } = readOptions(options, true);
  const context = createContext(run);
  const job = { set: toNormalForm(set), plan };
  const found = belongsInChild(job)
    ? await runInPool("api/round#roundSet", job, context, { windsUp: true })
    : await roundSet(job, context);
  return {
    ...found,
    seconds: (performance.now() - start) / 1000,
  };
}

export async function roundSet(
  { set, plan }: Job,
  context: Context,
): Promise<Omit<RoundedPolytope, "seconds">> {
  const problem = await prepare(set, context);
  const { origin, basis } = problem.frame;
  if (problem.rank === 0) {
    const none = { type: "polytope" as const, S: [], t: [] };
    const warnings = ["The set is a single point, so its rounded form has no coordinates."];
    return {
      set: none,
      origin: toArray(origin),
      basis: [],
      status: "optimal",
      gap: 0,
      solver: "none",
      warnings,
    };
  }
  if (!isPolytope(problem)) {
    throw new LoewnerError("UNSUPPORTED", "Rounding needs a polytope given by inequalities.");
  }
  const [body] = problem.bodies;
  const { inscribedWithCover } = await import("../methods/smvie/inscribed.js");
  const { inner, gap, solver } = await inscribedWithCover(body, plan, context);
  const placed = fromBody(problem, inner);
  const optimal = gap <= plan.tolerance;
  return {
    set: unitRows(
      multiply(body.rows, inner.factor),
      apply(body.rows, inner.center).map((value) => 1 - value),
    ),
    origin: toArray(applyAffine(basis, placed.center, origin)),
    basis: toRows(transpose(multiply(basis, placed.factor))),
    status: optimal ? "optimal" : "feasible",
    gap: Math.max(0, gap),
    solver,
    warnings: optimal
      ? []
      : [
          `The inscribed ellipsoid is at a gap of ${gap.toPrecision(2)}, above the tolerance of ${plan.tolerance}.`,
        ],
  };
}

/** A row whose distance is beyond doubles can never bind, and is left out. */
function unitRows(S: Matrix, t: Float64Array): RoundedPolytope["set"] {
  const lengths = rowNorms(S);
  const kept = range(S.rows).filter((j) => Number.isFinite(t[j] / lengths[j]));
  return {
    type: "polytope",
    S: toRows(
      scaleRows(
        selectRows(S, kept),
        kept.map((j) => 1 / lengths[j]),
      ),
    ),
    t: kept.map((j) => t[j] / lengths[j]),
  };
}
