import type { Context } from "../core/context.js";
import { LoewnerError } from "../core/errors.js";
import { applyAffine, multiplyAccurately, solveLower } from "../linalg/lapack.js";
import {
  addVectors,
  apply,
  applyMagnitudes,
  largest,
  type Matrix,
  norm,
  range,
  rowNorms,
  scale,
  scaleRows,
  selectRows,
  transpose,
} from "../linalg/matrix.js";
import type { Ball, Body, Rows } from "../sets/normal-form.js";
import { stackSystems } from "../sets/read-body.js";
import { findCentre } from "../solvers/kernels/centre.js";
import { centreOfRegion, findInterior, type FrameBall } from "../solvers/kernels/barrier.js";
import { conflictError, nameOf, tooThinError } from "./diagnosis.js";
import { type Flatness, frameWithinHull, type HullFrame } from "./within-hull.js";
import { dense } from "../linalg/sparse.js";

/** x = origin + basis·v */
export interface Frame {
  origin: Float64Array;
  basis: Matrix;
}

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

/** |Q(x − center) + q| ≤ 1 in each entry. It is bounded in the same directions as the ball. */
function boxAround({ Q, q, center }: Ball): Rows {
  const shift = addVectors(q, apply(Q, center), -1);
  return stackSystems([
    { S: Q, t: shift.map((value) => 1 - value) },
    { S: scale(Q, -1), t: shift.map((value) => 1 + value) },
  ]);
}

function rowsInFrame({ S, t }: Rows, frame: HullFrame): { rows: Matrix; slacks: Float64Array } {
  const chosen = selectRows(dense(S), frame.rowIndex);
  const bounds = Float64Array.from(frame.rowIndex, (j) => t[j]);
  const slacks = applyAffine(scale(chosen, -1), frame.origin, bounds);
  const shrink = slacks.map((slack) => 1 / slack);
  return { rows: scaleRows(multiplyAccurately(chosen, frame.basis), shrink), slacks };
}

export function ballInFrame({ Q, q, center }: Ball, { origin, basis }: Frame): FrameBall {
  return { Q: multiplyAccurately(Q, basis), q: applyAffine(Q, addVectors(origin, center, -1), q) };
}

function inFrame(body: Body, frame: HullFrame): RoundBody {
  const balls = body.balls.map((ball) => ballInFrame(ball, frame));
  const round = { source: body, ...frame, ...rowsInFrame(body.inequalities, frame), balls };
  const inside = round.slacks.every((slack) => slack > 0) && balls.every(({ q }) => norm(q) < 1);
  if (!inside) throw tooThinError(body);
  return round;
}

/** From the frame of the rows and the balls' boxes to that of the rows and the balls. */
async function centreAmongBalls(
  body: Body,
  outer: Rows,
  frame: HullFrame,
  context: Context,
): Promise<HullFrame> {
  const count = body.inequalities.S.rows;
  const { rows } = rowsInFrame(outer, frame);
  const balls = body.balls.map((ball) => ballInFrame(ball, frame));
  const boxIsTight = frame.flatness?.inequalityWeights.slice(count).some((weight) => weight > 0);
  const { verdict, point: interior } = await findInterior({ rows, balls }, context);
  const rowIndex = frame.rowIndex.filter((j) => j < count);
  if (verdict === "empty") {
    throw conflictError(body, {
      rows: range(count),
      balls: range(balls.length),
      equalities: range(body.equalities.S.rows),
    });
  }
  if (verdict === "touching" || boxIsTight) {
    throw new LoewnerError(
      "UNSUPPORTED",
      `${nameOf(body)} only touches one of its ellipsoids, so rounding decides whether it is ` +
        "empty. Enlarge the ellipsoid a little.",
    );
  }
  const own = { rows: selectRows(rows, range(rowIndex.length)), balls };
  const { point, root } = await centreOfRegion(own, interior, context);
  if (!point || !root) throw tooThinError(body);
  const flatness = frame.flatness && {
    ...frame.flatness,
    inequalityWeights: frame.flatness.inequalityWeights.slice(0, count),
  };
  return {
    origin: applyAffine(frame.basis, point, frame.origin),
    basis: transpose(solveLower(root, transpose(frame.basis))),
    rowIndex,
    flatness,
  };
}
