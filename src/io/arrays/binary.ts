// What the binary formats share: typed numbers, and unpacking within the size limit.

import { endianness } from "node:os";
import { constants, gunzipSync, inflateRawSync, inflateSync } from "node:zlib";
import { invalidInput, type LoewnerError } from "../../core/errors.js";
import { LIMITS } from "../../core/limits.js";
import { checkMatrixSize, fileTooLarge } from "../size-checks.js";

type Getter = (view: DataView, offset: number, littleEndian: boolean) => number;

/** By NumPy's names: a kind and a size in bytes. */
const GETTERS: Partial<Record<string, Getter>> = {
  b1: (view, offset) => view.getUint8(offset),
  i1: (view, offset) => view.getInt8(offset),
  u1: (view, offset) => view.getUint8(offset),
  i2: (view, offset, little) => view.getInt16(offset, little),
  u2: (view, offset, little) => view.getUint16(offset, little),
  i4: (view, offset, little) => view.getInt32(offset, little),
  u4: (view, offset, little) => view.getUint32(offset, little),
  i8: (view, offset, little) => Number(view.getBigInt64(offset, little)),
  u8: (view, offset, little) => Number(view.getBigUint64(offset, little)),
  f2: (view, offset, little) => fromHalf(view.getUint16(offset, little)),
  f4: (view, offset, little) => view.getFloat32(offset, little),
  f8: (view, offset, little) => view.getFloat64(offset, little),
};

function fromHalf(bits: number): number {
  const [sign, exponent, fraction] = [bits >> 15 ? -1 : 1, (bits >> 10) & 31, bits & 1023];
  if (exponent === 31) return fraction ? NaN : sign * Infinity;
  return sign * (exponent ? (1024 + fraction) * 2 ** (exponent - 25) : fraction * 2 ** -24);
}

export function damaged(name: string, fault: string): LoewnerError {
  return invalidInput(`${name} is damaged: ${fault}.`);
}

export interface NumberType {
  /** In bytes. */
  size: number;
  get: Getter;
}

/** Undefined for a type that is not real. */
export function numberType(name: string): NumberType | undefined {
  const get = Object.hasOwn(GETTERS, name) ? GETTERS[name] : undefined;
  return get && { size: Number(name.slice(1)), get };
}

export function decodeNumbers(
  bytes: Buffer,
  type: string,
  littleEndian: boolean,
  name: string,
): Float64Array {
  const { get, size } = numberType(type) ?? {};
  if (!get || !size || bytes.length % size) throw damaged(name, "it has no whole list of numbers");
  if (bytes.length / size > LIMITS.entries) checkMatrixSize(1, bytes.length / size, name);
  const values = new Float64Array(bytes.length / size);
  if (type === "f8" && littleEndian === (endianness() === "LE")) {
    bytes.copy(new Uint8Array(values.buffer));
    return values;
  }
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  for (let i = 0; i < values.length; i++) values[i] = get(view, i * size, littleEndian);
  return values;
}

/** The number of entries, once the shape is known to be a matrix's and within the limits. */
export function checkShape(shape: number[], name: string): number {
  if (shape.length > 2) {
    throw invalidInput(
      `${name} has shape ${shape.slice(0, 8).join(" × ")}, but a matrix or a vector is needed.`,
    );
  }
  const [rows = 1, cols = 1] = shape;
  checkMatrixSize(rows, Math.max(cols, 1), name);
  checkMatrixSize(1, cols, name);
  return rows * cols;
}

const UNPACKERS = { gzip: gunzipSync, zlib: inflateSync, raw: inflateRawSync };

/** Stops at `limit` bytes with `tooLarge`, so a small file cannot fill the memory. */
export function decompress(
  bytes: Buffer,
  wrapper: keyof typeof UNPACKERS,
  name: string,
  limit: number = LIMITS.binaryFileBytes,
  tooLarge: LoewnerError = fileTooLarge("binary", name),
): Buffer {
  try {
    return UNPACKERS[wrapper](bytes, { maxOutputLength: Math.max(limit, 1), chunkSize: 2 ** 16 });
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === "ERR_BUFFER_TOO_LARGE") throw tooLarge;
    throw damaged(name, `its compressed data cannot be unpacked (${message})`);
  }
}

/** The first bytes that a stream unpacks to, which tell what the rest may be. */
export function peek(bytes: Buffer, wrapper: keyof typeof UNPACKERS): Buffer {
  try {
    return UNPACKERS[wrapper](bytes.subarray(0, 1024), { finishFlush: constants.Z_SYNC_FLUSH });
  } catch {
    return Buffer.alloc(0);
  }
}
