// NumPy's .npy: a signature, a version, a Python dictionary with the type and shape, and the data.

import { invalidInput } from "../../core/errors.js";
import { transpose } from "../../linalg/matrix.js";
import { checkShape, damaged, decodeNumbers, type NumericArray, sizeOf } from "./binary.js";
import { binaryKind } from "../encoding.js";
import { quote } from "../text/lines.js";

const HEADER_ALIGNMENT = 64;

export interface NpyParts {
  /** As in "<f8". Empty for records. */
  type: string;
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
  const header = bytes.toString("latin1", start, start + Math.min(length, 2 ** 16));
  const type = /['"]descr['"]\s*:\s*(?:['"]([^'"]*)['"]|\[)/.exec(header);
  const order = /['"]fortran_order['"]\s*:\s*(True|False)/.exec(header);
  const shape = /['"]shape['"]\s*:\s*\(((?:\s*\d+L?\s*,)*(?:\s*\d+L?)?)\s*\)/.exec(header);
  if (!type || !order || !shape) throw damaged(name, "its header lacks the type, order or shape");
  return {
    type: type[1] ?? "",
    shape: shape[1].match(/\d+/g)?.map(Number) ?? [],
    columnMajor: order[1] === "True",
    body: bytes.subarray(start + length),
  };
}

export function parseNpy(bytes: Buffer, name: string): NumericArray {
  const { type, shape, columnMajor, body } = splitNpy(bytes, name);
  const size = /^[<>|=]/.test(type) ? sizeOf(type.slice(1)) : undefined;
  if (!size) {
    throw invalidInput(
      `${name} holds ${type ? `the type ${quote(type)}` : "records"}, but real numbers are ` +
        "needed. Save a plain array of dtype float64.",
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

export function formatNpy(type: string, shape: readonly number[], body: Uint8Array): Buffer {
  const dimensions = shape.map((size) => `${size},`).join(" ");
  const dictionary = `{'descr': '${type}', 'fortran_order': False, 'shape': (${dimensions}), }`;
  const total = HEADER_ALIGNMENT * Math.ceil((dictionary.length + 11) / HEADER_ALIGNMENT);
  const header = Buffer.from(`${`\x93NUMPY\x01\0\0\0${dictionary}`.padEnd(total - 1)}\n`, "latin1");
  header.writeUInt16LE(total - 10, 8);
  return Buffer.concat([header, body]);
}
