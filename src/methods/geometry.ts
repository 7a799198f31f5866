// Small measurements that several methods share.

import type { Proof } from "../certificate/proof.js";
import type { FrameEllipsoid } from "../ellipsoid/framed.js";
import { cholesky, logDetCholesky, solveLower } from "../linalg/lapack.js";
import { addVectors, appendColumn, at, type Matrix, row } from "../linalg/matrix.js";
import type { Problem, PreparedPiece } from "../prepare/problem.js";

/** For a triangular factor: M with ‖M z‖ ≤ 1 where this translate of the piece is in the ellipsoid. */
export function partMap(
  { center, factor }: FrameEllipsoid,
  piece: PreparedPiece,
  offset: number,
): Matrix {
  return solveLower(
    factor,
    appendColumn(piece.linear, addVectors(row(piece.offsets, offset), center, -1)),
  );
}

/**
 * No ellipsoid that the forms prove is smaller, if Y = mass·E[z zᵀ] is nonnegative on all of them.
 * Averaging such a proof gives E‖Ax + b‖² ≤ 1, so tr(AΣAᵀ) ≤ 1 for the covariance Σ. By the
 * inequality of the means, the radius is then at least √K·det(Σ)^(1/2K).
 */
export function radiusFromMoments(Y: Matrix): number {
  const K = Y.rows - 1;
  const root = cholesky(Y);
  if (!root) return 0;
  const logDet = logDetCholesky(root) - (K + 1) * Math.log(at(Y, K, K));
  return Math.sqrt(K) * Math.exp(logDet / (2 * K));
}

/** How many proofs a piece needs. */
export function partCount({ bodies, offsets }: PreparedPiece): number {
  return bodies.length > 0 ? offsets.rows : 1;
}

/** For parts that are checked vertex by vertex. */
export function vertexProofs({ pieces }: Pick<Problem, "pieces">): Proof[] {
  return pieces.flatMap((piece) =>
    Array.from({ length: partCount(piece) }, (): Proof => ({ type: "vertices" })),
  );
}
