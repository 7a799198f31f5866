// A list of numbers that no reader takes may be a constraint under a name that we do not know.

import type { Fields } from "../../core/input/fields.js";
import { LIMITS } from "../../core/limits.js";
import { isObject } from "./relaxed.js";

const ROW_FIELDS = ["S", "t", "A", "b"];

const USED_FIELDS = new Map<unknown, readonly string[]>([
  ["polytope", [...ROW_FIELDS, "lower", "upper"]],
  // A result's ellipsoid has several forms of the same thing.
  ["ellipsoid", ["A", "b", "center", "shape", "axes", "thickness"]],
  ["points", ["points"]],
  ["zonotope", ["center", "generators"]],
  ["image", ["C", "d"]],
]);

/** The places of such lists, in the set and in the sets within it. */
export function unusedLists(set: Fields, prefix = "", depth = 0): string[] {
  if (depth > LIMITS.nesting) return [];
  const listsBeside = (fields: Fields, used: readonly string[], place: string): string[] =>
    Object.keys(fields)
      .filter((name) => !used.includes(name) && holdsNumbers(fields[name]))
      .map((name) => place + name);
  const listsWithin = (member: unknown, place: string): string[] =>
    isObject(member) ? unusedLists(member, `${prefix}${place}.`, depth + 1) : [];

  const { equalities, sets } = set;
  return [
    ...listsBeside(set, USED_FIELDS.get(typeOf(set)) ?? [], prefix),
    ...(isObject(equalities) ? listsBeside(equalities, ROW_FIELDS, `${prefix}equalities.`) : []),
    ...listsWithin(set.set, "set"),
    ...(Array.isArray(sets) ? sets.flatMap((each, i) => listsWithin(each, `sets[${i}]`)) : []),
  ];
}

function typeOf({ type, shape }: Fields): unknown {
  if (typeof type === "string") return type.toLowerCase();
  return shape === undefined ? "polytope" : "ellipsoid";
}

/** A vector, in which null may stand for no bound, or a matrix. */
function holdsNumbers(value: unknown): boolean {
  const isVector = (list: unknown): boolean =>
    Array.isArray(list) && list.some((entry) => typeof entry === "number");
  return isVector(value) || (Array.isArray(value) && isVector(value[0]));
}
