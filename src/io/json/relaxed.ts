// Accepts what other programs write for a set's numbers, where it can only mean one thing.

import type { Fields } from "../../core/input/fields.js";
import { LIMITS } from "../../core/limits.js";
import { parseExtended } from "../text/numbers.js";

const NUMERIC_FIELDS = new Set([
  ...["S", "t", "A", "b", "lower", "upper", "center", "shape", "axes", "points", "generators"],
  ...["C", "d", "rows", "cols", "data", "row", "col", "value"],
]);

export function isObject(value: unknown): value is Fields {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** Changes the parsed value in place, since it may fill much of the heap. */
export function relaxSet(set: Fields, depth = 0): Fields {
  for (const fields of [set, set.equalities].filter(isObject)) {
    readNumericFields(fields);
    for (const matrix of Object.values(fields).filter(isMatrixObject)) readNumericFields(matrix);
  }
  const isPolytope =
    typeof set.type === "string" ? /^polytope$/i.test(set.type) : !("shape" in set);
  if (isPolytope) openInfiniteRows(set.S ?? set.A, set.S ? set.t : set.b);
  const members = depth < LIMITS.nesting ? [set.set, set.sets].flat().filter(isObject) : [];
  for (const member of members) relaxSet(member, depth + 1);
  return set;
}

function isMatrixObject(value: unknown): value is Fields {
  return isObject(value) && "rows" in value && "cols" in value;
}

function readNumericFields(fields: Fields): void {
  for (const field of Object.keys(fields)) {
    if (NUMERIC_FIELDS.has(field)) fields[field] = withNumbers(fields[field]);
  }
}

/** A row whose side is +∞ always holds. It becomes 0 ≤ 1, so that the others keep their numbers. */
function openInfiniteRows(S: unknown, t: unknown): void {
  if (!Array.isArray(t) || !t.includes(Infinity)) return;
  const { row, value, data, cols } = isObject(S) ? S : ({} as Fields);
  const clear = (list: unknown, rowOf: (k: number) => unknown): void => {
    if (!Array.isArray(list)) return;
    for (let k = 0; k < list.length; k++) if (t[Number(rowOf(k))] === Infinity) list[k] = 0;
  };
  if (Array.isArray(S)) S.forEach((normal, i) => clear(normal, () => i));
  if (Array.isArray(row)) clear(value, (k) => row[k]);
  clear(data, (k) => Math.floor(k / Number(cols)));
  for (let i = 0; i < t.length; i++) if (t[i] === Infinity) t[i] = 1;
}

/** Reads strings as numbers in a value, a list or a list of rows. Others stay, to be reported. */
export function withNumbers(value: unknown, depth = 0): unknown {
  if (typeof value === "string") {
    const number = parseExtended(value.trim());
    return Number.isNaN(number) ? value : number;
  }
  if (!Array.isArray(value) || depth === 2) return value;
  for (let k = 0; k < value.length; k++) {
    if (typeof value[k] !== "number") value[k] = withNumbers(value[k], depth + 1);
  }
  return value;
}
