// NumPy's .npz, a zip archive of .npy files. It is read here because fflate neither checks the
// checksums nor stops unpacking at a member's declared size.

import { crc32 } from "node:zlib";
import { invalidInput } from "../../core/errors.js";
import { damaged, decompress } from "./binary.js";
import type { NamedArrays } from "./stored-array.js";
import { parseNpy } from "./npy.js";
import { checkFileSize } from "../size-checks.js";

const END_OF_DIRECTORY = "PK\x05\x06";
const DIRECTORY_ENTRY = 0x02014b50;
const ZIP64_LOCATOR = 0x07064b50;
const ZIP64_LOCATOR_BYTES = 20;
const ZIP64_FIELD = 1;
const SEE_ZIP64 = 0xffffffff;
const [STORED, DEFLATED] = [0, 8];

interface Member {
  path: string;
  isEncrypted: boolean;
  method: number;
  checksum: number;
  size: number;
  packed: Buffer;
}

export function parseNpz(bytes: Buffer, name: string): NamedArrays {
  const arrays: NamedArrays = new Map();
  for (const [key, content] of npzMembers(bytes, name)) {
    arrays.set(key, () => parseNpy(content(), `${key} in ${name}`));
  }
  return arrays;
}

/** Each array's .npy bytes, unpacked on demand. */
export function npzMembers(bytes: Buffer, name: string): Map<string, () => Buffer> {
  let members: Member[];
  try {
    members = readDirectory(bytes, name);
  } catch (error) {
    throw error instanceof RangeError ? damaged(name, "its zip directory is cut short") : error;
  }
  if (members.some(({ path }) => path.endsWith(".model")))
    throw invalidInput(`${name} is a 3MF model. Export it as STL, OBJ or PLY.`);
  if (members.some(({ path }) => path === "[Content_Types].xml" || path === "mimetype")) {
    throw invalidInput(`${name} is an office document. Save the sheet as CSV.`);
  }
  const arrays = members.filter(({ path }) => path.endsWith(".npy"));
  if (arrays.length === 0)
    throw invalidInput(`${name} is a zip archive without NumPy arrays. Unpack it first.`);
  checkFileSize(
    arrays.reduce((sum, { size }) => sum + size, 0),
    "binary",
    name,
  );
  return new Map(arrays.map((member) => [member.path.slice(0, -4), () => extract(member, name)]));
}

function readDirectory(bytes: Buffer, name: string): Member[] {
  const end = bytes.lastIndexOf(END_OF_DIRECTORY, undefined, "latin1");
  if (end < 0) throw damaged(name, "it has no zip directory, so it may be cut short");
  const members: Member[] = [];
  const { start: first, length } = locateDirectory(bytes, end);
  let at = first;
  while (bytes.readUInt32LE(at) === DIRECTORY_ENTRY) {
    const extraStart = at + 46 + bytes.readUInt16LE(at + 28);
    const extraEnd = extraStart + bytes.readUInt16LE(at + 30);
    const wide = zip64Values(bytes.subarray(extraStart, extraEnd));
    const [size, packedSize, header] = [24, 20, 42]
      .map((field) => bytes.readUInt32LE(at + field))
      .map((value) => (value === SEE_ZIP64 ? (wide.shift() ?? value) : value));
    const pathEnd = header + 30 + bytes.readUInt16LE(header + 26);
    const start = pathEnd + bytes.readUInt16LE(header + 28);
    const path = bytes.subarray(at + 46, extraStart);
    if (!path.equals(bytes.subarray(header + 30, pathEnd))) {
      throw damaged(name, "its zip directory does not match its members");
    }
    members.push({
      path: path.toString().replace(/\p{Cc}/gu, "?"),
      isEncrypted: (bytes[at + 8] & 1) === 1,
      method: bytes.readUInt16LE(at + 10),
      checksum: bytes.readUInt32LE(at + 16),
      size,
      packed: bytes.subarray(start, start + packedSize),
    });
    at = extraEnd + bytes.readUInt16LE(at + 32);
  }
  if (members.length !== length) {
    throw damaged(name, "its zip directory lacks some members");
  }
  return members;
}

/** A zip64 end record, which a locator before the plain one points to, overrules that. */
function locateDirectory(bytes: Buffer, end: number): { start: number; length: number } {
  const locator = end - ZIP64_LOCATOR_BYTES;
  if (locator < 0 || bytes.readUInt32LE(locator) !== ZIP64_LOCATOR)
    return { start: bytes.readUInt32LE(end + 16), length: bytes.readUInt16LE(end + 10) };
  const wide = (at: number): number => Number(bytes.readBigUInt64LE(at));
  const record = wide(locator + 8);
  return { start: wide(record + 48), length: wide(record + 32) };
}

function zip64Values(extra: Buffer): number[] {
  for (let at = 0; at + 4 <= extra.length; at += 4 + extra.readUInt16LE(at + 2)) {
    if (extra.readUInt16LE(at) !== ZIP64_FIELD) continue;
    const length = Math.min(3, extra.readUInt16LE(at + 2) >> 3);
    return Array.from({ length }, (_, k) => Number(extra.readBigUInt64LE(at + 4 + 8 * k)));
  }
  return [];
}

function extract(
  { path, isEncrypted, method, checksum, size, packed }: Member,
  name: string,
): Buffer {
  if (isEncrypted || (method !== STORED && method !== DEFLATED)) {
    throw invalidInput(`${path} in ${name} is encrypted, or not packed as numpy.savez packs it.`);
  }
  const mismatch = damaged(name, `${path} does not match its size or checksum`);
  const content = method === STORED ? packed : decompress(packed, "raw", name, size, mismatch);
  if (content.length !== size || crc32(content) !== checksum) throw mismatch;
  return content;
}
