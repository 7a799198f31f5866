// A JSON object with the names of linprog's arguments, read as a file of those arrays is.

import { invalidInput } from "../../core/errors.js";
import type { Fields } from "../../core/input/fields.js";
import { isSparseInput, readSparse } from "../../core/input/sparse.js";
import { describe } from "../../core/input/values.js";
import { readNamedArrays } from "../arrays/set.js";
import { emptyArray, type StoredArray } from "../arrays/stored-array.js";
import type { Reading, Request } from "../reading.js";
import { asTriplets } from "../triplets.js";
import { withNumbers } from "./relaxed.js";

export function readLinprog(fields: Fields, request: Request): Reading {
  const entries = Object.entries(fields).filter(([field]) => field !== "type");
  const arrays = entries.map(([field, value]) => {
    const key = field.replace(/\W/g, "_");
    return [key, () => asArray(withNumbers(value), key, `${key} in ${request.name}`)] as const;
  });
  return readNamedArrays(new Map(arrays), request);
}

function asArray(value: unknown, field: string, place: string): StoredArray {
  if (value === null) return emptyArray();
  if (isSparseInput(value)) {
    const entries = asTriplets(readSparse(value, place));
    return { shape: [entries.rows, entries.cols], entries };
  }
  if (typeof value === "string") return { shape: [1], texts: [value] };
  const list: unknown[] = Array.isArray(value) ? value : [value];
  const [first] = list;
  const isRow = (item: unknown): boolean =>
    Array.isArray(item) && item.length === (first as unknown[]).length;
  if (Array.isArray(first) && !list.every(isRow))
    throw invalidInput(`${place} has rows of different lengths.`);
  // Null is no bound.
  const absent = /^(?:lb|lower)$/i.test(field)
    ? -Infinity
    : /^(?:ub|upper)$/i.test(field)
      ? Infinity
      : NaN;
  const data = Float64Array.from(Array.isArray(first) ? list.flat() : list, (entry) => {
    if (typeof entry === "number" || entry === null) return entry ?? absent;
    throw invalidInput(`${place} must hold numbers, but has ${describe(entry)}.`);
  });
  return { shape: Array.isArray(first) ? [list.length, first.length] : [list.length], data };
}
