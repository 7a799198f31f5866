import { invalidInput } from "../../core/errors.js";
import { readMatrix } from "../../core/input/matrices.js";
import { describe } from "../../core/input/values.js";
import type { Fields } from "../../core/input/fields.js";
import type { SetInput } from "../../sets/types.js";
import { quote } from "../text/lines.js";
import { unusedLists } from "./unused.js";
import { parseJson } from "./parse.js";
import { isObject, relaxSet, withNumbers } from "./relaxed.js";
import {
  count,
  countConstraints,
  type Reading,
  refuseOptions,
  type Request,
  shortList,
} from "../reading.js";

const LINPROG_FIELDS = ["A_ub", "A_eq", "Aineq", "Aeq", "lb", "ub", "bounds"];

/** The set is not checked here: whatever solves it does that. */
export async function readJsonSet(text: string, request: Request): Promise<Reading> {
  const value = withNumbers(parseJson(text, request.name));
  // A list of right-hand sides is one column.
  const isList =
    request.isPaired && !request.sides && Array.isArray(value) && !Array.isArray(value[0]);
  if (Array.isArray(value) && (isList || Array.isArray(value[0]) || value.length === 0)) {
    const { rows, cols, data } = readMatrix(isList ? [value] : value, request.name);
    const { readArray } = await import("../matrices/bare-matrix.js");
    return readArray({ shape: isList ? [cols] : [rows, cols], data }, request);
  }
  if (!isObject(value)) {
    throw invalidInput(
      `${request.name} must hold one set, such as {"S": [[1], [-1]], "t": [1, 0]}, or an array ` +
        `of rows, but holds ${Array.isArray(value) ? `an array that starts with ${describe(value[0])}` : describe(value)}.`,
    );
  }
  if ("reactions" in value && "metabolites" in value)
    return (await import("../models/cobra-json.js")).readCobraJson(value, request);
  const set = unwrap(value);
  const type = typeOf(set);
  if (type === "polytope" && !("shape" in set) && LINPROG_FIELDS.some((field) => field in set))
    return (await import("./linprog.js")).readLinprog(set, request);
  const reading = describeSet(set);
  refuseOptions(request, reading, type === "points" || type === "polytope" ? type : undefined);
  const unused = unusedLists(set).map(quote);
  if (unused.length) request.warn(`${request.name}: did not use ${shortList(unused)}.`);
  return { set: set as SetInput, reading };
}

function typeOf({ type = "polytope" }: Fields): unknown {
  return typeof type === "string" ? type.toLowerCase() : type;
}

/** Finds the set in a named case, a result or a bare list of points. */
export function unwrap(value: Fields): Fields {
  return relaxSet(findSet(value));
}

function findSet(value: Fields): Fields {
  if (["type", "C", "S", "A"].some((field) => field in value)) return value;
  if (isObject(value.set)) return value.set;
  if (isObject(value.ellipsoid) && "status" in value) {
    const { center, shape, axes } = value.ellipsoid;
    return { type: "ellipsoid", center, ...(shape || !axes ? { shape } : { axes }) };
  }
  return "points" in value ? { type: "points", ...value } : value;
}

function describeSet(set: Fields): string {
  // A sparse or flat matrix states its size.
  const size = (matrix: unknown, side: "rows" | "cols"): number =>
    isObject(matrix) ? Number(matrix[side]) || 0 : 0;
  const length = (list: unknown): number =>
    Array.isArray(list) ? list.length : size(list, "rows");
  const width = (rows: unknown): number =>
    Array.isArray(rows) ? length(rows[0]) : size(rows, "cols");
  const within = (dimension: number): string =>
    dimension ? ` in ${count(dimension, "dimension")}` : "";
  switch (typeOf(set)) {
    case "polytope": {
      const rows = set.S ?? set.A;
      const flat = isObject(set.equalities) ? (set.equalities.S ?? set.equalities.A) : [];
      const bounded = length(set.lower) || length(set.upper);
      const constraints =
        countConstraints(length(rows), length(flat)) + (bounded ? " with bounds" : "");
      return constraints + within(width(rows) || width(flat) || bounded);
    }
    case "points":
      return count(length(set.points), "point") + within(width(set.points));
    case "zonotope":
      return `a zonotope with ${count(length(set.generators), "generator")}${within(length(set.center))}`;
    case "ellipsoid":
      return `an ellipsoid${within(length(set.center) || width(set.A))}`;
    case "image":
      return `an affine image${within(length(set.C))}`;
    case "intersection":
      return `an intersection of ${count(length(set.sets), "set")}`;
    case "union":
      return `a union of ${count(length(set.sets), "set")}`;
    case "sum":
      return `a Minkowski sum of ${count(length(set.sets), "set")}`;
    default:
      return "a set";
  }
}
