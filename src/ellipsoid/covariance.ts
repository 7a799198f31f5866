import { cholesky, transposeTimes, logDetCholesky, multiplyAccurately } from "../linalg/lapack.js";
import {
  applyTransposed,
  type Matrix,
  scaleRows,
  shiftRows,
  sum,
  transpose,
} from "../linalg/matrix.js";
import { invertAxes } from "../linalg/shape.js";
import type { PackedEllipsoid } from "./to-doubles.js";

/**
 * √r·det(Σ)^(1/2r) for the weighted covariance Σ of points in the ellipsoid's hull: no ellipsoid
 * around them has a smaller radius. It is computed where the ellipsoid is the unit ball.
 */
export function covarianceRadius(
  ellipsoid: PackedEllipsoid,
  points: Matrix,
  weights: ArrayLike<number>,
): number {
  const { rank, center, A, axes, radius } = ellipsoid;
  if (rank === 0) return 0;
  const map = A ?? invertAxes(axes!, "ellipsoid.axes").inverse;
  const total = sum(weights);
  const shares = Float64Array.from(weights, (weight) => weight / total);
  const seen = multiplyAccurately(shiftRows(points, center, -1), transpose(map));
  const centred = shiftRows(seen, applyTransposed(seen, shares), -1);
  const root = cholesky(transposeTimes(scaleRows(centred, shares.map(Math.sqrt))));
  return root ? radius * Math.sqrt(rank) * Math.exp(logDetCholesky(root) / (2 * rank)) : 0;
}
