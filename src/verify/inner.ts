// An inscribed ellipsoid needs no multipliers: each constraint can be maximised over it directly.

import type { PackedEllipsoid } from "../ellipsoid/to-doubles.js";
import { farthestOnBall } from "../linalg/ball.js";
import { applyAffine, multiplyAccurately } from "../linalg/lapack.js";
import {
  addVectors,
  apply,
  applyMagnitudes,
  maxAbs,
  rowNorms,
  scale,
  toRows,
  transpose,
} from "../linalg/matrix.js";
import { type NormalSet, type Rows, soleBody } from "../sets/normal-form.js";
import { FLAT } from "../core/tolerances.js";
import type { CheckedEllipsoid } from "./ellipsoid.js";
import { demand } from "./refusal.js";
import { dense } from "../linalg/sparse.js";

export function checkInner(
  set: NormalSet,
  { center, A, b }: PackedEllipsoid,
  { generator }: CheckedEllipsoid,
): void {
  const body = soleBody(set);
  demand(body, "An inscribed ellipsoid can be checked against a polytope or an intersection only.");
  // The centre of ‖Ax + b‖ ≤ 1 is `center` less this.
  const correction =
    A && b ? apply(generator, applyAffine(A, center, b)) : new Float64Array(center.length);
  const sizes = addVectors(center.map(Math.abs), rowNorms(generator));
  const scales = sizes.map((size) => size + (A ? 0 : maxAbs(sizes)));
  const check = ({ S, t }: Rows, kind: string): void => {
    const slacks = addVectors(
      applyAffine(scale(dense(S), -1), center, t),
      apply(dense(S), correction),
    );
    const play = applyMagnitudes(dense(S), scales).map(
      (terms) => (A ? Number.EPSILON : 10 * FLAT) * terms,
    );
    const broken = rowNorms(multiplyAccurately(dense(S), generator)).findIndex(
      (reach, j) => !(reach <= slacks[j] + play[j]),
    );
    demand(broken < 0, `The ellipsoid crosses ${kind} ${broken}.`);
  };
  check(body.inequalities, "row");
  check(body.equalities, "equality");
  check(
    { S: scale(dense(body.equalities.S), -1), t: body.equalities.t.map((bound) => -bound) },
    "equality",
  );
  body.balls.forEach(({ Q, q, center: middle }, i) => {
    const shift = addVectors(
      applyAffine(Q, addVectors(center, middle, -1), q),
      apply(Q, correction),
      -1,
    );
    demand(
      farthestOnBall(toRows(transpose(multiplyAccurately(Q, generator))), [...shift]) <= 1 + FLAT,
      `The ellipsoid crosses ellipsoid ${i}.`,
    );
  });
}
