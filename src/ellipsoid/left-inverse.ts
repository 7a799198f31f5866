// Maps from a flat ellipsoid's space back to its unit ball. They differ only off its hull.

import { cholesky, jacobiSvd, multiply, solveCholesky, timesTranspose } from "../linalg/lapack.js";
import {
  at,
  type Matrix,
  range,
  rowNorms,
  scaleColumns,
  scaleRows,
  transpose,
} from "../linalg/matrix.js";

/** Unit axes with a smaller pivot than this are too nearly dependent for the normal equations. */
const LEAST_PIVOT = 1e-3;
/** The share of the unit ball that is given up to absorb an ellipsoid's thickness. */
const THICKNESS_SHARE = 1e-9;

/** Projects at right angles. Nothing unless the axes are far from dependent, as semi-axes are. */
export function orthogonalInverse(axes: Matrix): Matrix | undefined {
  const shortness = rowNorms(axes).map((length) => 1 / (length || 1));
  const unit = scaleRows(axes, shortness);
  const root = cholesky(timesTranspose(unit));
  if (!root || range(root.rows).some((i) => at(root, i, i) < LEAST_PIVOT)) return undefined;
  return scaleRows(solveCholesky(root, unit), shortness);
}

/**
 * The u that minimises ‖u‖² + Σ (δₖ/Tₖ)² over x = axesᵀu + δ, where Tₖ = thicknessₖ·√(K/share). If any
 * ‖u‖ ≤ 1 leaves δ within the thickness, that sum is at most 1 + share, and so is this ‖u‖².
 */
export function weightedInverse(axes: Matrix, thickness: Float64Array): Matrix {
  const stretch = Math.sqrt(axes.cols / THICKNESS_SHARE);
  const weights = thickness.map((distance) => (distance > 1e-290 ? 1 / (stretch * distance) : 0));
  const { left, values, right } = jacobiSvd(scaleColumns(axes, weights));
  const gains = values.map((value) => 1 / (value + 1 / value));
  return scaleColumns(multiply(transpose(left), scaleRows(right, gains)), weights);
}
