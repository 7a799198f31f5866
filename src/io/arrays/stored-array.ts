// The arrays that NumPy's and MATLAB's files hold.

import { invalidInput, type LoewnerError } from "../../core/errors.js";
import { transpose } from "../../linalg/matrix.js";
import type { SparseInput } from "../../sets/types.js";
import { checkColumnCount, checkMatrixSize } from "../size-checks.js";
import { Triplets } from "../triplets.js";
import { damaged } from "./binary.js";

/** A triplet takes twice the memory of a dense entry, and far more time. */
const SPARSE_SHARE = 0.1;
const LARGE_MATRIX = 2 ** 16;

/** Numbers in row-major order. */
export interface DenseArray {
  shape: number[];
  data: Float64Array;
  /** The numbers are character codes. */
  isText?: boolean;
  /** The columns' names, where the rows are records. */
  names?: string[];
}

/** No entry is given twice. */
export interface SparseArray {
  shape: number[];
  entries: SparseInput;
}

/** A cell array of strings. */
export interface TextList {
  shape: number[];
  texts: string[];
}

export type StoredArray = DenseArray | SparseArray | TextList;

/** Arrays by name, each decoded only when it is used. A struct's field is "struct.field". */
export type NamedArrays = Map<string, () => StoredArray>;

export function isEmpty({ shape }: StoredArray): boolean {
  return shape.includes(0);
}

export function emptyArray(): DenseArray {
  return { shape: [0, 0], data: new Float64Array() };
}

export function asDense(array: StoredArray, place: string): DenseArray {
  if ("texts" in array) throw notReal(place);
  if ("data" in array) return array;
  const { shape, entries } = array;
  if (entries.rows > 1) checkColumnCount(entries.cols, place);
  checkMatrixSize(entries.rows, entries.cols, place);
  const { rows, cols, row, col, value } = entries;
  const data = new Float64Array(rows * cols);
  for (let e = 0; e < value.length; e++) data[row[e] * cols + col[e]] = value[e];
  return { shape, data };
}

/** MATLAB's dense layout. Models often keep a large S so, though nearly all of it is zero. */
export function fromColumns(shape: number[], data: Float64Array, isText: boolean): StoredArray {
  const [rows = 1, cols = 1] = shape;
  if (isText || data.length < LARGE_MATRIX || !hasFewNonzeros(data))
    return { shape, data: transpose({ rows: cols, cols: rows, data }).data, isText };
  const entries = new Triplets();
  for (let k = 0; k < data.length; k++) {
    if (data[k] !== 0) entries.push(k % rows, Math.floor(k / rows), data[k]);
  }
  return { shape, entries: entries.matrix(rows, cols) };
}

export function hasFewNonzeros(data: Float64Array): boolean {
  let spare = SPARSE_SHARE * data.length;
  for (let k = 0; k < data.length; k++) if (data[k] !== 0 && --spare < 0) return false;
  return true;
}

/** MATLAB's sparse layout: each entry's row, each column's first entry, and the values. */
export function fromCompressedColumns(
  rows: number,
  [rowOf, starts, values]: Float64Array[],
  place: string,
): SparseArray {
  const cols = starts.length - 1;
  const isSound =
    starts.every(
      (start, j) => Number.isInteger(start) && (j ? start >= starts[j - 1] : start === 0),
    ) &&
    starts[cols] <= Math.min(rowOf.length, values.length) &&
    rowOf.subarray(0, starts[cols]).every((i) => Number.isInteger(i) && i >= 0 && i < rows);
  if (!isSound || !Number.isInteger(rows) || rows < 0)
    throw damaged(place, "its sparse indices are out of range");
  checkMatrixSize(Math.max(rows, cols), 1, place);
  const entries = new Triplets();
  for (let j = 0; j < cols; j++) {
    // SciPy may store an entry in several parts, which add up.
    const column = new Map<number, number>();
    for (let e = starts[j]; e < starts[j + 1]; e++)
      column.set(rowOf[e], (column.get(rowOf[e]) ?? 0) + values[e]);
    for (const [i, value] of column) entries.push(i, j, value);
  }
  return { shape: [rows, cols], entries: entries.matrix(rows, cols) };
}

export function notReal(place: string): LoewnerError {
  return invalidInput(
    `${place} is not a real matrix. Convert complex numbers, cells, tables and struct arrays first.`,
  );
}

export function textOf(codes: Float64Array): string {
  return Array.from(codes, (code) => String.fromCharCode(code)).join("");
}
