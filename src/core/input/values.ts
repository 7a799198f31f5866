// Checks callers' numbers and lists, and copies them. `place` names the value in messages, as in `sets[1].S`.

import { invalidInput, LoewnerError } from "../errors.js";
import { LIMITS } from "../limits.js";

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

export function checkSize(rows: number, cols: number, place: string): void {
  if (rows <= LIMITS.rows && rows * cols <= LIMITS.entries) return;
  throw new LoewnerError(
    "TOO_LARGE",
    `${place} is ${rows} × ${cols}; the limits are ${LIMITS.rows} rows and ${LIMITS.entries} ` +
      "numbers. Drop redundant rows, or enclose parts and then the union of their ellipsoids.",
  );
}
