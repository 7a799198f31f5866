// The two ways to write "the ellipsoid holds every part" as a linear SDP. Each part brings a form Φ
// that is nonnegative on it, and a map x̂ = M z from its coordinates z = [v; 1] to x̂ = [x; 1].

import { constantForm } from "../../forms/cone.js";
import { transposeTimes } from "../../linalg/lapack.js";
import { asColumn, identity, type Matrix, scale } from "../../linalg/matrix.js";
import {
  blocks,
  type Constraint,
  constant,
  type Expression,
  type Model,
  schur,
  type Solution,
} from "../../model/index.js";

interface PartInModel {
  form: Expression;
  map: Matrix;
}

export interface Covering {
  /** The forms are measured against level·eeᵀ. */
  level: number;
  /** W with x̂ᵀW x̂ ≤ level on the ellipsoid. */
  shape(solution: Solution): Matrix;
  /** The dual of each is its part's moment matrix. */
  parts: (Constraint | Expression)[];
  /** The first entry of each dual is its point's weight, up to `pointScale`. */
  points: Constraint[];
  pointScale: number;
}

/** `points` are rows x̂. `whole` says that the one part's map is the identity. */
export type Formulate = (
  model: Model,
  problem: { rank: number; parts: PartInModel[]; points: Float64Array[]; whole: boolean },
) => Covering;

/**
 * Maximise det W subject to level·eeᵀ − Φ − MᵀW M ⪰ 0 for each part. The smallest ellipsoid is the
 * slice at x̂ = [x; 1] of the smallest centred one, so A, b, F, g and h all drop out.
 */
export const reduced: Formulate = (model, { rank, parts, points, whole }) => {
  // At this level W is near the identity in well-scaled coordinates.
  const level = rank + 1;
  const room = ({ form }: PartInModel): Expression =>
    constant(scale(constantForm(form.rows), level)).sub(form);
  const W = whole ? room(parts[0]) : model.symmetric(rank + 1);
  const root = model.detRoot(W);
  model.maximize(root);
  return {
    level,
    shape: (solution) => solution.value(W),
    parts: whole
      ? [root]
      : parts.map((part) => model.semidefinite(room(part).sub(W.congruence(part.map)))),
    points: points.map((x) => model.nonnegative(constant(level).sub(W.congruence(asColumn(x))))),
    pointScale: 1,
  };
};

/**
 * Theorems 2 and 4 as the paper prints them: maximise det A subject to, for each part,
 *
 *     [[F, g], [gᵀ, h − 1]] ⪯ −Φ   and   [[F, g, A], [gᵀ, h, bᵀ], [A, b, I]] ⪰ 0,
 *
 * with [A b]·M in place of [A b] for an image or a sum.
 */
export const printed: Formulate = (model, { rank, parts, points }) => {
  const A = model.symmetric(rank);
  const Ab = blocks([[A, model.vector(rank)]]);
  model.maximize(model.detRoot(A));
  const cover = ({ form, map }: PartInModel): Constraint => {
    const Fgh = model.symmetric(form.rows);
    model.semidefinite(schur(Fgh, Ab.rightMultiply(map).transpose(), identity(rank)));
    return model.semidefinite(constant(constantForm(form.rows)).sub(form).sub(Fgh));
  };
  return {
    level: 1,
    shape: (solution) => transposeTimes(solution.value(Ab)),
    parts: parts.map(cover),
    points: points.map((x) => model.secondOrder(1, Ab.rightMultiply(asColumn(x)))),
    // The constraint is on the norm, and the moments belong to its square.
    pointScale: 0.5,
  };
};
