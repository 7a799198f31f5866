// The smallest ellipsoid of the form Q = Σ Qᵢ/pᵢ around a sum of ellipsoids {axesᵢᵀu : ‖u‖ ≤ 1}, with
// Qᵢ = axesᵢᵀ·axesᵢ. Any shares pᵢ > 0 that add up to 1 give one that holds the sum.
//
// log det is concave, so any Q′ with a smaller tr(Q⁻¹Q′) has a smaller volume. With the widths
// wᵢ = √tr(Q⁻¹Qᵢ), that trace is least at pᵢ ∝ wᵢ. Repeating this converges to the best shares.

import { LoewnerError } from "../core/errors.js";
import {
  cholesky,
  logDetCholesky,
  solveLower,
  timesTranspose,
  transposeTimes,
} from "../linalg/lapack.js";
import { identity, type Matrix, sum } from "../linalg/matrix.js";

/** The axes of all the summands, one a row, in coordinates where they span the space and are round. */
export interface StackedAxes {
  axes: Matrix;
  /** The summand of each row. */
  owners: ArrayLike<number>;
  count: number;
}

export interface Weighting {
  shares: Float64Array;
  /** Lower triangular, with factor·factorᵀ = Σ Qᵢ/pᵢ. */
  factor: Matrix;
  /** The axes in coordinates where that ellipsoid is the unit ball. */
  seen: Matrix;
  widths: Float64Array;
}

/** A summand with no width still needs some share, for a proof to be strict. */
const LEAST_SHARE = 1e-13;

/** ‖axesᵢ‖ in the Frobenius norm: the widths against the unit ball. */
export function widthsOf({ axes: { rows, cols, data }, owners, count }: StackedAxes): Float64Array {
  const squares = new Float64Array(count);
  for (let i = 0; i < rows; i++) {
    let square = 0;
    for (let e = i * cols; e < (i + 1) * cols; e++) square += data[e] * data[e];
    squares[owners[i]] += square;
  }
  return squares.map(Math.sqrt);
}

/** The best shares against the ellipsoid that measured these widths. */
export function sharesOf(widths: Float64Array): Float64Array {
  const floor = LEAST_SHARE * sum(widths) || 1;
  const total = sum(widths) + floor * widths.length;
  return widths.map((width) => (width + floor) / total);
}

/** Σ Qᵢ/shareᵢ, without the summands whose share is zero. */
export function shapeOfSum({ axes, owners }: StackedAxes, shares: Float64Array): Matrix {
  const { rows, cols } = axes;
  const data = new Float64Array(rows * cols);
  let next = 0;
  for (let i = 0; i < rows; i++) {
    if (shares[owners[i]] === 0) continue;
    const factor = 1 / Math.sqrt(shares[owners[i]]);
    for (let e = i * cols; e < (i + 1) * cols; e++) data[next++] = factor * axes.data[e];
  }
  return transposeTimes({ rows: next / (cols || 1), cols, data: data.subarray(0, next) });
}

/** One step of the fixed point: the ellipsoid with shares in proportion to `widths`. */
export function reweight(summands: StackedAxes, widths: Float64Array): Weighting {
  const shares = sharesOf(widths);
  const factor = rootOfSum(summands, shares);
  const seen = timesTranspose(summands.axes, solveLower(factor, identity(factor.rows)));
  return { shares, factor, seen, widths: widthsOf({ ...summands, axes: seen }) };
}

/**
 * How far the radius can be above that of the smallest ellipsoid that any products of the summands'
 * constraints prove. Let ξ have covariance I, and give summand i the point uᵢ = seenᵢ·ξ/wᵢ. Then
 * E‖uᵢ‖² = 1, which with mean 0 makes every such product nonnegative on average. The sum of these
 * points is Mξ for M = Σ seenᵢᵀseenᵢ/wᵢ, and no such ellipsoid has a radius below √K·det(M)^(1/K).
 */
export function gapOf(summands: StackedAxes, { seen, widths }: Weighting): number {
  const divisors = widths.map((width) => width || 1);
  const root = rootOfSum({ ...summands, axes: seen }, divisors);
  return Math.exp(-logDetCholesky(root) / root.rows) / Math.sqrt(root.rows) - 1;
}

/** The Cholesky factor of Σ Qᵢ/divisorᵢ. */
function rootOfSum(summands: StackedAxes, divisors: Float64Array): Matrix {
  const root = cholesky(shapeOfSum(summands, divisors));
  if (!root) throw new LoewnerError("SOLVER_FAILED", "A sum of ellipsoids lost its rank.");
  return root;
}
