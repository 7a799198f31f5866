// Chooses the shares in Q = Σ Qᵢ/pᵢ by the fixed point of src/ellipsoid/sum.ts, and between its
// rounds which summands take part. A reachable set is often flat or nearly so. So the volume that is
// made small is that of Q + diag(floor²), and each round works where the last one's was a ball.

import { LoewnerError } from "../core/errors.js";
import type { Pace } from "../core/pace.js";
import { shapeOfSum, sharesOf, type StackedAxes, widthsOf } from "../ellipsoid/sum.js";
import { cholesky, logDetCholesky, solveLower, timesTranspose } from "../linalg/lapack.js";
import {
  add,
  at,
  diagonalMatrix,
  identity,
  largest,
  type Matrix,
  norm,
  scaleColumns,
} from "../linalg/matrix.js";

/** The most that an ellipsoid's square grows to make room for rounding errors. */
export const MOST_ROUNDING_SHARE = 1e-3;
/** ‖Ax + b‖ is evaluated with an error of about u·K^1.5 over the thinnest relative width. */
const THINNEST = 500 * Number.EPSILON;
/** Likewise for a width relative to the centre, which the check takes in twice the precision. */
const THINNEST_OF_CENTER = 100 * Number.EPSILON;
/** A shape matrix holds squares, which overflow for lengths not far above this. */
const LARGEST_LENGTH = 1e140;
/** Well above where those squares underflow, so that they can be checked. */
const SMALLEST_LENGTH = 1e-135;
const MOST_ROUNDS = 40;
/** With more multiplications a round than this, the radius settles for about 1e-3 above the best. */
const COSTLY_ROUND = 2e5;
const COSTLY_TOLERANCE = 1e-2;
/** Lets a Cholesky factorisation succeed on a Gram matrix that is singular to rounding. */
const SHIFT = 1e-13;
/** The last step's metric is no start for a set that it sees this much larger or smaller. */
const MOST_CHANGE = 1e8;

export interface Sum extends StackedAxes {
  /** The summands that stand for the set, given the width of each. */
  choose: (widths: Float64Array) => number[];
  /** The size of each coordinate's centre, and the room that its rounding errors need. */
  center: Float64Array;
  room: Float64Array;
}

export interface WeightedSum {
  /** Zero for a summand that is not chosen. */
  shares: Float64Array;
  widths: Float64Array;
  /** About the half-width of the set in each coordinate. */
  spans: Float64Array;
  /** Below this, a coordinate's widths cannot be written as ‖Ax + b‖ ≤ 1. */
  thinnest: Float64Array;
  /** That, and what the rounding errors need. */
  floor: Float64Array;
  /** Lower triangular, with gram = toBall·Q·toBallᵀ close to the identity. */
  toBall: Matrix;
  gram: Matrix;
  /** The same once more refined, which takes Q + diag(floor²) to the identity. */
  whitening: Matrix;
  logRadius: number;
}

export async function weigh(
  problem: Sum,
  { tolerance, caution, start }: { tolerance: number; caution: number; start?: Matrix },
  pace: Pace,
): Promise<WeightedSum> {
  const { axes, choose } = problem;
  const K = axes.cols;
  const floors = floorsOf(problem, caution);
  const isCostly = axes.rows * K * K > COSTLY_ROUND;
  const enough = isCostly ? Math.max(tolerance, COSTLY_TOLERANCE) : tolerance;
  const fromBox = (): Matrix =>
    diagonalMatrix(floors.spans.map((span, k) => 1 / (span + floors.floor[k])));
  // The map to the ball is refined itself. Inverting a thin factor would not give it accurately.
  let toBall = start ?? fromBox();
  for (let round = 0; ; round++) {
    await pace.breathe();
    const seen = { ...problem, axes: timesTranspose(axes, toBall) };
    const widths = widthsOf(seen);
    const shares = sharesAmong(choose(widths), widths);
    await pace.breathe();
    const gram = shapeOfSum(seen, shares);
    const whole = add(gram, timesTranspose(scaleColumns(toBall, floors.floor)));
    const mean = trace(whole) / K;
    if (start && round === 0 && !(mean < MOST_CHANGE && mean > 1 / MOST_CHANGE)) {
      toBall = fromBox();
      continue;
    }
    const root = cholesky(add(whole, identity(K), SHIFT * K * mean));
    if (!root) throw new LoewnerError("SOLVER_FAILED", "A sum of ellipsoids lost its rank.");
    // At the fixed point `whole` is a multiple of I. Its mean square distance from that exceeds what the radius is off by.
    const skew = (norm(whole.data) / mean) ** 2 / K - 1;
    const whitening = solveLower(root, toBall);
    if (skew < enough || round >= MOST_ROUNDS) {
      const logRadius = -logDetCholesky(whitening) / (2 * K);
      return { ...floors, shares, widths, toBall, gram, whitening, logRadius };
    }
    toBall = whitening;
  }
}

function floorsOf(
  problem: Sum,
  caution: number,
): Pick<WeightedSum, "spans" | "thinnest" | "floor"> {
  const { center, room } = problem;
  const K = center.length;
  const spans = spansOf(problem, problem.choose(new Float64Array(problem.count).fill(1)));
  spans.forEach((span, k) => requireRange(span + Math.abs(center[k]) + room[k]));
  const own = spans.map((span, k) => {
    const relative = K * THINNEST * span + THINNEST_OF_CENTER * Math.abs(center[k]);
    return span + room[k] > 0 ? caution * Math.sqrt(K) * relative + SMALLEST_LENGTH : 0;
  });
  const floor = own.map((least, k) => least + Math.sqrt(K / MOST_ROUNDING_SHARE) * room[k]);
  // A coordinate that is exactly zero has no units of its own.
  const fallback = 1 / largest(floor.map((size) => size && 1 / size)) || 1;
  const usual = fallback < Infinity ? fallback : 1;
  return {
    spans,
    thinnest: own.map((least, k) => (floor[k] > 0 ? least : usual)),
    floor: floor.map((size) => size || usual),
  };
}

export function requireRange(size: number): void {
  if (size <= LARGEST_LENGTH) return;
  const message = `The states grow beyond ${LARGEST_LENGTH}. Change the units.`;
  throw new LoewnerError("UNSUPPORTED", message);
}

/** The sum of the magnitudes of these summands' axes. */
export function spansOf({ axes, owners, count }: StackedAxes, chosen: number[]): Float64Array {
  const { rows, cols, data } = axes;
  const isChosen = new Uint8Array(count);
  for (const i of chosen) isChosen[i] = 1;
  const spans = new Float64Array(cols);
  for (let i = 0; i < rows; i++) {
    if (!isChosen[owners[i]]) continue;
    for (let k = 0; k < cols; k++) spans[k] += Math.abs(data[i * cols + k]);
  }
  return spans;
}

function sharesAmong(chosen: number[], widths: Float64Array): Float64Array {
  const own = new Float64Array(chosen.length);
  for (let i = 0; i < chosen.length; i++) own[i] = widths[chosen[i]];
  const shares = new Float64Array(widths.length);
  sharesOf(own).forEach((share, i) => (shares[chosen[i]] = share));
  return shares;
}

function trace(A: Matrix): number {
  let total = 0;
  for (let k = 0; k < A.rows; k++) total += at(A, k, k);
  return total;
}
