// The thread that reads a MATLAB v7.3 file. A variable is a dataset, or a group for a struct or a
// sparse matrix, and the attribute MATLAB_class gives its type.

import { parentPort, workerData } from "node:worker_threads";
import { Dataset, File, Group, ready, type Reference } from "h5wasm";
import { LIMITS } from "../../core/limits.js";

export type Hdf5Variable =
  | { kind: "dense"; shape: number[]; data: Float64Array; isText: boolean }
  | { kind: "sparse"; rows: number; parts: Float64Array[] }
  | { kind: "texts"; texts: string[] }
  | { kind: "empty" | "too large" | "other" };

export type Hdf5Message =
  | { kind: "reading"; bytes: number }
  | { kind: "variable"; key: string; variable: Hdf5Variable }
  | { kind: "done" };

const NUMERIC_CLASS = /^(?:double|single|u?int\d+|logical|char)$/;
/** HDF5's classes of integers and of floating-point numbers. Complex ones are compounds. */
const REAL_TYPES = [0, 1];
/** A cell takes a dataset for each string, which is slow, so only those in use are read. */
const USED_CELLS = ["rxns", "evars", "csense", "dsense"];
const DEEPEST_STRUCT = 16;
/** Deflate packs at most 1032 bytes into one, so a larger dataset is not in the file. */
const BEST_PACKING = 1032;
/** Links can join groups in circles. No entry takes less room in a file than this. */
const LEAST_ENTRY_BYTES = 16;

const content = workerData as Uint8Array;
let bytesLeft: number = LIMITS.binaryFileBytes;
let entriesLeft = content.length / LEAST_ENTRY_BYTES;

function send(message: Hdf5Message): void {
  parentPort?.postMessage(message);
}

function readGroup(group: Group, path: string[]): void {
  for (const field of group.keys()) {
    if (--entriesLeft < 0) throw new Error("The groups form a circle.");
    // MATLAB keeps the contents of cells and objects under such names.
    if (field.startsWith("#")) continue;
    const entity = group.get(field);
    const names = [...path, field.replace(/\W/g, "_")];
    const isStruct = entity instanceof Group && !("MATLAB_sparse" in entity.attrs);
    if (isStruct && names.length <= DEEPEST_STRUCT) readGroup(entity, names);
    else send({ kind: "variable", key: names.join("."), variable: readVariable(entity, field) });
  }
}

function readVariable(entity: unknown, field: string): Hdf5Variable {
  if (entity instanceof Group && "MATLAB_sparse" in entity.attrs) return readSparse(entity);
  if (!(entity instanceof Dataset)) return { kind: "other" };
  // An empty array holds its dimensions in place of data.
  if (Number(entity.attrs.MATLAB_empty?.value)) return { kind: "empty" };
  const type = entity.attrs.MATLAB_class?.value;
  if (type === "cell" && USED_CELLS.includes(field)) return readTexts(entity);
  if (typeof type !== "string" || !NUMERIC_CLASS.test(type)) return { kind: "other" };
  const data = readNumbers(entity);
  if (typeof data === "string") return { kind: data };
  return { kind: "dense", shape: entity.shape ?? [], data, isText: type === "char" };
}

function readSparse(group: Group): Hdf5Variable {
  const parts: Float64Array[] = [];
  for (const name of ["ir", "jc", "data"]) {
    // A matrix of zeros has only jc.
    const part = group.get(name);
    const numbers = part instanceof Dataset ? readNumbers(part) : new Float64Array();
    if (typeof numbers === "string") return { kind: numbers };
    parts.push(numbers);
  }
  return { kind: "sparse", rows: Number(group.attrs.MATLAB_sparse.value), parts };
}

function readTexts(cell: Dataset): Hdf5Variable {
  if (cell.metadata.ref_type !== "object" || !reserve(cell)) return { kind: "other" };
  const texts: string[] = [];
  for (const reference of [cell.value].flat() as Reference[]) {
    const text = readVariable(cell.dereference(reference), "");
    if (text.kind === "empty") texts.push("");
    else if (text.kind === "dense" && text.isText)
      texts.push(Buffer.from(Uint16Array.from(text.data).buffer).toString("utf16le"));
    else return { kind: "other" };
  }
  return { kind: "texts", texts };
}

function readNumbers(dataset: Dataset): Float64Array | "other" | "too large" {
  if (!REAL_TYPES.includes(dataset.metadata.type)) return "other";
  if (!reserve(dataset)) return "too large";
  const value = dataset.value as ArrayLike<number | bigint> | number | bigint;
  if (value instanceof Float64Array) return value;
  const numbers =
    typeof value === "object" ? Float64Array.from(value, Number) : Float64Array.of(Number(value));
  if (numbers.length !== dataset.metadata.total_size) throw new Error("The type is unknown.");
  return numbers;
}

/** Whether the dataset fits in what is left of the limit. */
function reserve({ metadata: { shape, size } }: Dataset): boolean {
  const length = (shape ?? []).reduce((product, extent) => product * extent, 1);
  if (length * size > BEST_PACKING * content.length) throw new Error("The shape is wrong.");
  if (8 * length > bytesLeft) return false;
  bytesLeft -= 8 * length;
  send({ kind: "reading", bytes: 8 * length });
  return true;
}

const library = await ready;
send({ kind: "reading", bytes: content.length });
// Otherwise a failed read is only logged, and leaves arbitrary numbers.
library.activate_throwing_error_handler();
// This file system is in the thread's memory, so links to other files lead nowhere.
library.FS.writeFile("input.mat", content);
readGroup(new File("input.mat", "r"), []);
send({ kind: "done" });
