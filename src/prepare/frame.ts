import { applyAffine, multiplyAccurately } from "../linalg/lapack.js";
import {
  addVectors,
  asColumn,
  asRow,
  column,
  dot,
  joinColumns,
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

/** With less room in a ball than this, rounding q would cost the room more than five of its digits. */
const DELICATE_ROOM = 1e-5;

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

export function ballInFrame(ball: Ball, { origin, basis }: Frame): FrameBall {
  const Q = multiplyAccurately(ball.Q, basis);
  const q = applyAffine(ball.Q, addVectors(origin, ball.center, -1), ball.q);
  return 1 - dot(q, q) < DELICATE_ROOM ? { Q, q, room: roomAt(ball, origin, q) } : { Q, q };
}

/** 1 − ‖y‖² at x, where y = high + low and `high` is y in doubles: 1 − high·high − 2·high·low. */
function roomAt({ Q, q, center }: Ball, x: Float64Array, high: Float64Array): number {
  const terms = joinColumns([Q, scale(Q, -1), asColumn(q)]);
  const minusHigh = high.map((value) => -value);
  const low = applyAffine(terms, Float64Array.from([...x, ...center, 1]), minusHigh);
  return applyAffine(asRow(high), minusHigh, Float64Array.of(1))[0] - 2 * dot(high, low);
}
