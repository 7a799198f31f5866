// Checks callers' arrays and copies them. `place` names the value in messages, as in `sets[1].S`.

import { invalidInput, LoewnerError } from "../errors.js";
import { LIMITS } from "../limits.js";
import { type Matrix, zeros } from "../../linalg/matrix.js";

/** A short description of a value, for a message. */
export function describe(value: unknown): string {
  if (value === undefined) return "missing";
  if (typeof value === "string") {
    return `the text ${JSON.stringify(value.length > 40 ? `${value.slice(0, 40)}…` : value)}`;
  }
  if (typeof value === "bigint") return `the BigInt ${value}`;
  if (typeof value === "number" || typeof value === "boolean" || value === null) return `${value}`;
  if (isList(value)) return "an array";
  return typeof value === "object" ? "an object" : `a ${typeof value}`;
}

export function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && "length" in value);
}

export function readNumber(value: unknown, place: string): number {
  if (typeof value === "number" && Number.isFinite(value)) return value;
  throw invalidInput(`${place} must be a finite number, but is ${describe(value)}.`);
}

export function readList(value: unknown, place: string, of: string): ArrayLike<unknown> {
  if (isList(value)) return value;
  throw invalidInput(`${place} must be an array of ${of}, but is ${describe(value)}.`);
}

export function readVector(value: unknown, place: string, length?: number): Float64Array {
  const list = readList(value, place, "numbers");
  if (length !== undefined && list.length !== length) {
    throw invalidInput(`${place} has ${list.length} entries where ${length} are needed.`);
  }
  checkSize(list.length, 1, place);
  const result = new Float64Array(list.length);
  for (let i = 0; i < list.length; i++) {
    const entry = list[i];
    result[i] = Number.isFinite(entry) ? (entry as number) : readNumber(entry, `${place}[${i}]`);
  }
  return result;
}

export function readMatrix(
  value: unknown,
  place: string,
  size: { rows?: number; cols?: number } = {},
): Matrix {
  const result = isFlat(value) ? readFlat(value, place) : readNested(value, place, size.cols);
  if (size.rows !== undefined && result.rows !== size.rows) {
    throw invalidInput(`${place} has ${result.rows} rows where ${size.rows} are needed.`);
  }
  if (size.cols !== undefined && result.cols !== size.cols) {
    throw invalidInput(`${place} has ${result.cols} columns where ${size.cols} are needed.`);
  }
  return result;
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

function checkSize(rows: number, cols: number, place: string): void {
  if (rows <= LIMITS.rows && rows * cols <= LIMITS.entries) return;
  throw new LoewnerError(
    "TOO_LARGE",
    `${place} is ${rows} × ${cols}; the limits are ${LIMITS.rows} rows and ${LIMITS.entries} ` +
      "numbers. Drop redundant rows, or enclose parts and then the union of their ellipsoids.",
  );
}
