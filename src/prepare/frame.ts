import { applyAffine, multiplyAccurately } from "../linalg/lapack.js";
import { addVectors, type Matrix, scale, scaleRows, selectRows } from "../linalg/matrix.js";
import { dense } from "../linalg/sparse.js";
import type { Ball, Rows } from "../sets/normal-form.js";
import type { FrameBall } from "../solvers/kernels/barrier.js";

/** x = origin + basis·v */
export interface Frame {
  origin: Float64Array;
  basis: Matrix;
}

export function rowsInFrame(
  { S, t }: Rows,
  frame: Frame & { rowIndex: number[] },
): { rows: Matrix; slacks: Float64Array } {
  const chosen = selectRows(dense(S), frame.rowIndex);
  const bounds = Float64Array.from(frame.rowIndex, (j) => t[j]);
  const slacks = applyAffine(scale(chosen, -1), frame.origin, bounds);
  const shrink = slacks.map((slack) => 1 / slack);
  return { rows: scaleRows(multiplyAccurately(chosen, frame.basis), shrink), slacks };
}

export function ballInFrame({ Q, q, center }: Ball, { origin, basis }: Frame): FrameBall {
  return { Q: multiplyAccurately(Q, basis), q: applyAffine(Q, addVectors(origin, center, -1), q) };
}
