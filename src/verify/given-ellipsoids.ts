// An ellipsoid that the caller gave by `shape` or `axes` was read as a ball ‖Q(x − center)‖ ≤ 1 and,
// if flat, as equalities. Both were rounded, so its true points satisfy them only nearly.

import { asColumn, at, identity, transpose } from "../linalg/matrix.js";
import { dense } from "../linalg/sparse.js";
import { type Ball, type Body, pickRows } from "../sets/normal-form.js";
import {
  DOUBLE_DOUBLES as math,
  errorBounds,
  type Interval,
  normBound,
  roundUp,
  rowNormBounds,
} from "./interval.js";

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

/** A shape that rounding has made indefinite has no width where it is negative. */
function rootsOfDiagonal(A: Interval): Float64Array {
  const errors = errorBounds(A);
  return new Float64Array(A.rows).map((_, k) =>
    Math.sqrt(Math.max(0, at(A, k, k) + at(errors, k, k))),
  );
}
