// Replaces each piece by the sums of its bodies' vertices, and encloses that cloud.

import { withReserve, withShare } from "../../bounds/time-share.js";
import { type Context, secondsLeft } from "../../core/context.js";
import { LIMITS } from "../../core/limits.js";
import { timesTranspose } from "../../linalg/lapack.js";
import { type Matrix, row, submatrix, sum, zeros } from "../../linalg/matrix.js";
import { pairwiseSums, type Problem, type PreparedPiece } from "../../prepare/problem.js";
import type { PreparedBody } from "../../prepare/body.js";
import { listVertices } from "../../solvers/kernels/vertices.js";
import { vertexProofs } from "../geometry.js";
import type { Settings } from "../method.js";
import type { Member } from "../../prepare/placing.js";
import { type Attempt, encloseCorners } from "./corners.js";

/** The check lists the vertices again, and the ellipsoid needs its time too. */
const LISTING_SHARE = 0.4;

/** No enclosure if there are more than `mostListed` sums, or if time runs out. */
export async function encloseByListing(
  problem: Problem,
  settings: Settings,
  context: Context,
  mostListed: number,
): Promise<Attempt> {
  const start = Date.now();
  const limit = Math.min(mostListed, Math.floor(LIMITS.entries / 4 / problem.rank));
  const listing = withShare(context, LISTING_SHARE);
  const lists = await listPieces(problem, limit, listing);
  if (!lists) return { late: secondsLeft(listing) <= 0 };
  const corners = problem.pieces.map((piece, p) => sumsOf(piece, lists[p]));
  const left = withReserve(context, (Date.now() - start) / 1000);
  const found = await encloseCorners(problem, corners, settings, left);
  const support = found.support && {
    ...found.support,
    members: found.support.members.map(({ piece, offset }) =>
      memberAt(piece, lists[piece], offset),
    ),
  };
  return { enclosure: { ...found, proofs: vertexProofs(problem), support } };
}

/** For each piece, the vertices of each of its bodies. */
async function listPieces(
  { bodies, pieces }: Problem,
  limit: number,
  context: Context,
): Promise<Matrix[][] | undefined> {
  const vertices = new Map<PreparedBody, Matrix>();
  for (const body of bodies) {
    const listed =
      body.rows.cols > 0 ? await listVertices({ S: body.rows, limit }, context) : undefined;
    if (listed && !listed.complete) return undefined;
    vertices.set(body, listed?.vertices ?? zeros(1, 0));
  }
  const lists = pieces.map((piece) => piece.bodies.map((body) => vertices.get(body)!));
  const counts = lists.map((own, p) =>
    own.reduce((count, { rows }) => count * rows, pieces[p].offsets.rows),
  );
  return sum(counts) <= limit ? lists : undefined;
}

/** Every offset plus a vertex of each body, with the last body fastest. */
function sumsOf({ linear, offsets }: PreparedPiece, lists: Matrix[]): Matrix {
  let sums = offsets;
  let left = 0;
  for (const list of lists) {
    const map = submatrix(linear, 0, left, linear.rows, list.cols);
    sums = pairwiseSums(sums, timesTranspose(list, map));
    left += list.cols;
  }
  return sums;
}

/** The point at this row of `sumsOf`. */
function memberAt(piece: number, lists: Matrix[], index: number): Member {
  const v: number[] = [];
  for (const list of lists.toReversed()) {
    v.unshift(...row(list, index % list.rows));
    index = Math.floor(index / list.rows);
  }
  return { piece, offset: index, v: Float64Array.from(v) };
}
