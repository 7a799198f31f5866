// An ellipsoid that the caller gave by `shape` or `axes` was read as a ball ‖Q(x − center)‖ ≤ 1 and,
// if flat, as equalities. Both were rounded, so its true points satisfy them only nearly.

import { cholesky, multiply, solveCholesky, timesTranspose } from "../linalg/lapack.js";
import {
  addVectors,
  appendColumn,
  asColumn,
  at,
  identity,
  type Matrix,
  transpose,
  zeros,
} from "../linalg/matrix.js";
import { dense } from "../linalg/sparse.js";
import { type Ball, type Body, pickRows } from "../sets/normal-form.js";
import { DOUBLE_DOUBLES as math } from "./floating-point.js";
import { errorBounds, type Interval, normBound, roundUp, rowNormBounds } from "./interval.js";

/** The shape of the ellipsoid's image under C. */
export function shapeUnder(C: Interval, { shape, axes }: Pick<Ball, "shape" | "axes">): Interval {
  const turned = math.transpose(C);
  if (!axes) return math.inner(turned, math.multiply(shape!, turned));
  const spokes = math.multiply(axes, turned);
  return math.inner(spokes, spokes);
}

/** A factor, at most 1, that makes the ball's constraint true. */
export function ballShrinkage(ball: Ball): number {
  if (!ball.shape && !ball.axes) return 1;
  const [seen, unit] = [shapeUnder(ball.Q, ball), identity(ball.Q.rows)];
  if (math.exceeds(unit, seen)) return 1;
  // The largest eigenvalue is at most 1 + ‖seen − I‖, and so is its root.
  return 1 / roundUp(1 + normBound(math.add(seen, unit, -1)), 2);
}

/** How far from each equality the body may be: |nᵀx − t| ≤ |nᵀcenter − t| + √(nᵀ·shape·n). */
export function equalitySlack({ equalities, derived }: Body): Float64Array | undefined {
  if (!derived?.length) return undefined;
  const slack = new Float64Array(equalities.t.length);
  for (const source of derived) {
    const own = Array.from({ length: source.count }, (_, k) => source.first + k);
    const { S, t } = pickRows(equalities, own);
    const normals = dense(S);
    const missed = math.add(math.multiply(normals, asColumn(source.center)), asColumn(t), -1);
    const widths = source.axes
      ? rowNormBounds(math.multiply(normals, transpose(source.axes)))
      : rootsOfDiagonal(shapeUnder(normals, source));
    rowNormBounds(missed).forEach((distance, k) => {
      slack[own[k]] = (distance + widths[k]) * (1 + 4 * Number.EPSILON);
    });
  }
  return slack;
}

/**
 * For a body that is one flat ellipsoid: an interval around the frame L that holds each of its points
 * x at the v with Q(L·[v; 1] − center) = Q(x − center). So the ball's constraint holds for L itself,
 * and the ellipsoid's width across its hull does not loosen it. That v exists once a proof has shown
 * that the constraint bounds v.
 *
 * For any G and R = I − GQ, the difference x − L·[v; 1] is R(x − center) − R(L·[v; 1] − center).
 */
export function positionAlongBall(body: Body, L: Matrix): Interval | undefined {
  const { derived, balls, inequalities, equalities, dimension } = body;
  const [ball] = balls;
  const isAlone =
    balls.length === 1 &&
    inequalities.t.length === 0 &&
    derived?.[0]?.count === equalities.t.length;
  if (!isAlone || !ball.shape || ball.Q.rows !== L.cols - 1) return undefined;
  const spokes = multiply(ball.Q, ball.shape);
  const root = cholesky(timesTranspose(spokes, ball.Q));
  if (!root) return undefined;
  const R = math.add(identity(dimension), math.inner(solveCholesky(root, spokes), ball.Q), -1);
  const centred = math.add(L, appendColumn(zeros(dimension, L.cols - 1), ball.center), -1);
  const drift = math.multiply(R, centred);
  const radius = addVectors(drift.data.map(Math.abs), errorBounds(drift).data);
  rootsOfDiagonal(shapeUnder(R, ball)).forEach(
    (width, k) => (radius[(k + 1) * L.cols - 1] += width),
  );
  return { ...L, radius: radius.map((bound) => bound * (1 + 4 * Number.EPSILON)) };
}

/** A shape that rounding has made indefinite has no width where it is negative. */
function rootsOfDiagonal(A: Interval): Float64Array {
  const errors = errorBounds(A);
  return new Float64Array(A.rows).map((_, k) =>
    Math.sqrt(Math.max(0, at(A, k, k) + at(errors, k, k))),
  );
}
