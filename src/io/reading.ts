// What the readers of all formats share: their request, their answer and its wording.

import { invalidInput } from "../core/errors.js";
import { column, type Matrix, submatrix, zeros } from "../linalg/matrix.js";
import type { SetInput } from "../sets/types.js";
import { checkColumnCount } from "./size-checks.js";

export const FORMATS = ["json", "cdd", "table", "npy", "npz", "mat", "mps"] as const;
export type Format = (typeof FORMATS)[number];

export interface ReadOptions {
  /** By default the content decides. "ine", "ext" and "lrs" mean "cdd"; "csv" and "tsv", "table". */
  format?: Format | "ine" | "ext" | "lrs" | "csv" | "tsv";
  /** Whether a bare table's rows are points (the default) or inequalities [S t]. */
  as?: "points" | "polytope";
  /** Names, numbers from 1 and ranges, as in "x,y,4-6" or ["x", "y", "4-6"]. */
  columns?: string | readonly (string | number)[];
  /** Settles whether a table's 1,234 or 1.234 is a fraction or a thousand. */
  decimal?: "." | ",";
  /** The matrix or struct to take from a .mat or .npz file that has several. */
  variable?: string;
  /** Gives matrices as `{rows, cols, data}`, which is quicker and smaller than arrays of rows. */
  flat?: boolean;
  /** Stands for the file in messages. */
  name?: string;
}

export interface Request extends Omit<ReadOptions, "format" | "flat"> {
  name: string;
  warn: (message: string) => void;
}

export interface Reading {
  set: SetInput;
  /** How the file was understood, as in "150 points in 4 dimensions (columns a, b, c, d)". */
  reading: string;
  /** The coordinates' names, where the file has them. */
  labels?: string[];
}

export interface DenseRows {
  S: Matrix;
  t: Float64Array;
}

const MOST_LISTED = 8;

export function count(number: number, one: string, many = `${one}s`): string {
  return `${number} ${number === 1 ? one : many}`;
}

export function countConstraints(inequalities: number, equalities: number): string {
  const others = equalities ? ` and ${count(equalities, "equality", "equalities")}` : "";
  return count(inequalities, "inequality", "inequalities") + others;
}

export function shortList(items: readonly (string | number)[]): string {
  const rest = items.length - MOST_LISTED;
  return items.slice(0, MOST_LISTED).join(", ") + (rest > 0 ? ` and ${rest} more` : "");
}

/** An option that cannot take effect is an error, so that nobody believes it did. */
export function refuseOptions(request: Request, what: string, is?: ReadOptions["as"]): void {
  if (request.columns !== undefined) {
    throw invalidInput(`${request.name} holds ${what}, so "columns" does not apply to it.`);
  }
  if (request.as !== undefined && request.as !== is) {
    throw invalidInput(`${request.name} holds ${what}, so it cannot be read as ${request.as}.`);
  }
}

export function pointsReading(points: Matrix): Reading {
  return {
    set: { type: "points", points },
    reading: `${count(points.rows, "point")} in ${count(points.cols, "dimension")}`,
  };
}

export function zonotopeReading(center: Float64Array, generators: Matrix): Reading {
  const { rows, cols } = generators;
  return {
    set: { type: "zonotope", center, generators },
    reading: `a zonotope with ${count(rows, "generator")} in ${count(cols, "dimension")}`,
  };
}

export function polytopeReading(inequalities: DenseRows, equalities?: DenseRows): Reading {
  const { rows, cols } = inequalities.S;
  // An empty array of rows would lose the dimension, so 0 ≤ 1 stands in.
  const stated = rows ? inequalities : { S: zeros(1, cols), t: Float64Array.of(1) };
  const flat = equalities?.t.length ?? 0;
  return {
    set: { type: "polytope", ...stated, ...(flat ? { equalities } : {}) },
    reading: `${countConstraints(rows, flat)} in ${count(cols, "dimension")}`,
  };
}

/** A bare matrix: points, or the rows [S t]. `names` are its columns' names or numbers. */
export function matrixReading(matrix: Matrix, request: Request, names?: string[]): Reading {
  const { rows, cols } = matrix;
  checkColumnCount(cols, request.name);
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
