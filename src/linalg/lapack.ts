import { callRoutine } from "../runtime/addon.js";
import { appendColumn, asColumn, at, type Matrix, scaleRows } from "./matrix.js";

declare module "../runtime/routines.js" {
  interface Routines {
    multiply(input: { A: Matrix; B: Matrix; transposeA?: boolean; transposeB?: boolean }): {
      result: Matrix;
    };
    multiplyAccurately(input: { A: Matrix; B: Matrix; everyEntry?: boolean }): { result: Matrix };
    cholesky(input: { A: Matrix }): { result?: Matrix };
    solveTriangular(input: { L: Matrix; B: Matrix; transpose?: boolean }): { result: Matrix };
    symmetricEigen(input: { A: Matrix }): { values: Float64Array; vectors: Matrix };
    jacobiSvd(input: { A: Matrix }): { left: Matrix; values: Float64Array; right: Matrix };
    pivotedLq(input: { A: Matrix }): { order: Int32Array; L: Matrix; Q: Matrix };
  }
}

/** A B */
export function multiply(A: Matrix, B: Matrix): Matrix {
  return callRoutine("multiply", { A, B }).result;
}

/** Aᵀ B */
export function transposeTimes(A: Matrix, B: Matrix = A): Matrix {
  return callRoutine("multiply", { A, B, transposeA: true }).result;
}

/** A Bᵀ */
export function timesTranspose(A: Matrix, B: Matrix = A): Matrix {
  return callRoutine("multiply", { A, B, transposeB: true }).result;
}

/** A B with every row accurate relative to its own size, however much its terms cancel. */
export function multiplyAccurately(A: Matrix, B: Matrix): Matrix {
  return callRoutine("multiplyAccurately", { A, B }).result;
}

/** A B with every entry summed in twice the working precision. Some thirty times slower. */
export function multiplyCompensated(A: Matrix, B: Matrix): Matrix {
  return callRoutine("multiplyAccurately", { A, B, everyEntry: true }).result;
}

/** A x + b, summed in twice the working precision. */
export function applyAffine(A: Matrix, x: ArrayLike<number>, b: Float64Array): Float64Array {
  const lifted = new Float64Array(x.length + 1).fill(1);
  lifted.set(x);
  return multiplyCompensated(appendColumn(A, b), asColumn(lifted)).data;
}

/** The lower triangular L with A = L Lᵀ, if A is positive definite. */
export function cholesky(A: Matrix): Matrix | undefined {
  return callRoutine("cholesky", { A }).result;
}

/** log det(L Lᵀ) */
export function logDetCholesky(L: Matrix): number {
  let sum = 0;
  for (let i = 0; i < L.rows; i++) sum += Math.log(Math.abs(at(L, i, i)));
  return 2 * sum;
}

/** L⁻¹ B */
export function solveLower(L: Matrix, B: Matrix): Matrix {
  return callRoutine("solveTriangular", { L, B }).result;
}

/** L⁻ᵀ B */
export function solveLowerTransposed(L: Matrix, B: Matrix): Matrix {
  return callRoutine("solveTriangular", { L, B, transpose: true }).result;
}

/** (L Lᵀ)⁻¹ B */
export function solveCholesky(L: Matrix, B: Matrix): Matrix {
  return solveLowerTransposed(L, solveLower(L, B));
}

/** Rising eigenvalues, and the eigenvectors as rows. */
export function symmetricEigen(A: Matrix): { values: Float64Array; vectors: Matrix } {
  return callRoutine("symmetricEigen", { A });
}

/** G with GᵀG the nearest semidefinite matrix to A. */
export function clippedRoot(A: Matrix): Matrix {
  const { values, vectors } = symmetricEigen(A);
  return scaleRows(
    vectors,
    values.map((value) => Math.sqrt(Math.max(0, value))),
  );
}

/**
 * A = leftᵀ diag(values) right, for A with no more rows than columns. The values fall, and the
 * small ones stay accurate however the rows are scaled.
 */
export function jacobiSvd(A: Matrix): { left: Matrix; values: Float64Array; right: Matrix } {
  return callRoutine("jacobiSvd", { A });
}

/** Row `order[i]` of A is row i of L Q. Q is square and orthogonal, and |Lᵢᵢ| falls. */
export function pivotedLq(A: Matrix): { order: Int32Array; L: Matrix; Q: Matrix } {
  return callRoutine("pivotedLq", { A });
}
