import { applyAffine, multiplyAccurately } from "../linalg/lapack.js";
import {
  addVectors,
  asColumn,
  column,
  type Matrix,
  scale,
  scaleRows,
  submatrix,
  zeros,
} from "../linalg/matrix.js";
import { dense } from "../linalg/sparse.js";
import { frameSlacks, type WideMatrix } from "../linalg/wide.js";
import { type Ball, pickRows, type Rows, type SparseRows } from "../sets/normal-form.js";
import type { FrameBall } from "../forms/region.js";

/** x = origin + basis·v */
export interface Frame {
  origin: Float64Array;
  basis: Matrix;
}

/** Inequalities as rows·v ≤ 1: each is divided by its slack at the origin. */
export interface RowsInFrame {
  rows: Matrix;
  slacks: Float64Array;
}

export function rowsInFrame(system: Rows, frame: Frame & { rowIndex: number[] }): RowsInFrame {
  const { S, t } = pickRows(system, frame.rowIndex);
  const chosen = dense(S);
  const slacks = applyAffine(scale(chosen, -1), frame.origin, t);
  const shrink = slacks.map((slack) => 1 / slack);
  return { rows: scaleRows(multiplyAccurately(chosen, frame.basis), shrink), slacks };
}

/** For a frame [basis origin] in two doubles, which keeps a thin slack that is a difference of large terms. */
export function rowsInWideFrame(system: SparseRows, L: WideMatrix): RowsInFrame {
  const { mid } = frameSlacks(system, L);
  const slacks = column(mid, mid.cols - 1);
  const shrink = slacks.map((slack) => -1 / slack);
  return { rows: scaleRows(submatrix(mid, 0, 0, mid.rows, mid.cols - 1), shrink), slacks };
}

/** t − S x, however much its terms cancel. */
export function slacksAt(system: SparseRows, x: Float64Array): Float64Array {
  return frameSlacks(system, { high: asColumn(x), low: zeros(x.length, 1) }).mid.data;
}

export function ballInFrame({ Q, q, center }: Ball, { origin, basis }: Frame): FrameBall {
  return { Q: multiplyAccurately(Q, basis), q: applyAffine(Q, addVectors(origin, center, -1), q) };
}
