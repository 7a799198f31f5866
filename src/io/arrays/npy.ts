// NumPy's .npy: a signature, a version, a Python dictionary with the type and shape, and the data.

import { invalidInput } from "../../core/errors.js";
import { transpose } from "../../linalg/matrix.js";
import { checkShape, damaged, decodeNumbers, numberType } from "./binary.js";
import { unpickleNumbers } from "./pickle.js";
import { readRecords } from "./records.js";
import { type DenseArray, emptyArray } from "./stored-array.js";
import { binaryKind } from "../encoding.js";
import { quote } from "../text/lines.js";

const HEADER_ALIGNMENT = 64;

export interface NpyParts {
  /** As in "<f8". Empty for records. */
  type: string;
  /** The list of a record's fields, without its brackets. */
  fields?: string;
  shape: number[];
  columnMajor: boolean;
  body: Buffer;
}

export function splitNpy(bytes: Buffer, name: string): NpyParts {
  if (binaryKind(bytes) !== "npy" || bytes.length < 12)
    throw damaged(name, "it has no .npy header");
  const version = bytes[6];
  if (version < 1 || version > 3) throw damaged(name, `there is no .npy version ${version}`);
  const [start, length] = version === 1 ? [10, bytes.readUInt16LE(8)] : [12, bytes.readUInt32LE(8)];
  const header = bytes.toString(
    version === 3 ? "utf8" : "latin1",
    start,
    start + Math.min(length, 2 ** 16),
  );
  const type = /['"]descr['"]\s*:\s*(?:['"]([^'"]*)['"]|\[(.*)\])/.exec(header);
  const order = /['"]fortran_order['"]\s*:\s*(True|False)/.exec(header);
  const shape = /['"]shape['"]\s*:\s*\(((?:\s*\d+L?\s*,)*(?:\s*\d+L?)?)\s*\)/.exec(header);
  if (!type || !order || !shape) throw damaged(name, "its header lacks the type, order or shape");
  return {
    type: type[1] ?? "",
    fields: type[2],
    shape: shape[1].match(/\d+/g)?.map(Number) ?? [],
    columnMajor: order[1] === "True",
    body: bytes.subarray(start + length),
  };
}

export function parseNpy(bytes: Buffer, name: string): DenseArray {
  const { type, fields, shape, columnMajor, body } = splitNpy(bytes, name);
  if (fields !== undefined) return readRecords(fields, shape, body, name);
  const objects = type === "|O" ? unpickleNumbers(body) : undefined;
  if (objects?.length === checkShape(shape, name)) {
    // A lone None stands for no array.
    return shape.length === 0 && Number.isNaN(objects[0]) ? emptyArray() : { shape, data: objects };
  }
  const size = /^[<>|=]/.test(type) ? numberType(type.slice(1))?.size : undefined;
  if (!size) {
    throw invalidInput(
      `${name} holds the type ${quote(type)}, but real numbers are needed. Save a plain array of ` +
        "dtype float64.",
    );
  }
  const needed = checkShape(shape, name) * size;
  if (body.length !== needed) {
    throw damaged(name, `its shape needs ${needed} bytes of data, but it has ${body.length}`);
  }
  const data = decodeNumbers(body, type.slice(1), type[0] !== ">", name);
  if (!columnMajor || shape.length < 2) return { shape, data };
  return { shape, data: transpose({ rows: shape[1], cols: shape[0], data }).data };
}

/** What goes before an array's data. */
export function npyHeader(type: string, shape: readonly number[]): Buffer {
  const dimensions = shape.map((size) => `${size},`).join(" ");
  const dictionary = `{'descr': '${type}', 'fortran_order': False, 'shape': (${dimensions}), }`;
  const total = HEADER_ALIGNMENT * Math.ceil((dictionary.length + 11) / HEADER_ALIGNMENT);
  const header = Buffer.from(`${`\x93NUMPY\x01\0\0\0${dictionary}`.padEnd(total - 1)}\n`, "latin1");
  header.writeUInt16LE(total - 10, 8);
  return header;
}
