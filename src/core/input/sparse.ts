import { emptySparse, type SparseMatrix } from "../../linalg/sparse.js";
import { invalidInput, LoewnerError } from "../errors.js";
import { LIMITS } from "../limits.js";
import { describe, readVector } from "./values.js";

/** One entry for each nonzero, counted from 0 and in any order. */
export interface SparseInput {
  rows: number;
  cols: number;
  row: ArrayLike<number>;
  col: ArrayLike<number>;
  value: ArrayLike<number>;
}

export function isSparseInput(value: unknown): value is SparseInput {
  if (typeof value !== "object" || value === null || "data" in value) return false;
  return "row" in value || "col" in value || "value" in value;
}

export function readSparse(input: SparseInput, place: string): SparseMatrix {
  const [rows, cols] = [
    readCount(input.rows, `${place}.rows`),
    readCount(input.cols, `${place}.cols`),
  ];
  const value = readVector(input.value, `${place}.value`);
  const row = readIndices(input.row, `${place}.row`, value.length, rows);
  const col = readIndices(input.col, `${place}.col`, value.length, cols);
  const given = new Int32Array(value.length).map((_, e) => e);
  const order = sortedBy(row, rows, sortedBy(col, cols, given));
  for (let k = 1; k < order.length; k++) {
    const [a, b] = [order[k - 1], order[k]];
    // Some tools add repeated entries and others keep the last, so neither is assumed.
    if (row[a] !== row[b] || col[a] !== col[b]) continue;
    throw invalidInput(
      `${place} gives row ${row[a]}, column ${col[a]} twice, as entries ${a} and ${b}.`,
    );
  }
  const nonzero = order.filter((e) => value[e] !== 0);
  const result = emptySparse(rows, cols, nonzero.length);
  nonzero.forEach((e, k) => {
    result.start[row[e] + 1]++;
    result.column[k] = col[e];
    result.value[k] = value[e];
  });
  for (let i = 0; i < rows; i++) result.start[i + 1] += result.start[i];
  return result;
}

/** A counting sort of entries by their keys, which are below `end`. Equal keys keep their order. */
function sortedBy(key: Float64Array, end: number, entries: Int32Array): Int32Array {
  const next = new Int32Array(end + 1);
  for (const e of entries) next[key[e] + 1]++;
  for (let k = 0; k < end; k++) next[k + 1] += next[k];
  const sorted = new Int32Array(entries.length);
  for (const e of entries) sorted[next[key[e]]++] = e;
  return sorted;
}

function readCount(count: number, place: string): number {
  if (!Number.isInteger(count) || count < 0) {
    throw invalidInput(`${place} must be a whole number, but is ${describe(count)}.`);
  }
  if (count <= LIMITS.rows) return count;
  throw new LoewnerError("TOO_LARGE", `${place} is ${count}, and the limit is ${LIMITS.rows}.`);
}

function readIndices(value: unknown, place: string, length: number, end: number): Float64Array {
  const indices = readVector(value, place, length);
  const odd = indices.findIndex((index) => !Number.isInteger(index) || index < 0 || index >= end);
  if (odd < 0) return indices;
  throw invalidInput(
    `${place}[${odd}] must be a whole number from 0 to ${end - 1}, but is ${indices[odd]}.`,
  );
}
