import type { Context } from "../../core/context.js";
import {
  at,
  column,
  type Matrix,
  maxAbs,
  range,
  row,
  submatrix,
  zeros,
} from "../../linalg/matrix.js";
import { sparse, unitRows } from "../../linalg/sparse.js";
import {
  completeFrame,
  expressRows,
  frameSlacks,
  residualSizes,
  type WideMatrix,
} from "../../linalg/wide.js";
import { allRows, type Body, pickRows, type Rows } from "../../sets/normal-form.js";
import { demand } from "../refusal.js";
import { readFrameClaim } from "./claim.js";
import { boundDrift, type Drift, NOT_FLAT } from "./drift.js";
import { productAbove, rowTimesAbove, settle, UPWARD } from "./upward.js";

/**
 * Every point of the body is L·[v; 1] for some L within `radius` of `high + low`. The radius is zero
 * on the free coordinates, so they determine v. One such L satisfies `hullRows` exactly for all v.
 */
export interface CheckedFrame extends WideMatrix {
  rank: number;
  flat: boolean;
  radius: Matrix;
  free: number[];
  /** Independent rows that define the hull. The equalities are numbered after the inequalities. */
  hullRows: number[];
  /** The inequalities said to bound the body within its hull. Leaving out a row is always safe. */
  rows: number[];
}

/**
 * Proves what a certificate's frame says of a body, from the body's own numbers. Points that miss
 * each equality by up to its `equalitySlack` are covered too.
 */
export async function checkFrame(
  body: Body,
  value: unknown,
  place: string,
  context: Context,
  equalitySlack: Float64Array = new Float64Array(body.equalities.t.length),
): Promise<CheckedFrame> {
  const claim = await readFrameClaim(body, value, place, context);
  const { free, known, hullRows, rows } = claim;
  const rank = free.length;
  await demandInvertible(known, place, context);
  const frame = { rank, flat: rank < body.dimension, free, hullRows, rows };
  if (!frame.flat) {
    return { ...frame, high: known, low: zeros(rank, rank + 1), radius: zeros(rank, rank + 1) };
  }
  const L = await completeFrame(pickRows(allRows(body), hullRows), free, known, context);
  demand(L, NOT_FLAT);
  return {
    ...frame,
    ...L,
    radius: spread(await boundDrift(body, claim, L, equalitySlack, context), rank),
  };
}

/** The slacks t − S x of these rows as functions of [v; 1], for every L that the frame allows. */
export function slacksInFrame(
  system: Rows,
  frame: CheckedFrame,
  rows: ArrayLike<number> = range(system.t.length),
): { mid: Matrix; radius: Matrix } {
  const chosen = pickRows(system, rows);
  const { mid, radius } = frameSlacks(chosen, frame);
  // The frame's radius is the same in every column but the last.
  const [slope, constant] = [0, frame.rank].map((l) => column(frame.radius, l));
  for (let i = 0; i < radius.rows; i++) {
    const own = row(radius, i);
    const [along, atOrigin] = [slope, constant].map((x) => rowTimesAbove(chosen.S, i, x));
    for (let l = 0; l < own.length; l++) {
      own[l] = productAbove(own[l] + (l < frame.rank ? along : atOrigin), UPWARD);
    }
  }
  return { mid, radius };
}

function spread({ constant, slope }: Drift, rank: number): Matrix {
  const radius = zeros(constant.length, rank + 1);
  constant.forEach((bound, k) => row(radius, k).fill(slope[k]).fill(bound, rank));
  return radius;
}

/** The basis B within [B origin] is invertible if it is triangular, or if |I − X B| u < u for some X. */
async function demandInvertible(known: Matrix, place: string, context: Context): Promise<void> {
  const rank = known.rows;
  const isTriangular = (k: number): boolean =>
    at(known, k, k) !== 0 && maxAbs(row(known, k).subarray(0, k)) === 0;
  if (range(rank).every(isTriangular)) return;
  const reason = `${place}.basis is not invertible.`;
  const B = sparse(submatrix(known, 0, 0, rank, rank));
  const units = unitRows(range(rank), rank);
  const X = await expressRows(B, [], units, context);
  demand(X, reason);
  const defect = await residualSizes(X, B, units, context);
  demand(
    settle(rank, (u) => u.map((_, k) => 1 + rowTimesAbove(defect, k, u))),
    reason,
  );
}
