import { isUtf8 } from "node:buffer";
import { invalidInput, type LoewnerError } from "../core/errors.js";
import { checkFileSize } from "./size-checks.js";

export type BinaryKind = "npy" | "zip" | "mat" | "gzip" | "hdf5" | "xls";

const SIGNATURES: readonly (readonly [BinaryKind, string])[] = [
  ["npy", "\x93NUMPY"],
  ["zip", "PK\x03\x04"],
  ["zip", "PK\x05\x06"],
  ["gzip", "\x1f\x8b"],
  ["hdf5", "\x89HDF"],
  ["xls", "\xd0\xcf\x11\xe0"],
];

/** Text may have a stray control character, but not a few of them close together. */
// eslint-disable-next-line no-control-regex -- these are what it looks for.
const CONTROLS = /(?:[\x01-\x08\x0e-\x19][^]{0,40}?){4}/;

/** Enough of a file's start for `binaryKind`. */
export const SIGNATURE_BYTES = 128;

/** A view, not a copy. */
export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

export function binaryKind(bytes: Buffer): BinaryKind | undefined {
  const head = bytes.toString("latin1", 0, SIGNATURE_BYTES);
  // A MAT-file opens with free text, and then gives its version and byte order.
  const isMat = ["\0\x01IM", "\x01\0MI", "\0\x02IM", "\x02\0MI"].includes(head.slice(124));
  return isMat ? "mat" : SIGNATURES.find(([, start]) => head.startsWith(start))?.[0];
}

export const [STL_HEADER_BYTES, STL_TRIANGLE_BYTES] = [84, 50];

/** Binary STL has no signature, but its header ends with a count that fixes its length. */
export function isBinaryStl(bytes: Buffer): boolean {
  if (bytes.length < STL_HEADER_BYTES) return false;
  const triangles = bytes.readUInt32LE(STL_HEADER_BYTES - 4);
  return bytes.length === STL_HEADER_BYTES + STL_TRIANGLE_BYTES * triangles;
}

/** Text in UTF-8, UTF-16 or UTF-32, and otherwise Windows-1252, without marks at its ends. */
export function decodeText(content: Buffer | string, name: string): string {
  checkFileSize(content.length, "text", name);
  const text = typeof content === "string" ? content : decode(content, name);
  const start = text.search(/[^\uFEFF]|$/);
  // DOS tools end a file with Ctrl-Z.
  const body = text.slice(start, text.endsWith("\x1a") ? -1 : undefined);
  if (body.includes("\0") || CONTROLS.test(body.slice(0, 1024))) throw notText(name);
  if (!/\S/.test(body)) throw invalidInput(`${name} is empty.`);
  return body;
}

function notText(name: string): LoewnerError {
  return invalidInput(
    `${name} is binary data of an unknown kind, or damaged text. The binary formats that are read ` +
      "are .npy, .npz, .mat, PLY, STL and OFF.",
  );
}

function decode(bytes: Buffer, name: string): string {
  const mark = bytes.toString("hex", 0, 4);
  if (mark === "fffe0000" || mark === "0000feff") return decodeUtf32(bytes, mark[0] === "f", name);
  // Without a mark, the zero bytes of ASCII characters give UTF-16 away.
  const littleEndian = /^(fffe|..00..00)/.test(mark);
  if (littleEndian || /^(feff|00..00..)/.test(mark)) {
    if (bytes.includes("\0\0\0\0")) throw notText(name);
    if (bytes.length % 2) throw invalidInput(`${name} ends in the middle of a UTF-16 character.`);
    return (littleEndian ? bytes : Buffer.from(bytes).swap16()).toString("utf16le");
  }
  // Digits are the same in every code page, so a wrong guess can only garble a name.
  if (mark.startsWith("efbbbf") || isUtf8(bytes)) return bytes.toString("utf8");
  return new TextDecoder("windows-1252").decode(bytes);
}

function decodeUtf32(bytes: Buffer, littleEndian: boolean, name: string): string {
  if (bytes.length % 4) throw invalidInput(`${name} ends in the middle of a UTF-32 character.`);
  const utf16 = Buffer.alloc(bytes.length);
  let length = 0;
  for (let offset = 0; offset < bytes.length; offset += 4) {
    const code = littleEndian ? bytes.readUInt32LE(offset) : bytes.readUInt32BE(offset);
    length += utf16.write(String.fromCodePoint(code > 0x10ffff ? 0xfffd : code), length, "utf16le");
  }
  return utf16.toString("utf16le", 0, length);
}
