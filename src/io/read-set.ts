// Chooses a reader by a file's content. All but the JSON and cdd readers load on demand.

import { invalidInput } from "../core/errors.js";
import { describe } from "../core/input/values.js";
import { readChoice, readFlag, readObject } from "../core/input/fields.js";
import { LIMITS } from "../core/limits.js";
import { type Matrix, toArray, toRows } from "../linalg/matrix.js";
import type { SetInput } from "../sets/types.js";
import { looksLikeCdd } from "./cdd/syntax.js";
import { readCdd } from "./cdd/cdd.js";
import { asBuffer, binaryKind, decodeText } from "./encoding.js";
import { inputName, type Path, readBytes } from "./files.js";
import { readJsonSet } from "./json-set.js";
import { type Format, FORMATS, type Reading, type ReadOptions, type Request } from "./reading.js";
import { checkFileSize, fileTooLarge, requireHeap } from "./size-checks.js";

export interface SetFile extends Reading {
  format: Format;
  warnings: string[];
}

const OPTION_NAMES = ["format", "as", "columns", "decimal", "variable", "flat", "name"];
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
  const { name = "the input", flat } = options;
  const warnings: string[] = [];
  let unsaid = 0;
  const warn = (message: string): void =>
    void (warnings.length < MOST_WARNINGS ? warnings.push(message) : unsaid++);
  const stated = options.format && (ALIASES[options.format] ?? (options.format as Format));
  const plain = typeof content === "string" ? content : await gunzipped(asBuffer(content), name);
  const { format, set, ...rest } = await read(plain, stated, { ...options, name, warn });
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

async function gunzipped(bytes: Buffer, name: string): Promise<Buffer> {
  if (binaryKind(bytes) !== "gzip") return bytes;
  const { peek, unpack } = await import("./arrays/binary.js");
  const kind = binaryKind(peek(bytes, "gzip")) ? "binary" : "text";
  const limit = kind === "text" ? LIMITS.textFileBytes : LIMITS.binaryFileBytes;
  return unpack(bytes, "gzip", name, limit, fileTooLarge(kind, name));
}

async function read(
  content: Buffer | string,
  stated: Format | undefined,
  request: Request,
): Promise<Reading & { format: Format }> {
  const { name } = request;
  const binary = stated ?? binaryFormat(content, name);
  if (request.variable !== undefined && binary !== "npz" && binary !== "mat") {
    throw invalidInput(`"variable" applies to .npz and .mat files, and ${name} is neither.`);
  }
  if (binary === "npy" || binary === "npz" || binary === "mat") {
    const bytes = typeof content === "string" ? Buffer.from(content) : content;
    return { format: binary, ...(await readBinary(bytes, binary, request)) };
  }
  const text = decodeText(content, name);
  const format = stated ?? textFormat(text, name);
  if (format === "json") return { format, ...(await readJsonSet(text, request)) };
  if (format === "mps")
    return { format, ...(await import("./models/mps.js")).readMps(text, request) };
  if (format === "cdd") return { format, ...readCdd(text, request) };
  return { format, ...(await import("./table/table.js")).readTable(text, request) };
}

function binaryFormat(content: Buffer | string, name: string): Format | undefined {
  if (typeof content === "string") return undefined;
  const kind = binaryKind(content);
  if (kind === "xls") throw invalidInput(`${name} is an office document. Save the sheet as CSV.`);
  if (kind === "hdf5")
    throw invalidInput(`${name} is HDF5. Save its arrays as .npz, or as .mat with -v7.`);
  if (kind === "zip") return "npz";
  if (kind === "npy" || kind === "mat") return kind;
  // Version 4 has no signature, and Octave's own format is text that would pass for a table.
  const head = content.toString("latin1", 0, 256);
  const isOtherMat = /\.mat$/i.test(name) && head.includes("\0");
  return isOtherMat || /^# name: .*\r?\n# type: /m.test(head) ? "mat" : undefined;
}

function textFormat(text: string, name: string): Format {
  const extension = /\.(\w+)(?:\.gz)?$/.exec(name.toLowerCase())?.[1];
  const startsAsJson = /^\s*(?:\{\s*(?:["'}/]|\w+\s*:|$)|\[\s*(?:[[{\]"\d-]|$))/.test(text);
  if (startsAsJson && !/^\s*\[\d+\][^,]/.test(text)) return "json";
  if (extension === "mps" || /^ROWS\s+[NLGE]\s/m.test(text.slice(0, 2 ** 16))) return "mps";
  if (looksLikeCdd(text)) return "cdd";
  if (/\.dat-s$/i.test(name)) throw invalidInput(`${name} is a semidefinite program, not a set.`);
  // A damaged file gets the message of the format that its name promises.
  if (extension === "json") return "json";
  return extension === "ine" || extension === "ext" ? "cdd" : "table";
}

async function readBinary(
  bytes: Buffer,
  format: "npy" | "npz" | "mat",
  request: Request,
): Promise<Reading> {
  const { name } = request;
  checkFileSize(bytes.length, "binary", name);
  const { readArray, readNamedArrays } = await import("./arrays/set.js");
  if (format === "npy")
    return readArray((await import("./arrays/npy.js")).parseNpy(bytes, name), request);
  const parse =
    format === "npz"
      ? (await import("./arrays/npz.js")).parseNpz
      : (await import("./arrays/mat.js")).parseMat;
  return readNamedArrays(parse(bytes, name), request);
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
