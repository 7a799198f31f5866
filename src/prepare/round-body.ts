import type { Context } from "../core/context.js";
import {
  addVectors,
  applyMagnitudes,
  largest,
  type Matrix,
  norm,
  range,
  rowNorms,
} from "../linalg/matrix.js";
import type { Body } from "../sets/normal-form.js";
import { stackSystems } from "../sets/read-body.js";
import { findCentre } from "../solvers/kernels/centre.js";
import type { FrameBall } from "../solvers/kernels/barrier.js";
import { boxAround, centreAmongBalls } from "./among-balls.js";
import { ballInFrame, type Frame, rowsInFrame } from "./frame.js";
import { tooThinError } from "./diagnosis.js";
import { type Flatness, frameWithinHull, type HullFrame } from "./within-hull.js";
import { dense } from "../linalg/sparse.js";

/**
 * A body within its affine hull, as rows·v ≤ 1 and balls. The origin is its analytic centre, and the
 * unit ball its Dikin ellipsoid.
 */
export interface RoundBody extends Frame {
  source: Body;
  rows: Matrix;
  balls: FrameBall[];
  /** Row k here is the caller's row `rowIndex[k]` over `slacks[k]`. */
  rowIndex: number[];
  slacks: Float64Array;
  flatness?: Flatness;
}

export async function roundBody(body: Body, context: Context): Promise<RoundBody> {
  const outer = body.balls.length
    ? stackSystems([body.inequalities, ...body.balls.map(boxAround)])
    : body.inequalities;
  const plain =
    body.equalities.S.rows === 0 && (await findCentre({ S: dense(outer.S), t: outer.t }, context));
  if (plain && body.balls.length === 0) {
    const { origin, basis, rows, slacks } = plain;
    return { source: body, origin, basis, rows, slacks, balls: [], rowIndex: range(rows.rows) };
  }
  const frame: HullFrame = plain
    ? { origin: plain.origin, basis: plain.basis, rowIndex: range(outer.S.rows) }
    : await frameWithinHull(body, outer, context);
  return inFrame(
    body,
    body.balls.length ? await centreAmongBalls(body, outer, frame, context) : frame,
  );
}

/** How far rounding the caller's coordinates may move a point, relative to the body's size. */
export function noiseOf({ source, origin, basis, rowIndex, slacks, balls }: RoundBody): number {
  const magnitudes = addVectors(origin.map(Math.abs), rowNorms(basis));
  const terms = applyMagnitudes(dense(source.inequalities.S), magnitudes);
  const ratios = [
    ...rowIndex.map((j, k) => terms[j] / slacks[k]),
    ...source.balls.map(
      ({ Q }, i) => norm(applyMagnitudes(Q, magnitudes)) / (1 - norm(balls[i].q)),
    ),
  ];
  return Number.EPSILON * largest(ratios, 1);
}

function inFrame(body: Body, frame: HullFrame): RoundBody {
  const balls = body.balls.map((ball) => ballInFrame(ball, frame));
  const round = { source: body, ...frame, ...rowsInFrame(body.inequalities, frame), balls };
  const inside = round.slacks.every((slack) => slack > 0) && balls.every(({ q }) => norm(q) < 1);
  if (!inside) throw tooThinError(body);
  return round;
}
