// Any points of the set bound its smallest ellipsoid from below, by the dual value of their own.
// Good ones come from ascent: from x, go to the point that is farthest along the ellipsoid's normal.

import { type FrameEllipsoid, normalised, radiusOf, triangular } from "../ellipsoid/framed.js";
import { type Context, secondsLeft, unlessTimeout } from "../core/context.js";
import { solveLowerTransposed } from "../linalg/lapack.js";
import {
  dot,
  fromRows,
  identity,
  type Matrix,
  range,
  row,
  scale,
  shiftRows,
  stackRows,
  sum,
  tabulate,
  transpose,
} from "../linalg/matrix.js";
import { RowSpace } from "../linalg/row-space.js";
import type { Problem } from "../prepare/problem.js";
import { createRandom } from "../core/random.js";
import { enclosePoints } from "../solvers/kernels/points.js";
import { boundFromVertices, type VertexBound } from "../solvers/kernels/vertices.js";
import { extremeMembers, innerMembers } from "./extremes.js";
import { withAtMost, withReserve } from "./time-share.js";
import { isPolytope } from "../prepare/kinds.js";
import { fromBody, positionOf, type Member } from "../prepare/placing.js";
import type { WeightedPoints } from "./weighted-points.js";

/** The search is a heuristic, so there is no use in solving for the weights more finely. */
const WEIGHT_TOLERANCE = 1e-7;
/** The search ends after two passes that each raise the bound by less. */
const LEAST_GAIN = 1e-5;
/** Without a time limit. In hundreds of dimensions the search would go on gaining for hours. */
const SEARCH_SECONDS = 20;
const MOST_PASSES = 40;
const ASCENT_STEPS = 4;
/** The set is near the unit ball, so points that are flatter than this have missed a direction. */
const THINNEST_SPAN = 1e-3;
/** In the measure of `secondsToProve`, on one core. */
const PROVEN_PER_SECOND = 3e8;

export function supportInBody(problem: Problem, found: VertexBound): WeightedPoints {
  const members = range(found.points.rows).map((k) => ({
    piece: 0,
    offset: 0,
    v: row(found.points, k),
  }));
  const stretch = problem.direct ? 1 : radiusOf(fromBody(problem, found)) / radiusOf(found);
  return { weights: found.weights, members, lowerRadius: stretch * found.lowerRadius };
}

/** `around` is any ellipsoid around the set. However short the time, the points span the set. */
export async function findSupport(
  problem: Problem,
  around: FrameEllipsoid,
  context: Context,
): Promise<WeightedPoints> {
  context =
    context.deadline === Infinity
      ? withAtMost(context, SEARCH_SECONDS)
      : withReserve(context, secondsToProve(problem));
  if (isPolytope(problem)) {
    const input = { S: problem.bodies[0].rows, tolerance: WEIGHT_TOLERANCE };
    return supportInBody(problem, await boundFromVertices(input, context));
  }
  const quiet = { ...context, onProgress: undefined };
  const random = createRandom(1);
  const K = problem.rank;
  let ellipsoid = triangular(around);
  let support: WeightedPoints = { weights: new Float64Array(0), members: [], lowerRadius: 0 };
  const spanning = spanningMembers(problem);
  for (let pass = 0, idle = 0; pass < MOST_PASSES && idle < 2; pass++) {
    const starts = stackRows([
      normalised(ellipsoid, positionsOf(problem, support.members)),
      tabulate(2 * K + 8, K, () => random.normal()),
    ]);
    const members = [...spanning, ...support.members];
    for (let piece = 0; piece < problem.pieces.length && secondsLeft(context) > 0; piece++) {
      members.push(...(await ascend(problem, piece, ellipsoid, starts, quiet)));
    }
    const points = positionsOf(problem, members);
    const found = await enclosePoints({ points, tolerance: WEIGHT_TOLERANCE }, quiet);
    const { weights, lowerRadius } = found;
    idle = lowerRadius > (1 + LEAST_GAIN) * support.lowerRadius ? 0 : idle + 1;
    if (lowerRadius > support.lowerRadius) {
      support = { weights, members: Array.from(found.support, (k) => members[k]), lowerRadius };
    }
    ellipsoid = found;
    context.onProgress?.({ stage: "lower bound", iteration: pass + 1 });
    if (secondsLeft(context) <= 0) break;
  }
  return support;
}

/** The check takes every row at each of a few points a dimension, and whitens those points. */
function secondsToProve({ bodies, rank }: Problem): number {
  const entries = sum(bodies.map(({ rows }) => rows.data.length));
  return (rank * (entries + rank ** 2)) / PROVEN_PER_SECOND;
}

function positionsOf(problem: Problem, members: Member[]): Matrix {
  return fromRows(
    members.map((member) => positionOf(problem, member)),
    problem.rank,
  );
}

/** `starts` are in the coordinates that make the ellipsoid the unit ball. */
async function ascend(
  problem: Problem,
  piece: number,
  ellipsoid: FrameEllipsoid,
  starts: Matrix,
  context: Context,
): Promise<Member[]> {
  let members: Member[] = [];
  for (let step = 0, at = starts; step < ASCENT_STEPS && secondsLeft(context) > 0; step++) {
    const normals = transpose(solveLowerTransposed(ellipsoid.factor, transpose(at)));
    const found = await extremeMembers(problem, piece, normals, context).catch(unlessTimeout);
    if (!found) break;
    members = found;
    at = normalised(ellipsoid, positionsOf(problem, members));
  }
  return members;
}

/** Points whose affine hull is the whole space: far ones across the hull of those so far. */
function spanningMembers(problem: Problem): Member[] {
  const members: Member[] = [];
  let across = identity(problem.rank);
  for (let pass = 0; across.rows > 0 && pass < problem.rank; pass++) {
    members.push(...farthestInnerMembers(problem, stackRows([across, scale(across, -1)])));
    const points = positionsOf(problem, members);
    across = new RowSpace(shiftRows(points, row(points, 0), -1), THINNEST_SPAN).outside;
  }
  return members;
}

function farthestInnerMembers(problem: Problem, directions: Matrix): Member[] {
  const farthest: Member[] = [];
  const reaches = new Float64Array(directions.rows).fill(-Infinity);
  for (const piece of problem.pieces.keys()) {
    innerMembers(problem, piece, directions).forEach((member, k) => {
      const reach = dot(row(directions, k), positionOf(problem, member));
      if (reach > reaches[k]) [reaches[k], farthest[k]] = [reach, member];
    });
  }
  return farthest;
}
