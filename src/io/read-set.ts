import { invalidInput } from "../core/errors.js";
import { readChoice, readFlag, readObject } from "../core/input/fields.js";
import { describe, readVector } from "../core/input/values.js";
import { type Matrix, toArray, toRows } from "../linalg/matrix.js";
import type { PointsSet, SetInput } from "../sets/types.js";
import { inputName, type Path, readBytes } from "./files.js";
import { readContent } from "./readers.js";
import { type Format, FORMATS, type Reading, type ReadOptions, type Request } from "./reading.js";
import { requireHeap } from "./size-checks.js";

export interface SetFile extends Reading {
  format: Format;
  warnings: string[];
}

const OPTION_NAMES = [
  "format",
  "as",
  "columns",
  "decimal",
  "variable",
  "flat",
  "sparse",
  "rhs",
  "name",
];
const ALIASES: Partial<Record<string, Format>> = {
  ine: "cdd",
  ext: "cdd",
  lrs: "cdd",
  csv: "table",
  tsv: "table",
};
const MOST_WARNINGS = 20;

/** Reads a set from a file, or from standard input for "-". */
export async function readSet(path: Path, options: ReadOptions = {}): Promise<SetFile> {
  // Checked first, so that a wrong option does not wait for standard input.
  checkOptions(options);
  if (path === "-" && options.rhs === "-")
    throw invalidInput("Only one of the matrix and its right-hand sides can be standard input.");
  return parseSet(await readBytes(path), { ...options, name: options.name ?? inputName(path) });
}

export async function parseSet(
  content: Uint8Array | string,
  options: ReadOptions = {},
): Promise<SetFile> {
  checkOptions(options);
  if (typeof content !== "string" && !(content instanceof Uint8Array)) {
    throw invalidInput(`The content must be a string or bytes, but is ${describe(content)}.`);
  }
  const { name = "the input", flat, rhs, decimal } = options;
  const warnings: string[] = [];
  let unsaid = 0;
  const warn = (message: string): void =>
    void (warnings.length < MOST_WARNINGS ? warnings.push(message) : unsaid++);
  const stated = options.format && (ALIASES[options.format] ?? (options.format as Format));
  const sides = rhs === undefined ? undefined : await readSides(rhs, { decimal, warn });
  const request = { ...options, format: stated, sides, isPaired: !!sides, name, warn };
  const { format, set, ...rest } = await readContent(content, request);
  if (unsaid) warnings.push(`${name}: ${unsaid} more warnings are not shown.`);
  return { set: flat ? set : (withRows(set, name) as SetInput), format, ...rest, warnings };
}

function checkOptions(options: ReadOptions): void {
  const fields = readObject(options, "options", OPTION_NAMES);
  const choices = {
    format: [...FORMATS, ...Object.keys(ALIASES)],
    as: ["points", "polytope"],
    decimal: [".", ","],
  };
  for (const [field, allowed] of Object.entries(choices)) {
    if (fields[field] !== undefined) readChoice(fields[field], field, allowed);
  }
  readFlag(fields.flat, "flat");
  readFlag(fields.sparse, "sparse");
  if (fields.rhs !== undefined && fields.as === "points")
    throw invalidInput('"rhs" makes the rows inequalities, so they cannot be read as points.');
  for (const field of ["name", "variable"]) {
    if (fields[field] === undefined || typeof fields[field] === "string") continue;
    throw invalidInput(`${field} must be a string, but is ${describe(fields[field])}.`);
  }
  const items: unknown[] = [fields.columns].flat();
  const isItem = (item: unknown): boolean =>
    typeof item === "number" || (typeof item === "string" && item !== "");
  if (
    fields.columns !== undefined &&
    (typeof fields.columns === "number" || !items.length || !items.every(isItem))
  ) {
    throw invalidInput('columns must list names, numbers or ranges, as in "x,y" or [1, "3-5"].');
  }
}

/** A file of right-hand sides is any bare matrix that has one row or one column. */
async function readSides(
  rhs: NonNullable<ReadOptions["rhs"]>,
  settings: Pick<Request, "decimal" | "warn">,
): Promise<Request["sides"]> {
  if (typeof rhs !== "string" && !(rhs instanceof URL))
    return { t: readVector(rhs, "rhs"), source: "rhs" };
  const name = inputName(rhs);
  const { set, reading } = await readContent(await readBytes(rhs), {
    ...settings,
    name,
    isPaired: true,
  });
  const { rows, cols, data } = Object((set as PointsSet).points) as Matrix;
  if (rows === 1 || cols === 1) return { t: readVector(data, name), source: name };
  throw invalidInput(`${name} must hold one row or one column of numbers, but holds ${reading}.`);
}

/** Turns a reader's flat matrices and vectors into plain arrays. */
function withRows(set: object, name: string): object {
  const convert = (value: unknown): unknown => {
    if (value instanceof Float64Array) return toArray(value);
    if (value instanceof Int32Array) return Array.from(value);
    const { rows, cols, data, t, row } = Object(value) as Matrix & { t?: unknown; row?: unknown };
    if (t instanceof Float64Array || row instanceof Int32Array)
      return withRows(value as object, name);
    if (!(data instanceof Float64Array)) return value;
    // Arrays grow by half plus 16 entries.
    requireHeap(rows * (200 + 12 * cols), name, "Read it with the option flat: true");
    return toRows({ rows, cols, data });
  };
  return Object.fromEntries(Object.entries(set).map(([field, value]) => [field, convert(value)]));
}
