// What the readers of all formats share: their request, their answer and its wording.

import { invalidInput } from "../core/errors.js";
import { type Matrix, zeros } from "../linalg/matrix.js";
import type { SetInput, SparseInput } from "../sets/types.js";

export const FORMATS = [
  "json",
  "cdd",
  "table",
  "npy",
  "npz",
  "mat",
  "mps",
  "lp",
  "sbml",
  "mtx",
  "obj",
  "ply",
  "stl",
  "off",
] as const;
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
  /** Lets .mat and .npz files give sparse matrices, and `lower` and `upper` in place of rows. */
  sparse?: boolean;
  /** The t of Sx ≤ t, as numbers or as their file, for a file that holds S alone. */
  rhs?: string | URL | ArrayLike<number>;
  /** Stands for the file in messages. */
  name?: string;
}

export interface Request extends Omit<ReadOptions, "format" | "flat" | "rhs"> {
  /** Only if the caller states it. */
  format?: Format;
  /** What `rhs` holds, and what to call it. */
  sides?: { t: Float64Array; source: string };
  /** The file is a matrix or its right-hand sides, whose rows belong together. */
  isPaired?: boolean;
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

/** The rows Sx ≤ t, or Sx = t, as a file states them. */
export interface StatedRows<Stored = Matrix | SparseInput> {
  S: Stored;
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
  const option = request.columns !== undefined ? "columns" : request.sides && "rhs";
  if (option) {
    throw invalidInput(`${request.name} holds ${what}, so "${option}" does not apply to it.`);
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

export function polytopeReading(inequalities: StatedRows, equalities?: StatedRows): Reading {
  const { rows, cols } = inequalities.S;
  // An empty array of rows would lose the dimension, so 0 ≤ 1 stands in.
  const stated = rows ? inequalities : { S: zeros(1, cols), t: Float64Array.of(1) };
  const flat = equalities?.t.length ?? 0;
  return {
    set: { type: "polytope", ...stated, ...(flat ? { equalities } : {}) },
    reading: `${countConstraints(rows, flat)} in ${count(cols, "dimension")}`,
  };
}
