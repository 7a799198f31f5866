// Whether every field of a step's ellipsoid is true of an enclosure of its set.

import type { Pace } from "../../core/pace.js";
import type { PackedEllipsoid } from "../../ellipsoid/packed.js";
import {
  cholesky,
  multiply,
  pivotedLq,
  solveLowerTransposed,
  timesTranspose,
  transposeTimes,
} from "../../linalg/lapack.js";
import {
  add,
  diagonalMatrix,
  type Matrix,
  maxAbs,
  scaleColumns,
  selectRows,
  stackRows,
  submatrix,
  transpose,
  zeros,
} from "../../linalg/matrix.js";
import { Checker } from "../checker.js";
import { checkSolidFields, isSymmetric } from "../ellipsoid.js";
import { checkFlatSize } from "../flat/fields.js";
import { demand } from "../refusal.js";
import { demandLogVolume } from "../size.js";
import { shiftOf } from "./cover.js";
import type { StepEnclosure } from "./ledger.js";
import { outward, type Ranges } from "./range.js";
import {
  type Box,
  boxImage,
  columnNorms,
  distances,
  gamma,
  inflate,
  lengthBound,
  magnitudes,
  UNIT,
  widen,
} from "./rounding.js";

/** On the safe side, a flat `shape` may differ from its axes by this share. */
const SHAPE_EXCESS = 1e-7;
/**
 * A thickness must be rounding: in K coordinates, at most K times these multiples of the proven error
 * and of the set's width. They leave room for the widest margins that a step is ever given.
 */
const MOST_THICKNESS = { ofError: 1e9, ofWidth: 1e-5, least: 1e-130 };
const MISSED = "The ellipsoid is not proven to hold the reachable set.";

export type StepClaim = PackedEllipsoid & { logVolume?: number };

/** `roundingShare` is what the enclosure's axes have left over for its error. */
export async function checkStepClaim(
  claim: StepClaim,
  { center, axes, error }: StepEnclosure,
  roundingShare: number,
  pace: Pace,
): Promise<void> {
  const around = {
    center: claim.center,
    axes,
    error: widen(error, distances(claim.center, center)),
  };
  checkVolume(claim);
  if (claim.thickness) demandOnlyRounding(claim.thickness, error, columnNorms(axes));
  await (claim.A ? checkSolid(claim, around, roundingShare, pace) : checkFlat(claim, around, pace));
}

/** The same in one coordinate, where the two ends of the range decide. */
export function checkInterval(claim: StepClaim, range: Ranges): void {
  const { lower, upper } = outward(range);
  const { center, shape, A, b, radius, thickness } = claim;
  const ends = [lower[0], upper[0]];
  const reach = (1 + 8 * UNIT) * Math.max(...ends.map((end) => Math.abs(end - center[0])));
  checkVolume(claim);
  if (!A || !b) {
    demand(radius === 0 && !shape?.data[0], "radius or shape is not that of a point.");
    demand(thickness && reach <= thickness[0], MISSED);
    const error = widen(range.error, magnitudes(upper), UNIT);
    return demandOnlyRounding(thickness, error, distances(upper, lower));
  }
  const [slope] = A.data;
  // The product errs by a rounding of itself, and the sum by one of what is left.
  const isInside = (x: number): boolean =>
    Math.abs(slope * x + b[0]) + UNIT * Math.abs(slope * x) <= 1 - 8 * UNIT;
  demand(ends.every(isInside) && reach <= Math.sqrt(shape!.data[0]), MISSED);
  demand(Math.abs(radius * slope - 1) <= 8 * UNIT, "radius is not that of the ellipsoid.");
}

/**
 * The error's box lies in the ellipsoid with the semi-axes √K·errorₖ, which is one more summand. So
 * the set lies in center + Zᵀu, where ‖Ax + b‖ is at most ‖Z·Aᵀ‖ + ‖A·center + b‖.
 */
async function checkSolid(
  claim: StepClaim,
  { center, axes, error }: StepEnclosure,
  roundingShare: number,
  pace: Pace,
): Promise<void> {
  const [A, b, K] = [claim.A!, claim.b!, center.length];
  const factor = Math.sqrt(K / roundingShare);
  const semiAxes = error.map((size) => (size === 0 ? 0 : inflate(factor * size)));
  const Z = stackRows([axes, diagonalMatrix(semiAxes)]);
  const terms = lengthBound(boxImage(A, columnNorms(Z)));
  const room = 1 - inflate(shiftOf(A, b, center) + gamma(K) * terms) - 4 * UNIT;
  demand(room > 0 && exceedsGram(multipleOfIdentity(K, room), timesTranspose(Z, A)), MISSED);
  await pace.breathe();
  await checkSolidFields(claim, false, new Checker(pace.context));
}

/**
 * For any U, the set's point center + Mᵀu is center + axesᵀ(Uᵀu) + (M − U·axes)ᵀu. So it is enough that
 * ‖U‖ ≤ 1, and that the thickness holds the last term and the error. Least squares proposes U.
 */
async function checkFlat(
  claim: StepClaim,
  { axes: M, error }: StepEnclosure,
  pace: Pace,
): Promise<void> {
  const { axes, thickness, rank } = claim;
  demand(axes && thickness, "The ellipsoid is flat, and has no thickness.");
  const U = coordinatesOf(M, axes, thickness);
  await pace.breathe();
  demand(rank === 0 || exceedsGram(multipleOfIdentity(rank, 1), U), MISSED);
  const residual = columnNorms(add(M, multiply(U, axes), -1));
  const lengths = columnNorms(axes);
  // The columns of |U|·|axes| are within ‖U‖_F ≤ √rank times those of the axes.
  const needed = widen(widen(error, residual), lengths, gamma(rank + 1) * Math.sqrt(rank + 1));
  demand(
    needed.every((size, k) => size <= thickness[k]),
    "The reachable set is not proven to lie within the thickness of the flat ellipsoid.",
  );

  if (claim.shape) checkStepShape(claim.shape, axes, lengths);
  await checkFlatSize(claim, new Checker(pace.context));
}

/** It must cover the axes, which a singular matrix in doubles would not, and add next to nothing. */
function checkStepShape(shape: Matrix, axes: Matrix, lengths: Box): void {
  const K = axes.cols;
  const isClose = (difference: number, e: number): boolean =>
    Math.abs(difference) <= SHAPE_EXCESS * lengths[Math.floor(e / K)] * lengths[e % K];
  // A coordinate that no axis moves has a row of zeros, and takes no part in the test.
  const filled = add(shape, diagonalMatrix(lengths.map((length) => (length === 0 ? 1 : 0))));
  demand(
    isSymmetric(shape) &&
      add(shape, transposeTimes(axes), -1).data.every(isClose) &&
      exceedsGram(filled, axes),
    "shape is not that of the axes.",
  );
}

/** Each coordinate counts in units of its thickness. */
function coordinatesOf(M: Matrix, axes: Matrix, thickness: Float64Array): Matrix {
  const { rows: rank, cols: K } = axes;
  if (rank === 0) return zeros(M.rows, 0);
  const perUnit = thickness.map((size) => (size > 0 ? 1 / size : 0));
  const scaled = scaleColumns(axes, perUnit);
  demand(maxAbs(scaled.data) < Infinity, MISSED);
  const { order, L, Q } = pivotedLq(scaled);
  const along = timesTranspose(submatrix(Q, 0, 0, rank, K), scaleColumns(M, perUnit));
  const places = order.map((_, i) => order.indexOf(i));
  return transpose(selectRows(solveLowerTransposed(L, along), places));
}

/**
 * Whether S − ZᵀZ is positive semidefinite. The errors of the product, of the difference and of a
 * Cholesky factorisation that succeeds are within γ·dᵢdⱼ for d² = diag(S), as a positive pivot shows
 * that ZᵀZ has no larger diagonal. Such a matrix is below K·γ·diag(d²), which is taken off first.
 */
function exceedsGram(S: Matrix, Z: Matrix): boolean {
  const K = S.rows;
  const difference = transposeTimes(Z);
  const { data } = difference;
  for (let e = 0; e < data.length; e++) data[e] = S.data[e] - data[e];
  for (let e = 0; e < data.length; e += K + 1) {
    data[e] -= K * gamma(Z.rows + K + 6) * inflate(Math.sqrt(S.data[e])) ** 2;
  }
  return maxAbs(data) < Infinity && !data.includes(NaN) && cholesky(difference) !== undefined;
}

/** side²·I */
function multipleOfIdentity(size: number, side: number): Matrix {
  return diagonalMatrix(new Float64Array(size).fill(side * side));
}

function demandOnlyRounding(thickness: Float64Array, error: Box, widths: Box): void {
  const { ofError, ofWidth, least } = MOST_THICKNESS;
  const K = thickness.length;
  demand(
    thickness.every((size, k) => size <= K * (ofError * error[k] + ofWidth * widths[k]) + least),
    "The thickness of the flat ellipsoid is more than rounding.",
  );
}

function checkVolume(claim: StepClaim): void {
  if (claim.logVolume !== undefined) demandLogVolume(claim, claim.logVolume);
}
