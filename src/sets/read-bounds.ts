import { invalidInput, LoewnerError } from "../core/errors.js";
import { describe, readList } from "../core/input/values.js";
import { emptySparse } from "../linalg/sparse.js";
import type { Rows } from "./normal-form.js";

/** The row sign·x[column] ≤ side, or = side. */
interface BoundRow {
  column: number;
  sign: number;
  side: number;
}

/** `absent` is the infinity that stands for no bound, as null does. */
export function readBound(
  value: unknown,
  place: string,
  dimension: number,
  absent: number,
): Float64Array {
  if (value === undefined || value === null) return new Float64Array(dimension).fill(absent);
  const list = readList(value, place, "numbers");
  if (list.length !== dimension) {
    throw invalidInput(`${place} has ${list.length} entries where ${dimension} are needed.`);
  }
  return Float64Array.from(list, (entry, k) => {
    if (entry === null) return absent;
    if (entry === -absent) {
      throw new LoewnerError("EMPTY_SET", `${place}[${k}] is ${-absent}, which no point meets.`);
    }
    if (typeof entry === "number" && !Number.isNaN(entry)) return entry;
    throw invalidInput(`${place}[${k}] must be a number or null, but is ${describe(entry)}.`);
  });
}

/**
 * Certificates number these rows after the polytope's own: a coordinate at a time, its finite lower
 * bound and then its finite upper one. Bounds that are equal make one equality.
 */
export function boundRows(
  lower: Float64Array,
  upper: Float64Array,
): { inequalities: Rows; equalities: Rows } {
  const inequalities: BoundRow[] = [];
  const equalities: BoundRow[] = [];
  lower.forEach((least, column) => {
    const most = upper[column];
    if (least === most) return void equalities.push({ column, sign: 1, side: most });
    if (least > -Infinity) inequalities.push({ column, sign: -1, side: 0 - least });
    if (most < Infinity) inequalities.push({ column, sign: 1, side: most });
  });
  return {
    inequalities: asRows(inequalities, lower.length),
    equalities: asRows(equalities, lower.length),
  };
}

function asRows(bounds: BoundRow[], dimension: number): Rows {
  const S = emptySparse(bounds.length, dimension, bounds.length);
  bounds.forEach(({ column, sign }, j) => {
    S.start[j + 1] = j + 1;
    S.column[j] = column;
    S.value[j] = sign;
  });
  return { S, t: Float64Array.from(bounds, ({ side }) => side) };
}
