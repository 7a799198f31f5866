// Finds the set among the arrays of a .npy, .npz or .mat file, by their names.

import { invalidInput } from "../../core/errors.js";
import { suggest } from "../../core/input/fields.js";
import { readArray } from "../matrices/bare-matrix.js";
import {
  count,
  type Reading,
  refuseOptions,
  type Request,
  shortList,
  zonotopeReading,
} from "../reading.js";
import { quote } from "../text/lines.js";
import { holdsPolytope, readStoredPolytope } from "./polytope.js";
import type { NamedArrays } from "./stored-array.js";
import { reportUnused, warnOfUnused } from "./unused.js";
import { Variables } from "./variables.js";

const POINTS = ["points", "vertices", "V", "X"];

export function readNamedArrays(arrays: NamedArrays, request: Request): Reading {
  const { name, variable } = request;
  if (variable !== undefined && arrays.has(variable))
    return readVariable(arrays, variable, request);
  const keys = [...arrays.keys()];
  if (keys.length === 0) throw invalidInput(`${name} holds no arrays.`);
  if (["format", "shape", "data"].every((key) => arrays.has(key)) && variable === undefined) {
    throw invalidInput(
      `${name} is a SciPy sparse matrix. Save it with scipy.io.mmwrite or savemat.`,
    );
  }
  const prefixes = [...new Set(keys.map((key) => key.slice(0, key.lastIndexOf(".") + 1)))];
  const scope = variable === undefined ? "" : `${variable}.`;
  if (!keys.some((key) => key.startsWith(scope))) {
    const choices = [...prefixes.filter(Boolean).map((prefix) => prefix.slice(0, -1)), ...keys];
    throw invalidInput(
      `${name} has no variable ${quote(variable ?? "")}. ${suggest(variable ?? "", choices)}`,
    );
  }
  const groups = prefixes
    .filter((prefix) => prefix.startsWith(scope))
    .map((prefix) => new Variables(arrays, prefix, name))
    .filter((variables) => readerFor(variables, request));
  const variables =
    groups.length === 1 || (scope && groups[0]?.prefix === scope) ? groups[0] : undefined;
  const reader = variables && readerFor(variables, request);
  if (!variables || !reader) {
    if (groups.length > 1) {
      const places = groups.map(({ prefix }) => prefix.slice(0, -1) || "the top level");
      throw invalidInput(
        `${name} holds several sets, in ${shortList(places)}. Choose one with "variable".`,
      );
    }
    return readLoneMatrix(
      arrays,
      keys.filter((key) => key.startsWith(scope)),
      request,
    );
  }
  const found = reader(variables, request);
  const unused = keys.filter((key) => key.startsWith(scope) && variables.isOverlooked(key));
  // A result's lowerBound is on its radius.
  if (reader === readEllipsoid && variables.has("json")) warnOfUnused(unused, request);
  else reportUnused(arrays, unused, variables.prefix, request);
  const sources = [...variables.used].filter((key) =>
    variables.find(key.slice(variables.prefix.length)),
  );
  return { ...found, reading: `${found.reading} (from ${shortList(sources)})` };
}

type Reader = (variables: Variables, request: Request) => Reading;

function readerFor(variables: Variables, { as }: Request): Reader | undefined {
  // A result has A and b too, but they mean ‖Ax + b‖ ≤ 1.
  if (variables.has("center") && variables.has("shape")) return readEllipsoid;
  if (variables.has("generators")) return readZonotope;
  if (!holdsPolytope(variables)) return undefined;
  if (as === "points" && POINTS.some((name) => variables.has(name))) return undefined;
  return (found, request) => {
    refuseOptions(request, "inequalities", "polytope");
    return readStoredPolytope(found, request);
  };
}

function readEllipsoid(variables: Variables, request: Request): Reading {
  refuseOptions(request, "an ellipsoid");
  const shape = variables.matrix("shape");
  return {
    set: { type: "ellipsoid", center: variables.vector("center", shape.cols), shape },
    reading: `an ellipsoid in ${count(shape.cols, "dimension")}`,
  };
}

function readZonotope(variables: Variables, request: Request): Reading {
  refuseOptions(request, "a zonotope");
  const generators = variables.matrix("generators");
  return zonotopeReading(variables.vector("center", generators.cols), generators);
}

function readVariable(arrays: NamedArrays, key: string, request: Request): Reading {
  const array = new Variables(arrays, "", request.name).stored(key);
  const found = readArray(array, { ...request, name: `${key} in ${request.name}` });
  return { ...found, reading: `${found.reading} (from ${key})` };
}

/** Beside other arrays, only a name that says so makes a matrix the points. */
function readLoneMatrix(arrays: NamedArrays, keys: string[], request: Request): Reading {
  const named = keys.filter((key) => POINTS.includes(key.slice(key.lastIndexOf(".") + 1)));
  const candidates = keys.length === 1 ? keys : named;
  if (candidates.length !== 1) {
    throw invalidInput(
      `${request.name} holds ${shortList(keys)}. A set needs A and b, S and t, Aeq and beq, lb and ` +
        'ub, or a matrix named points. Rename the arrays, or choose a matrix with "variable".',
    );
  }
  const unused = keys.filter((key) => key !== candidates[0]);
  const prefix = candidates[0].slice(0, candidates[0].lastIndexOf(".") + 1);
  // A caller who asks for the points knows of the inequalities beside them.
  if (request.as === "points") warnOfUnused(unused, request);
  else reportUnused(arrays, unused, prefix, request);
  return readVariable(arrays, candidates[0], request);
}
