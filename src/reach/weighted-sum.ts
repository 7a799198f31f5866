// For weights pᵢ > 0 that add up to 1, the shape Σ Qᵢ/pᵢ holds the sum of the ellipsoids with the
// shapes Qᵢ. This is the S-procedure in closed form, and the weights are its multipliers.

import type { Certificate, Proof } from "../certificate/proof.js";
import { roundToDoubles, type RoundedEllipsoid } from "../ellipsoid/to-doubles.js";
import {
  cholesky,
  transposeTimes,
  jacobiSvd,
  timesTranspose,
  solveLower,
} from "../linalg/lapack.js";
import {
  add,
  addVectors,
  applyMagnitudes,
  identity,
  type Matrix,
  norm,
  range,
  scale,
  scaleRows,
  stackRows,
  sum,
  toRows,
  transpose,
} from "../linalg/matrix.js";
import { spanOf } from "../linalg/span.js";
import { finishResult, RESULT_FORMAT } from "../api/result.js";
import { sum as minkowskiSum } from "../sets/constructors.js";
import { roundingMargin } from "../core/tolerances.js";
import type { Link } from "./run.js";
import { magnitudesOf, type Summand, summandSet } from "./summand.js";

export interface Weighted {
  summand: Summand;
  /** In proportion to pᵢ. */
  weight: number;
}

/** The rounding that summands have collected on their way through the maps. */
export interface Rounding {
  /** So far, relative to the ellipsoid. */
  drift: number;
  /** The size of the terms in each coordinate of the latest map. */
  terms: Float64Array;
}

/** A shape matrix holds squares, which underflow for lengths below this. */
export const SMALLEST_LENGTH = 1e-140;
/** Roundings that one step may cost a point, in units of one. */
const ROUNDINGS = 4;
/** A summand with no width still needs a multiplier that makes the proof strict. */
const LEAST_SHARE = 1e-13;

/** Unless `certified`, the link has only its ellipsoid, which saves most of the time. */
export function encloseSum(
  parts: Weighted[],
  rounding: Rounding,
  certified: boolean,
): { link: Link; drift: number } {
  const K = rounding.terms.length;
  const balls = parts.filter(({ summand }) => summand.axes.rows > 0);
  const floor = LEAST_SHARE * sum(balls.map(({ weight }) => weight)) || 1;
  const total = sum(balls.map(({ weight }) => weight + floor));
  const shares = balls.map(({ weight }) => (weight + floor) / total);
  const axes = stackRows(
    balls.map(({ summand }, i) => scale(summand.axes, shares[i] ** -0.5)),
    K,
  );
  const origin = new Float64Array(K);
  const offsets = new Float64Array(K);
  for (const { summand } of parts) {
    summand.center.forEach((value, k) => {
      origin[k] += value;
      offsets[k] += Math.abs(value);
    });
  }

  const magnitudes = magnitudesOf({ center: offsets, axes }).map((x) => x + SMALLEST_LENGTH);
  const { basis, inverse } = spanOf(axes, magnitudes);
  const inFrame = timesTranspose(axes, inverse);
  const root = cholesky(transposeTimes(inFrame))!;
  const moved = applyMagnitudes(solveLower(root, inverse), addVectors(magnitudes, rounding.terms));
  const drift = rounding.drift + ROUNDINGS * Number.EPSILON * norm(moved);
  const margin = roundingMargin(axes.rows) + drift - rounding.drift;
  const factor = scale(root, 1 + rounding.drift + leakOf(axes, inFrame, basis, root));
  const center = new Float64Array(basis.cols);
  const ellipsoid = roundToDoubles({ origin, basis }, { center, factor }, margin);

  const summands = certified ? parts.map(({ summand }) => summand) : [];
  const result = finishResult({
    format: RESULT_FORMAT,
    status: "feasible",
    method: "sprocedure",
    solver: "none",
    seconds: 0,
    warnings: [],
    ellipsoid,
    gap: ellipsoid.loss - 1,
    certificate: certified ? certify(balls, shares, ellipsoid) : { proofs: [] },
  });
  return { link: { set: minkowskiSum(...summands.map(summandSet)), result }, drift };
}

/**
 * A flat ellipsoid is judged on the orthogonal shadow of its set, while its frame drops what lies off
 * the hull in scaled units. This bounds the difference, relative to the ellipsoid.
 */
function leakOf(axes: Matrix, inFrame: Matrix, basis: Matrix, root: Matrix): number {
  if (basis.cols === 0 || basis.cols === basis.rows) return 0;
  const { left, values, right } = jacobiSvd(transpose(basis));
  const offHull = add(axes, timesTranspose(inFrame, basis), -1);
  const along = scaleRows(
    timesTranspose(right, offHull),
    values.map((value) => 1 / value),
  );
  return norm(solveLower(root, transposeTimes(left, along)).data);
}

function certify(balls: Weighted[], shares: number[], ellipsoid: RoundedEllipsoid): Certificate {
  const proof = (weights: number[]): Proof =>
    weights.length
      ? { type: "forms", terms: [{ type: "ellipsoids", weights }] }
      : { type: "vertices" };
  const frames = balls.map(({ summand: { axes } }) => ({
    origin: range(axes.rows).fill(0),
    basis: toRows(identity(axes.rows)),
  }));
  return {
    proofs: [proof(shares.map((share) => share * ellipsoid.proofScale))],
    frames,
    ...(ellipsoid.axes && { hullProofs: [proof(shares.map(() => 0.5 / shares.length))] }),
  };
}
