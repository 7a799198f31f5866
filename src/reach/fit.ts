// Writes a weighted sum as the ellipsoid that a caller gets, with room for the rounding errors.
//
// It is flat when each direction is either far above the floor or far below it. When the widths
// fall gradually through the floor, any rank would be arbitrary, and it is solid with the floor added.

import { LoewnerError } from "../core/errors.js";
import { roundingMargin } from "../core/tolerances.js";
import type { PackedEllipsoid } from "../ellipsoid/packed.js";
import {
  applyAffine,
  cholesky,
  logDetCholesky,
  multiply,
  solveLower,
  timesTranspose,
  transposeTimes,
} from "../linalg/lapack.js";
import {
  add,
  applyMagnitudes,
  asRow,
  identity,
  type Matrix,
  norm,
  rowNorms,
  scale,
  scaleColumns,
  scaleRows,
  submatrix,
  sum,
  symmetrise,
  transpose,
  zeros,
} from "../linalg/matrix.js";
import type { Run } from "./run.js";
import { MOST_ROUNDING_SHARE, requireRange, type WeightedSum } from "./weighting.js";

declare module "../runtime/routines.js" {
  interface Routines {
    /** The symmetric A with ‖Ax‖ = ‖whitening·x‖. */
    symmetricForm(input: { whitening: Matrix }): { A: Matrix };
  }
}

/** A direction is clear of the floor if their squares differ by this factor. */
const CLEAR = 1e3;
/** Keeps the share for rounding from being lost in the rounding of the others. */
const LEAST_ROUNDING_SHARE = 1e-14;
/** Jacobi's method takes about this many operations for each entry and row of its matrix. */
const JACOBI_WORK = 60;

export interface Draft {
  weighting: WeightedSum;
  center: Float64Array;
  room: Float64Array;
  /** Rows M with Q = MᵀM, and their number. */
  weightedAxes: () => Matrix;
  rows: number;
  /** Multiplies the margin. */
  caution: number;
}

export interface Fit {
  ellipsoid: PackedEllipsoid;
  roundingShare: number;
  /** The weighted sum lies within the ellipsoid shrunk by this share. */
  margin: number;
}

export async function fit(draft: Draft, run: Run): Promise<Fit> {
  const { whitening, floor } = draft.weighting;
  const rank = floor.length - flatDirections(scaleColumns(whitening, floor));
  const flat = rank < floor.length ? await fitFlat(draft, rank, run) : undefined;
  return flat ?? fitSolid(draft, run);
}

/** The range already has `room` at each end. If that is most of it, it is a point. */
export function fitInterval(lower: number, upper: number, room: number): Fit {
  const size = Math.max(Math.abs(lower), Math.abs(upper));
  requireRange(size);
  const center = Float64Array.of(lower / 2 + upper / 2);
  const half = upper / 2 - lower / 2 + 4 * Number.EPSILON * size;
  const margin = roundingMargin(1);
  const single = (value: number): Matrix => asRow(Float64Array.of(value));
  if (half <= 2 * room + 8 * Number.EPSILON * size) {
    const point = { rank: 0, center, shape: single(0), axes: zeros(0, 1), radius: 0 };
    return { ellipsoid: { ...point, thickness: Float64Array.of(half) }, roundingShare: 0, margin };
  }
  const radius = half * (1 + 2 * margin);
  const [A, b] = [single(1 / radius), Float64Array.of(-center[0] / radius)];
  // The shape form covers the (A, b) form in turn.
  const shape = single((radius * (1 + margin) + 4 * Number.EPSILON * size) ** 2);
  return { ellipsoid: { rank: 1, center, shape, A, b, radius }, roundingShare: 0, margin };
}

/** The eigenvalues of BBᵀ are the floor's shares of the squared widths. Zero unless each is 0 or 1. */
function flatDirections(B: Matrix): number {
  const total = norm(B.data) ** 2;
  const count = Math.round(total);
  if (count === 0 || Math.abs(total - count) > 1 / CLEAR) return 0;
  return total - norm(timesTranspose(B).data) ** 2 < 1 / CLEAR ? count : 0;
}

/** The box of the errors lies in the ellipsoid K·diag(room²), which gets a share like any summand. */
async function fitSolid(draft: Draft, run: Run): Promise<Fit> {
  const { weighting, center, room, caution } = draft;
  const { toBall, whitening, gram, thinnest } = weighting;
  const K = center.length;
  const best = norm(scaleColumns(whitening, room).data);
  const roundingShare = Math.min(Math.max(best, LEAST_ROUNDING_SHARE), MOST_ROUNDING_SHARE);
  const extra = room.map((size, k) => thinnest[k] + Math.sqrt(K / roundingShare) * size);
  const root = cholesky(
    add(timesTranspose(scaleColumns(toBall, extra)), gram, 1 / (1 - roundingShare)),
  );
  if (!root) throw new LoewnerError("SOLVER_FAILED", "A sum of ellipsoids lost its rank.");
  const exact = solveLower(root, toBall);
  const factor = solveLower(exact, identity(K));

  // The check errs by this share of a Gram matrix, and by K roundings of each term of A·x.
  const ofGram = K * (draft.rows + 2 * K + 8) * Number.EPSILON;
  const ofProducts = K * Number.EPSILON * norm(applyMagnitudes(exact, rowNorms(factor)));
  const ofRounding = roundingMargin(K) + ofGram + ofProducts;
  const margin = ofRounding + (caution - 1) * roundingMargin(K);
  // Rounding b moves the centre.
  const shift = Number.EPSILON * norm(applyMagnitudes(exact, center));
  const growth = 1 + 2 * margin + shift;
  const input = { whitening: scale(exact, 1 / growth) };
  const { A } = await run.native("symmetricForm", input, JACOBI_WORK * K ** 3);
  const b = applyAffine(A, center, new Float64Array(K)).map((value) => 0 - value);
  // The shape form covers the (A, b) form in turn. Its diagonal pays for its own rounding.
  const shape = symmetrise(timesTranspose(scale(factor, growth * (1 + ofRounding + shift))));
  for (let e = 0; e < K * K; e += K + 1) shape.data[e] *= 1 + 2 * (K + 2) * Number.EPSILON;
  const radius = growth * Math.exp(logDetCholesky(factor) / (2 * K));
  return { ellipsoid: { rank: K, center, shape, A, b, radius }, roundingShare, margin };
}

/** What lies off the first `rank` directions goes into the thickness, with the rounding errors. */
async function fitFlat(draft: Draft, rank: number, run: Run): Promise<Fit | undefined> {
  const { weighting, center, room, caution } = draft;
  const { floor, spans } = weighting;
  const K = center.length;
  const units = floor.map((size, k) => (spans[k] > 0 ? size : 0));
  const M = scaleColumns(
    draft.weightedAxes(),
    floor.map((size) => 1 / size),
  );
  const { Q } = await run.native("pivotedLq", { A: M }, 4 * K * K * (K + M.rows));
  const hull = submatrix(Q, 0, 0, rank, K);
  const inHull = timesTranspose(M, hull);
  const root = cholesky(transposeTimes(inHull));
  if (!root) return undefined;
  await run.pace.breathe();

  const offHull = rowNorms(transpose(add(M, multiply(inHull, hull), -1)));
  const rounding = caution * (rank + 2) ** 1.5 * Number.EPSILON;
  const lengths = rowNorms(transpose(M));
  // The checker shares out what lies off the hull in its own way, which can cost one coordinate √K.
  const thickness = room.map(
    (size, k) => size + (1 + Math.sqrt(K)) * units[k] * (offHull[k] + rounding * lengths[k]),
  );
  const generators = scaleColumns(transposeTimes(root, hull), units);
  const work = JACOBI_WORK * rank * rank * K;
  const { values: lengthsOfAxes, right } = await run.native("jacobiSvd", { A: generators }, work);
  // The axes also cover where the thickness falls when a point is projected on the hull, whether at
  // right angles or in the coordinates' own units.
  const inOwnUnits =
    norm(solveLower(root, identity(rank)).data) * norm(thickness.map((size, k) => size / floor[k]));
  const atRightAngles = norm(applyMagnitudes(right, thickness).map((x, i) => x / lengthsOfAxes[i]));
  if (!(atRightAngles < 1 / CLEAR)) return undefined;
  const ofGram = rank * (M.rows + rank + 8) * Number.EPSILON;
  const margin = caution * roundingMargin(rank) + ofGram + Math.max(inOwnUnits, atRightAngles);
  const values = lengthsOfAxes.map((length) => length * (1 + 2 * margin));
  const axes = scaleRows(right, values);
  const radius = rank && Math.exp(sum(values.map(Math.log)) / rank);
  const shape = symmetrise(transposeTimes(axes));
  for (let e = 0; e < K * K; e += K + 1) shape.data[e] *= 1 + K * (rank + K + 8) * Number.EPSILON;
  const ellipsoid = { rank, center, shape, axes, thickness, radius };
  return { ellipsoid, roundingShare: 0, margin };
}
