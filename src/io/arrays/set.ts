// Finds the set among the arrays of a .npy, .npz or .mat file, by their names.

import { invalidInput } from "../../core/errors.js";
import { suggest } from "../../core/input/fields.js";
import { range, selectRows, tabulate } from "../../linalg/matrix.js";
import { holdsPolytope, readPolytope } from "./polytope.js";
import type { NamedArrays, NumericArray } from "./binary.js";
import { chooseColumns } from "../columns.js";
import { quote } from "../text/lines.js";
import {
  count,
  matrixReading,
  type Reading,
  refuseOptions,
  type Request,
  shortList,
  zonotopeReading,
} from "../reading.js";
import { checkColumnCount } from "../size-checks.js";
import { Variables } from "./variables.js";

const POINTS = ["points", "vertices", "V", "X"];

/** A bare array, read as a table is: NaN marks a missing value. */
export function readArray({ shape, data, isText }: NumericArray, request: Request): Reading {
  const { name, columns, warn } = request;
  if (data.length === 0 || isText) throw invalidInput(`${name} holds no numbers.`);
  const [rows = 1, width = 1] = shape;
  if (!columns) checkColumnCount(width, name);
  const chosen = columns ? chooseColumns(columns, width, [], name) : undefined;
  let matrix = chosen
    ? tabulate(rows, chosen.length, (i, j) => data[i * width + chosen[j]])
    : { rows, cols: width, data };
  const incomplete = new Set<number>();
  for (let k = 0; k < matrix.data.length; k++) {
    if (Number.isFinite(matrix.data[k])) continue;
    const i = Math.floor(k / matrix.cols);
    if (!Number.isNaN(matrix.data[k]))
      throw invalidInput(`${name}, row ${i + 1}: a number is infinite.`);
    incomplete.add(i);
  }
  if (incomplete.size === rows) throw invalidInput(`${name} has NaN in every row.`);
  if (incomplete.size) {
    const listed = shortList([...incomplete].map((i) => i + 1));
    warn(
      `${name}: left out ${count(incomplete.size, "row")} with NaN (counted from 1: ${listed}).`,
    );
    matrix = selectRows(
      matrix,
      range(rows).filter((i) => !incomplete.has(i)),
    );
  }
  if (shape.length === 2 && !chosen && request.as !== "polytope" && width > rows + 1) {
    warn(
      `${name} is ${rows} × ${width}, and each row is read as a point. Transpose it if the points are its columns.`,
    );
  }
  return matrixReading(
    matrix,
    request,
    chosen?.map((j) => `${j + 1}`),
  );
}

export function readNamedArrays(arrays: NamedArrays, request: Request): Reading {
  const { name, variable, warn } = request;
  if (variable !== undefined && arrays.has(variable))
    return readVariable(arrays, variable, request);
  const keys = [...arrays.keys()];
  if (keys.length === 0) throw invalidInput(`${name} holds no arrays.`);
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
  const { set, reading } = reader(variables, request);
  const unused = keys.filter((key) => key.startsWith(scope) && !variables.used.has(key));
  if (unused.length) warn(`${name}: did not use ${shortList(unused)}.`);
  const sources = [...variables.used].filter((key) =>
    variables.find(key.slice(variables.prefix.length)),
  );
  return { set, reading: `${reading} (from ${shortList(sources)})` };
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
    return readPolytope(found);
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
  const array = new Variables(arrays, "", request.name).get(key);
  const { set, reading } = readArray(array, { ...request, name: `${key} in ${request.name}` });
  return { set, reading: `${reading} (from ${key})` };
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
  if (unused.length) request.warn(`${request.name}: did not use ${shortList(unused)}.`);
  return readVariable(arrays, candidates[0], request);
}
