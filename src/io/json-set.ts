import { invalidInput } from "../core/errors.js";
import { readMatrix } from "../core/input/matrices.js";
import { describe } from "../core/input/values.js";
import type { Fields } from "../core/input/fields.js";
import type { SetInput } from "../sets/types.js";
import { parseJson } from "./json.js";
import { count, countConstraints, type Reading, refuseOptions, type Request } from "./reading.js";

/** The set is not checked here: whatever solves it does that. */
export async function readJsonSet(text: string, request: Request): Promise<Reading> {
  const value = parseJson(text, request.name);
  if (Array.isArray(value) && (Array.isArray(value[0]) || value.length === 0)) {
    const { rows, cols, data } = readMatrix(value, request.name);
    const { readArray } = await import("./arrays/set.js");
    return readArray({ shape: [rows, cols], data }, request);
  }
  if (!isObject(value)) {
    throw invalidInput(
      `${request.name} must hold one set, such as {"S": [[1], [-1]], "t": [1, 0]}, or an array ` +
        `of rows, but holds ${Array.isArray(value) ? `an array that starts with ${describe(value[0])}` : describe(value)}.`,
    );
  }
  if ("reactions" in value && "metabolites" in value)
    return (await import("./models/cobra-json.js")).readCobraJson(value, request);
  const set = unwrap(value);
  const type = set.type ?? "polytope";
  const reading = describeSet(set);
  refuseOptions(request, reading, type === "points" || type === "polytope" ? type : undefined);
  return { set: set as SetInput, reading };
}

export function isObject(value: unknown): value is Fields {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** Finds the set in a named case, a result or a bare list of points. */
export function unwrap(value: Fields): Fields {
  if (["type", "C", "S", "A"].some((field) => field in value)) return value;
  if (isObject(value.set)) return value.set;
  if (isObject(value.ellipsoid) && "status" in value) {
    return { type: "ellipsoid", center: value.ellipsoid.center, shape: value.ellipsoid.shape };
  }
  return "points" in value ? { type: "points", ...value } : value;
}

function describeSet(set: Fields): string {
  const length = (list: unknown): number => (Array.isArray(list) ? list.length : 0);
  const width = (rows: unknown): number => (Array.isArray(rows) ? length(rows[0]) : 0);
  const within = (dimension: number): string =>
    dimension ? ` in ${count(dimension, "dimension")}` : "";
  switch (set.type ?? "polytope") {
    case "polytope": {
      const rows = set.S ?? set.A;
      const flat = isObject(set.equalities) ? (set.equalities.S ?? set.equalities.A) : [];
      return countConstraints(length(rows), length(flat)) + within(width(rows) || width(flat));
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
