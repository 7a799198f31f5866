import {
  cholesky,
  logDetCholesky,
  solveLower,
  solveLowerTransposed,
  timesTranspose,
} from "../linalg/lapack.js";
import {
  at,
  dot,
  identity,
  type Matrix,
  scale,
  shiftRows,
  submatrix,
  transpose,
} from "../linalg/matrix.js";

/** {center + factor·u : ‖u‖ ≤ 1} */
export interface FrameEllipsoid {
  center: Float64Array;
  factor: Matrix;
}

/** [v; 1]ᵀ form [v; 1] = level − ‖rootᵀ(v − center)‖² */
export interface Square {
  level: number;
  center: Float64Array;
  root: Matrix;
}

/** Nothing unless the form is strictly concave. */
export function completeSquare(form: Matrix): Square | undefined {
  const n = form.rows - 1;
  const root = cholesky(scale(submatrix(form, 0, 0, n, n), -1));
  if (!root) return undefined;
  const half = solveLower(root, submatrix(form, 0, n, n, 1));
  const level = at(form, n, n) + dot(half.data, half.data);
  return { level, center: solveLowerTransposed(root, half).data, root };
}

/** Where the form is nonnegative. */
export function ellipsoidOf({ level, center, root }: Square): FrameEllipsoid {
  const factor = solveLowerTransposed(root, identity(root.rows));
  return { center, factor: scale(factor, Math.sqrt(level)) };
}

/** The geometric mean of the semi-axes. NaN for a broken factor, which must win no comparison. */
export function radiusOf({ factor }: FrameEllipsoid): number {
  const root = cholesky(timesTranspose(factor));
  return root ? Math.exp(logDetCholesky(root) / (2 * root.rows)) : NaN;
}

/** The same ellipsoid with a lower triangular factor. */
export function triangular({ center, factor }: FrameEllipsoid): FrameEllipsoid {
  return { center, factor: cholesky(timesTranspose(factor))! };
}

/** For a triangular factor: the points in coordinates where the ellipsoid is the unit ball. */
export function normalised({ center, factor }: FrameEllipsoid, points: Matrix): Matrix {
  return transpose(solveLower(factor, transpose(shiftRows(points, center, -1))));
}
