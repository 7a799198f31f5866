import { cholesky, solveLower, solveLowerTransposed } from "../linalg/lapack.js";
import { at, dot, identity, type Matrix, scale, submatrix } from "../linalg/matrix.js";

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
