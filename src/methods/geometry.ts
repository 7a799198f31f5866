// Small measurements that several methods share.

import type { Proof } from "../certificate/proof.js";
import type { FrameEllipsoid } from "../ellipsoid/framed.js";
import {
  cholesky,
  logDetCholesky,
  multiply,
  timesTranspose,
  solveLower,
} from "../linalg/lapack.js";
import {
  addVectors,
  appendColumn,
  apply,
  at,
  type Matrix,
  row,
  shiftRows,
  transpose,
} from "../linalg/matrix.js";
import type { Problem, RoundPiece } from "../prepare/problem.js";
import type { Member } from "./method.js";

/** The geometric mean of the semi-axes. */
export function radiusOf({ factor }: FrameEllipsoid): number {
  const root = cholesky(timesTranspose(factor));
  return root ? Math.exp(logDetCholesky(root) / (2 * root.rows)) : 0;
}

/** The same ellipsoid with a lower triangular factor. */
export function triangular({ center, factor }: FrameEllipsoid): FrameEllipsoid {
  return { center, factor: cholesky(timesTranspose(factor))! };
}

/** For a triangular factor: M with ‖M z‖ ≤ 1 where this translate of the piece is in the ellipsoid. */
export function partMap(
  { center, factor }: FrameEllipsoid,
  piece: RoundPiece,
  offset: number,
): Matrix {
  return solveLower(
    factor,
    appendColumn(piece.linear, addVectors(row(piece.offsets, offset), center, -1)),
  );
}

/** For a triangular factor: the points in coordinates where the ellipsoid is the unit ball. */
export function normalised({ center, factor }: FrameEllipsoid, points: Matrix): Matrix {
  return transpose(solveLower(factor, transpose(shiftRows(points, center, -1))));
}

/** √K·det(Σ)^(1/2K) for the covariance Σ of the moment matrix Y = mass·E[z zᵀ]. */
export function radiusFromMoments(Y: Matrix): number {
  const K = Y.rows - 1;
  const root = cholesky(Y);
  if (!root) return 0;
  const logDet = logDetCholesky(root) - (K + 1) * Math.log(at(Y, K, K));
  return Math.sqrt(K) * Math.exp(logDet / (2 * K));
}

export function positionOf({ pieces }: Problem, { piece, offset, v }: Member): Float64Array {
  return addVectors(apply(pieces[piece].linear, v), row(pieces[piece].offsets, offset));
}

/** The set is one body under a one-to-one map, so the body's own ellipsoids carry over. */
export function isOneBody({ pieces, rank }: Problem): boolean {
  const [{ bodies, linear, offsets }] = pieces;
  return pieces.length === 1 && bodies.length === 1 && offsets.rows === 1 && linear.cols === rank;
}

export function isPolytope(problem: Problem): boolean {
  return isOneBody(problem) && problem.bodies[0].balls.length === 0;
}

export function isEllipsoid(problem: Problem): boolean {
  const [body] = problem.bodies;
  return isOneBody(problem) && body.rows.rows === 0 && body.balls.length === 1;
}

export function isZonotope({ pieces, bodies }: Problem): boolean {
  return (
    pieces.length === 1 && pieces[0].offsets.rows === 1 && bodies.every(({ source }) => source.cube)
  );
}

export function isCloud({ pieces }: Problem): boolean {
  return pieces.every(({ linear }) => linear.cols === 0);
}

export function hasBalls({ bodies }: Problem): boolean {
  return bodies.some(({ balls }) => balls.length > 0);
}

/** An ellipsoid in the frame of the problem's one body, in the problem's frame. */
export function fromBody(problem: Problem, { center, factor }: FrameEllipsoid): FrameEllipsoid {
  if (problem.direct) return { center, factor };
  return {
    center: positionOf(problem, { piece: 0, offset: 0, v: center }),
    factor: multiply(problem.pieces[0].linear, factor),
  };
}

/** How many proofs a piece needs. */
export function partCount({ bodies, offsets }: RoundPiece): number {
  return bodies.length > 0 ? offsets.rows : 1;
}

/** For parts that are checked vertex by vertex. */
export function vertexProofs({ pieces }: Pick<Problem, "pieces">): Proof[] {
  return pieces.flatMap((piece) =>
    Array.from({ length: partCount(piece) }, (): Proof => ({ type: "vertices" })),
  );
}
