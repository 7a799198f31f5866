// A matrix with nothing to say what it is: points, the rows [S t], or S with t from elsewhere.

import { invalidInput } from "../../core/errors.js";
import {
  column,
  type Matrix,
  range,
  selectRows,
  submatrix,
  tabulate,
} from "../../linalg/matrix.js";
import type { SparseInput } from "../../sets/types.js";
import { asDense, type StoredArray } from "../arrays/stored-array.js";
import {
  count,
  pointsReading,
  polytopeReading,
  type Reading,
  type Request,
  shortList,
} from "../reading.js";
import { checkColumnCount } from "../size-checks.js";
import { chooseColumns } from "./columns.js";

/** An array is read as a table is: NaN marks a missing value. */
export function readArray(array: StoredArray, request: Request): Reading {
  const { name, columns, sides, warn } = request;
  if ("entries" in array && sides && !columns) return withSides(array.entries, sides, request);
  const { shape, data, isText, names = [] } = asDense(array, name);
  if (data.length === 0 || isText) throw invalidInput(`${name} holds no numbers.`);
  const [rows = 1, width = 1] = shape;
  if (!columns) checkColumnCount(width, name);
  const chosen = columns ? chooseColumns(columns, width, names, name) : positions(names, request);
  const matrix = chosen
    ? tabulate(rows, chosen.length, (i, j) => data[i * width + chosen[j]])
    : { rows, cols: width, data };
  const isBare = shape.length === 2 && !chosen && names.length === 0;
  if (isBare && request.as !== "polytope" && !request.isPaired && width > rows + 1) {
    warn(
      `${name} is ${rows} × ${width}, and each row is read as a point. Transpose it if the points are its columns.`,
    );
  }
  const complete = completeRows(matrix, request);
  if (names.length === 0)
    return matrixReading(
      complete,
      request,
      chosen?.map((j) => `${j + 1}`),
    );
  return labelledReading(complete, request, chosen?.map((j) => names[j]) ?? names);
}

export function holdsInequalities({ as, sides }: Request): boolean {
  return as === "polytope" || sides !== undefined;
}

/** A scan's records hold colours, normals or intensities beside x, y and z. */
function positions(names: string[], request: Request): number[] | undefined {
  const lower = names.map((name) => name.toLowerCase());
  const axes = ["x", "y", "z"].map((axis) => lower.indexOf(axis));
  if (holdsInequalities(request) || axes.includes(-1) || names.length === 3) return undefined;
  const others = shortList(names.filter((_, j) => !axes.includes(j)));
  request.warn(`${request.name}: used x, y and z, and not ${others}. "columns" can choose them.`);
  return axes;
}

function completeRows(matrix: Matrix, request: Request): Matrix {
  const { name } = request;
  const { rows, cols, data } = matrix;
  const incomplete = new Set<number>();
  for (let k = 0; k < data.length; k++) {
    if (Number.isFinite(data[k])) continue;
    const i = Math.floor(k / cols);
    if (!Number.isNaN(data[k])) throw invalidInput(`${name}, row ${i + 1}: a number is infinite.`);
    incomplete.add(i);
  }
  if (incomplete.size === 0) return matrix;
  if (incomplete.size === rows) throw invalidInput(`${name} has NaN in every row.`);
  const listed = shortList([...incomplete].map((i) => i + 1));
  leaveOutRows(`${count(incomplete.size, "row")} with NaN (counted from 1: ${listed})`, request);
  return selectRows(
    matrix,
    range(rows).filter((i) => !incomplete.has(i)),
  );
}

/** Where two files are paired row by row, leaving one out would pair the others wrongly. */
export function leaveOutRows(which: string, { name, isPaired, warn }: Request): void {
  if (isPaired) throw invalidInput(`${name} has ${which}. With "rhs", every row must be complete.`);
  warn(`${name}: left out ${which}.`);
}

/** `names` are the columns' names or numbers. */
export function matrixReading(matrix: Matrix, request: Request, names?: string[]): Reading {
  const { rows, cols } = matrix;
  checkColumnCount(cols, request.name);
  if (request.sides) return withSides(matrix, request.sides, request);
  if (request.as !== "polytope") {
    const { set, reading } = pointsReading(matrix);
    const source = names && `${cols === 1 ? "column" : "columns"} ${shortList(names)}`;
    return { set, reading: source ? `${reading} (${source})` : reading };
  }
  if (cols < 2) {
    throw invalidInput(`${request.name} has one column of numbers, but rows [S t] need two.`);
  }
  const S = submatrix(matrix, 0, 0, rows, cols - 1);
  const { set, reading } = polytopeReading({ S, t: column(matrix, cols - 1) });
  const t = names ? `column ${names[cols - 1]}` : "the last column";
  return { set, reading: `${reading} (Sx ≤ t, with t from ${t})` };
}

/** The columns' names become the coordinates'. */
export function labelledReading(matrix: Matrix, request: Request, names: string[]): Reading {
  const endsInSides = request.as === "polytope" && !request.sides;
  return {
    ...matrixReading(matrix, request, names),
    labels: endsInSides ? names.slice(0, -1) : names,
  };
}

function withSides(
  S: Matrix | SparseInput,
  sides: NonNullable<Request["sides"]>,
  { name }: Request,
): Reading {
  const { t, source } = sides;
  if (t.length !== S.rows) {
    throw invalidInput(
      `${name} has ${count(S.rows, "row")}, but ${source} has ${count(t.length, "number")}.`,
    );
  }
  const { set, reading } = polytopeReading({ S, t });
  return { set, reading: `${reading} (Sx ≤ t, with t from ${source})` };
}
