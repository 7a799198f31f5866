// Checks callers' matrices and copies them.

import { type Matrix, zeros } from "../../linalg/matrix.js";
import { type AnyMatrix, dense } from "../../linalg/sparse.js";
import { invalidInput } from "../errors.js";
import { isSparseInput, readSparse } from "./sparse.js";
import { checkSize, isList, readList, readNumber } from "./values.js";

interface Size {
  rows?: number;
  cols?: number;
}

export function readMatrix(value: unknown, place: string, size: Size = {}): Matrix {
  const result = readAnyMatrix(value, place, size);
  checkSize(result.rows, result.cols, place);
  return dense(result);
}

/** A sparse matrix stays sparse. */
export function readAnyMatrix(value: unknown, place: string, size: Size = {}): AnyMatrix {
  const result = readAsGiven(value, place, size);
  if (size.rows !== undefined && result.rows !== size.rows) {
    throw invalidInput(`${place} has ${result.rows} rows where ${size.rows} are needed.`);
  }
  if (size.cols !== undefined && result.cols !== size.cols) {
    throw invalidInput(`${place} has ${result.cols} columns where ${size.cols} are needed.`);
  }
  return result;
}

function readAsGiven(value: unknown, place: string, { cols }: Size): AnyMatrix {
  if (isSparseInput(value)) return readSparse(value, place);
  return isFlat(value) ? readFlat(value, place) : readNested(value, place, cols);
}

function isFlat(value: unknown): value is Matrix {
  return typeof value === "object" && value !== null && isList((value as Matrix).data);
}

function readFlat({ rows, cols, data }: Matrix, place: string): Matrix {
  const isCount = (count: number): boolean => Number.isInteger(count) && count >= 0;
  if (!isCount(rows) || !isCount(cols) || data.length !== rows * cols) {
    throw invalidInput(`${place}.data must hold ${place}.rows × ${place}.cols numbers.`);
  }
  checkSize(rows, cols, place);
  for (let i = 0; i < data.length; i++) {
    if (!Number.isFinite(data[i])) {
      readNumber(data[i], `${place}[${Math.floor(i / cols)}][${i % cols}]`);
    }
  }
  return { rows, cols, data: new Float64Array(data) };
}

function readNested(value: unknown, place: string, colsIfEmpty = 0): Matrix {
  const list = readList(value, place, "rows");
  const cols = list.length ? readList(list[0], `${place}[0]`, "numbers").length : colsIfEmpty;
  checkSize(list.length, cols, place);
  const result = zeros(list.length, cols);
  const { data } = result;
  for (let i = 0; i < list.length; i++) {
    const values = list[i];
    if (!isList(values) || values.length !== cols) {
      const { length } = readList(values, `${place}[${i}]`, "numbers");
      throw invalidInput(`${place}[${i}] has ${length} entries, but ${place}[0] has ${cols}.`);
    }
    for (let j = 0; j < cols; j++) {
      const entry = values[j];
      data[i * cols + j] = Number.isFinite(entry)
        ? (entry as number)
        : readNumber(entry, `${place}[${i}][${j}]`);
    }
  }
  return result;
}
