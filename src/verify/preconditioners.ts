// Changes of coordinates that help a check along. No proof rests on their accuracy.

import { cholesky, solveLowerTransposed } from "../linalg/lapack.js";
import { at, identity, type Matrix, row, symmetrise, transpose } from "../linalg/matrix.js";
import { callRoutine } from "../runtime/addon.js";

declare module "../runtime/routines.js" {
  interface Routines {
    orthonormalRows(input: { A: Matrix }): { L: Matrix; Q: Matrix };
  }
}

/** A = L Q, with a lower triangular L and orthonormal rows in Q. */
export function orthonormalRows(A: Matrix): { L: Matrix; Q: Matrix } {
  return callRoutine("orthonormalRows", { A });
}

/** Each pass of `whitening` gains about twelve digits of conditioning. */
export const WHITENING_PASSES = 3;

/** An upper triangular T with TᵀHT near the identity, unless H is plainly not definite. */
export function whitening(H: Matrix): Matrix | undefined {
  const raised = symmetrise(H);
  for (let i = 0; i < H.rows; i++) {
    raised.data[i * (H.rows + 1)] = at(H, i, i) * (1 + 4 * H.rows * Number.EPSILON);
  }
  const root = raised.data.every(Number.isFinite) && cholesky(raised);
  return root ? invertTransposed(root) : undefined;
}

/** A T with A T nearly orthogonal, unless A is plainly singular. */
export function orthogonalising(A: Matrix): Matrix | undefined {
  return invertTransposed(orthonormalRows(transpose(A)).L);
}

/** Of a square matrix. If that is singular, the entries may not be finite. */
export function roughlyInverted(A: Matrix): Matrix {
  const { L, Q } = orthonormalRows(transpose(A));
  return solveLowerTransposed(L, Q);
}

/** Exactly upper triangular with no zero on its diagonal, and so invertible. */
function invertTransposed(L: Matrix): Matrix | undefined {
  const T = solveLowerTransposed(L, identity(L.rows));
  for (let i = 0; i < T.rows; i++) {
    const entries = row(T, i).fill(0, 0, i);
    if (entries[i] === 0 || !entries.every(Number.isFinite)) return undefined;
  }
  return T;
}
