import { requireMemory } from "../core/limits.js";
import { applyMagnitudes, type Matrix, selectRows, stackRows, zeros } from "./matrix.js";

/** Compressed rows. Row i has the entries from `start[i]` up to `start[i + 1]`, in rising columns. */
export interface SparseMatrix {
  rows: number;
  cols: number;
  start: Int32Array;
  column: Int32Array;
  value: Float64Array;
}

export type AnyMatrix = Matrix | SparseMatrix;

export function isSparse(A: AnyMatrix): A is SparseMatrix {
  return "start" in A;
}

/** A matrix that is dense already is not copied. */
export function dense(A: AnyMatrix): Matrix {
  if (!isSparse(A)) return A;
  const { rows, cols, start, column, value } = A;
  requireMemory(8 * rows * cols, `A dense ${rows} × ${cols} matrix`, "Use fewer coordinates.");
  const result = zeros(rows, cols);
  for (let i = 0; i < rows; i++) {
    for (let e = start[i]; e < start[i + 1]; e++) result.data[i * cols + column[e]] = value[e];
  }
  return result;
}

/** A matrix that is sparse already is not copied. */
export function sparse(A: AnyMatrix): SparseMatrix {
  if (isSparse(A)) return A;
  const { rows, cols, data } = A;
  let count = 0;
  for (let e = 0; e < data.length; e++) if (data[e] !== 0) count++;
  const result = emptySparse(rows, cols, count);
  for (let i = 0, next = 0; i < rows; i++) {
    for (let j = 0; j < cols; j++) {
      if (data[i * cols + j] === 0) continue;
      result.column[next] = j;
      result.value[next++] = data[i * cols + j];
    }
    result.start[i + 1] = next;
  }
  return result;
}

export function emptySparse(rows: number, cols: number, count: number): SparseMatrix {
  const [column, value] = [new Int32Array(count), new Float64Array(count)];
  return { rows, cols, start: new Int32Array(rows + 1), column, value };
}

/** The result is sparse if any block is. */
export function stackAnyRows(blocks: readonly AnyMatrix[]): AnyMatrix {
  if (!blocks.some(isSparse)) return stackRows(blocks.map(dense));
  const parts = blocks.map(sparse);
  const rows = parts.reduce((total, part) => total + part.rows, 0);
  const count = parts.reduce((total, part) => total + part.value.length, 0);
  const result = emptySparse(rows, blocks[0].cols, count);
  let top = 0;
  for (const part of parts) {
    const first = result.start[top];
    result.column.set(part.column, first);
    result.value.set(part.value, first);
    for (let i = 1; i <= part.rows; i++) result.start[top + i] = first + part.start[i];
    top += part.rows;
  }
  return result;
}

export function selectSparseRows(A: AnyMatrix, indices: ArrayLike<number>): SparseMatrix {
  if (!isSparse(A)) return sparse(selectRows(A, indices));
  let count = 0;
  for (let i = 0; i < indices.length; i++) count += A.start[indices[i] + 1] - A.start[indices[i]];
  const result = emptySparse(indices.length, A.cols, count);
  for (let i = 0; i < indices.length; i++) {
    const [first, end] = [A.start[indices[i]], A.start[indices[i] + 1]];
    result.column.set(A.column.subarray(first, end), result.start[i]);
    result.value.set(A.value.subarray(first, end), result.start[i]);
    result.start[i + 1] = result.start[i] + end - first;
  }
  return result;
}

/** The rows of the identity with these numbers. */
export function unitRows(columns: ArrayLike<number>, cols: number): SparseMatrix {
  const result = emptySparse(columns.length, cols, columns.length);
  result.start.forEach((_, i) => (result.start[i] = i));
  result.column.set(columns);
  result.value.fill(1);
  return result;
}

/** [A x] */
export function appendSparseColumn(A: SparseMatrix, x: Float64Array): SparseMatrix {
  const count = x.reduce((total, entry) => total + (entry === 0 ? 0 : 1), A.value.length);
  const result = emptySparse(A.rows, A.cols + 1, count);
  for (let i = 0, next = 0; i < A.rows; i++) {
    for (let e = A.start[i]; e < A.start[i + 1]; e++) {
      result.column[next] = A.column[e];
      result.value[next++] = A.value[e];
    }
    if (x[i] !== 0) {
      result.column[next] = A.cols;
      result.value[next++] = x[i];
    }
    result.start[i + 1] = next;
  }
  return result;
}

/** |A| |x|: the size of the terms in A x. */
export function termSizes(A: AnyMatrix, x: ArrayLike<number>): Float64Array {
  if (!isSparse(A)) return applyMagnitudes(A, x);
  const result = new Float64Array(A.rows);
  for (let i = 0; i < A.rows; i++) {
    for (let e = A.start[i]; e < A.start[i + 1]; e++) {
      result[i] += Math.abs(A.value[e] * x[A.column[e]]);
    }
  }
  return result;
}

/** Below this share of nonzero entries, elimination keeps a matrix sparse enough to gain by it. */
const SPARSE_SHARE = 0.1;

export function isMostlyZero({ rows, cols, value }: SparseMatrix): boolean {
  return value.length < SPARSE_SHARE * rows * cols;
}
