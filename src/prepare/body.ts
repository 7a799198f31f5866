import type { Context } from "../core/context.js";
import { roomOf } from "../forms/boost.js";
import {
  addVectors,
  applyMagnitudes,
  largest,
  norm,
  range,
  rowNorms,
  zeros,
} from "../linalg/matrix.js";
import { dense, isMostlyZero, isSparse, termSizes } from "../linalg/sparse.js";
import { allRows, type Body, pickRows, type Rows } from "../sets/normal-form.js";
import { stackSystems } from "../sets/read-body.js";
import type { FrameBall } from "../forms/region.js";
import { type BallFrame, findBallFrame, seekCentre } from "../solvers/kernels/centre.js";
import { boxAround, centreAmongBalls } from "./among-balls.js";
import { untilCutoff } from "./clock.js";
import { tooThinError } from "./diagnosis.js";
import { frameOnHull, freePart, roundedFrame } from "./flatness.js";
import { ballInFrame, rowsInFrame, rowsInWideFrame } from "./frame.js";
import type { FramedRows, HullFrame } from "./hull-frame.js";
import { frameWithinHull } from "./within-hull.js";

/**
 * A body within its affine hull, as rows·v ≤ 1 and balls. The origin is its analytic centre, and the
 * unit ball its Dikin ellipsoid. Row k here is the caller's row `rowIndex[k]` over `slacks[k]`.
 */
export interface PreparedBody extends FramedRows {
  source: Body;
  balls: FrameBall[];
}

export interface PrepareOptions {
  /**
   * Whether to search a flat or sparse polytope for redundant rows, which is the default. It pays
   * where products of rows follow, and not for an inscribed ellipsoid.
   */
  seeksRedundant?: boolean;
}

export async function prepareBody(
  body: Body,
  context: Context,
  { seeksRedundant = true }: PrepareOptions = {},
): Promise<PreparedBody> {
  const lone = isLoneBall(body) && (await findBallFrame(body.balls[0], context));
  if (lone) return loneBall(body, lone);
  const outer = body.balls.length
    ? stackSystems([body.inequalities, ...body.balls.map(boxAround)])
    : body.inequalities;
  const frame = await frameOfRows(body, outer, seeksRedundant, context);
  if (body.balls.length === 0) return { source: body, ...frame, balls: [] };
  return withBalls(body, await centreAmongBalls(body, outer, frame, context), context);
}

function isLoneBall({ balls, inequalities, equalities }: Body): boolean {
  return balls.length === 1 && inequalities.t.length + equalities.t.length === 0;
}

function loneBall(source: Body, { origin, basis, Q, q }: BallFrame): PreparedBody {
  const rows = zeros(0, source.dimension);
  return { source, origin, basis, rows, slacks: rows.data, rowIndex: [], balls: [{ Q, q }] };
}

/** Most dense polytopes are solid, and their centre shows it at less cost than any search. */
async function frameOfRows(
  body: Body,
  outer: Rows,
  seeksRedundant: boolean,
  context: Context,
): Promise<FramedRows> {
  const { S, t } = outer;
  if (body.equalities.t.length > 0 || (isSparse(S) && isMostlyZero(S))) {
    return frameWithinHull(body, outer, { seeksRedundant }, context);
  }
  const centre = await seekCentre({ S: dense(S), t }, untilCutoff(context));
  if (!centre.found)
    return frameWithinHull(body, outer, { seeksRedundant, near: centre.origin }, context);
  const { origin, basis, rows, slacks } = centre;
  return { origin, basis, rows, slacks, rowIndex: range(S.rows) };
}

async function withBalls(body: Body, frame: HullFrame, context: Context): Promise<PreparedBody> {
  const { flatness, rowIndex } = frame;
  const known = flatness && freePart(frame, flatness.free);
  const L = known && (await frameOnHull(allRows(body), flatness, known, untilCutoff(context)));
  const framed = L
    ? { ...frame, ...roundedFrame(L), ...rowsInWideFrame(pickRows(body.inequalities, rowIndex), L) }
    : { ...frame, ...rowsInFrame(body.inequalities, frame) };
  const balls = body.balls.map((ball) => ballInFrame(ball, framed));
  const inside =
    framed.slacks.every((slack) => slack > 0) &&
    balls.every((ball) => norm(ball.q) < 1 && roomOf(ball) > 0);
  if (!inside) throw tooThinError(body);
  return { source: body, ...framed, balls };
}

/** How far rounding the caller's coordinates may move a point, relative to the body's size. */
export function noiseOf({ source, origin, basis, rowIndex, slacks, balls }: PreparedBody): number {
  const magnitudes = addVectors(origin.map(Math.abs), rowNorms(basis));
  const terms = termSizes(source.inequalities.S, magnitudes);
  const ratios = [
    ...rowIndex.map((j, k) => terms[j] / slacks[k]),
    ...source.balls.map(
      ({ Q }, i) => norm(applyMagnitudes(Q, magnitudes)) / (1 - norm(balls[i].q)),
    ),
  ];
  return Number.EPSILON * largest(ratios, 1);
}
