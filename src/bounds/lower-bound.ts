// Any points of the set bound its smallest ellipsoid from below, by the dual value of their own.
// Good ones come from ascent: from x, go to the point that is farthest along the ellipsoid's normal.

import { type FrameEllipsoid, normalised, radiusOf, triangular } from "../ellipsoid/framed.js";
import { type Context, secondsLeft } from "../core/context.js";
import { solveLowerTransposed } from "../linalg/lapack.js";
import {
  fromRows,
  identity,
  type Matrix,
  range,
  row,
  scale,
  shiftRows,
  stackRows,
  tabulate,
  transpose,
} from "../linalg/matrix.js";
import { RowSpace } from "../linalg/row-space.js";
import type { Problem } from "../prepare/problem.js";
import { createRandom } from "../core/random.js";
import { enclosePoints } from "../solvers/kernels/points.js";
import { boundFromVertices, type VertexBound } from "../solvers/kernels/vertices.js";
import { extremeMembers } from "./extremes.js";
import { isPolytope } from "../prepare/kinds.js";
import { fromBody, positionOf } from "../methods/geometry.js";
import type { Member, WeightedPoints } from "../methods/method.js";

/** The search is a heuristic, so there is no use in solving for the weights more finely. */
const WEIGHT_TOLERANCE = 1e-7;
/** The search ends after two rounds that each raise the bound by less. */
const LEAST_GAIN = 1e-5;
/** Without a time limit. In hundreds of dimensions the search would go on gaining for hours. */
const SEARCH_SECONDS = 20;
const MOST_ROUNDS = 40;
const ASCENT_STEPS = 4;

export function supportInBody(problem: Problem, found: VertexBound): WeightedPoints {
  const members = range(found.points.rows).map((k) => ({
    piece: 0,
    offset: 0,
    v: row(found.points, k),
  }));
  const stretch = problem.direct ? 1 : radiusOf(fromBody(problem, found)) / radiusOf(found);
  return { weights: found.weights, members, lowerRadius: stretch * found.lowerRadius };
}

/** `around` is any ellipsoid around the set. */
export async function findSupport(
  problem: Problem,
  around: FrameEllipsoid,
  context: Context,
): Promise<WeightedPoints> {
  if (context.deadline === Infinity)
    context = { ...context, deadline: Date.now() + 1000 * SEARCH_SECONDS };
  if (isPolytope(problem)) {
    const input = { S: problem.bodies[0].rows, tolerance: WEIGHT_TOLERANCE };
    return supportInBody(problem, await boundFromVertices(input, context));
  }
  // One round is needed for any bound at all, so the clock is read only between rounds.
  const untimed = { ...context, deadline: Infinity, onProgress: undefined };
  const random = createRandom(1);
  const K = problem.rank;
  let ellipsoid = triangular(around);
  let support: WeightedPoints = { weights: new Float64Array(0), members: [], lowerRadius: 0 };
  const spanning = await spanningMembers(problem, untimed);
  for (let round = 0, idle = 0; round < MOST_ROUNDS && idle < 2; round++) {
    const starts = stackRows([
      normalised(ellipsoid, positionsOf(problem, support.members)),
      tabulate(2 * K + 8, K, () => random.normal()),
    ]);
    const members = [...spanning, ...support.members];
    for (let piece = 0; piece < problem.pieces.length; piece++) {
      members.push(...(await ascend(problem, piece, ellipsoid, starts, untimed)));
    }
    const found = await enclosePoints(
      { points: positionsOf(problem, members), tolerance: WEIGHT_TOLERANCE },
      untimed,
    );
    idle = found.lowerRadius > (1 + LEAST_GAIN) * support.lowerRadius ? 0 : idle + 1;
    const { weights, lowerRadius } = found;
    support = { weights, members: Array.from(found.support, (k) => members[k]), lowerRadius };
    ellipsoid = found;
    context.onProgress?.({ stage: "lower bound", iteration: round + 1 });
    if (secondsLeft(context) <= 0) break;
  }
  return support;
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
  for (let step = 0, at = starts; step < ASCENT_STEPS; step++) {
    const normals = transpose(solveLowerTransposed(ellipsoid.factor, transpose(at)));
    members = await extremeMembers(problem, piece, normals, context);
    at = normalised(ellipsoid, positionsOf(problem, members));
  }
  return members;
}

/** Points whose affine hull is the whole space: the extremes across the hull of those so far. */
async function spanningMembers(problem: Problem, context: Context): Promise<Member[]> {
  const members: Member[] = [];
  for (
    let across = identity(problem.rank), pass = 0;
    across.rows > 0 && pass < problem.rank;
    pass++
  ) {
    for (let piece = 0; piece < problem.pieces.length; piece++) {
      members.push(
        ...(await extremeMembers(problem, piece, stackRows([across, scale(across, -1)]), context)),
      );
    }
    const points = positionsOf(problem, members);
    across = new RowSpace(shiftRows(points, row(points, 0), -1), 1e-3).outside;
  }
  return members;
}
