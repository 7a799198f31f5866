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
  zeros,
} from "../linalg/matrix.js";
import { fromBody } from "../methods/geometry.js";
import type { SolverUsed } from "../methods/method.js";
import { isPolytope } from "../prepare/kinds.js";
import { prepare } from "../prepare/problem.js";
import { runInPool } from "../runtime/pool/pool.js";
import type { NormalSet } from "../sets/normal-form.js";
import { toNormalForm } from "../sets/read-set.js";
import { isLarge } from "../sets/size.js";
import type { SetInput } from "../sets/types.js";
import { type InscribeOptions, type Plan, readOptions } from "./options.js";

declare module "../runtime/pool/tasks.js" {
  interface Tasks {
    "api/round#roundSet": typeof roundSet;
  }
}

export interface RoundedPolytope<Rows = number[][], Vector = number[]> {
  /** Full-dimensional, with rows of length 1. It holds the unit ball. */
  set: { type: "polytope"; S: Rows; t: Vector };
  /** A point v of `set` is x = origin + Σ vₖ·basis[k] in the given polytope. */
  origin: Vector;
  basis: Rows;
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
  const found = isLarge(job.set)
    ? await runInPool("api/round#roundSet", job, context, { windsUp: true })
    : await roundSet(job, context);
  return {
    ...found,
    set: { type: "polytope", S: toRows(found.set.S), t: toArray(found.set.t) },
    origin: toArray(found.origin),
    basis: toRows(found.basis),
    seconds: (performance.now() - start) / 1000,
  };
}

export async function roundSet(
  { set, plan }: { set: NormalSet; plan: Plan },
  context: Context,
): Promise<Omit<RoundedPolytope<Matrix, Float64Array>, "seconds">> {
  const problem = await prepare(set, context);
  const { origin, basis } = problem.frame;
  if (problem.rank === 0) {
    const none = { type: "polytope" as const, S: zeros(0, 0), t: new Float64Array(0) };
    const warnings = ["The set is a single point, so its rounded form has no coordinates."];
    return {
      set: none,
      origin,
      basis: transpose(basis),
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
    origin: applyAffine(basis, placed.center, origin),
    basis: transpose(multiply(basis, placed.factor)),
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
function unitRows(S: Matrix, t: Float64Array): RoundedPolytope<Matrix, Float64Array>["set"] {
  const lengths = rowNorms(S);
  const kept = range(S.rows).filter((j) => Number.isFinite(t[j] / lengths[j]));
  return {
    type: "polytope",
    S: scaleRows(
      selectRows(S, kept),
      kept.map((j) => 1 / lengths[j]),
    ),
    t: Float64Array.from(kept, (j) => t[j] / lengths[j]),
  };
}
