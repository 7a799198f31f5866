// MATLAB's Level 5 MAT-file (-v6 and -v7): a 128-byte header and then tagged elements. An array is
// an element whose parts are elements again: flags, dimensions, name and data, column by column.

import { invalidInput } from "../../core/errors.js";
import { checkShape, damaged, decodeNumbers, peek, decompress } from "./binary.js";
import {
  emptyArray,
  fromColumns,
  fromCompressedColumns,
  type NamedArrays,
  notReal,
  type StoredArray,
  textOf,
} from "./stored-array.js";
import { binaryKind } from "../encoding.js";
import { checkFileSize } from "../size-checks.js";

const HEADER_BYTES = 128;
const [MATRIX, COMPRESSED, UTF8] = [14, 15, 16];
const [CELL, STRUCT, OBJECT, CHAR, SPARSE, LAST_NUMERIC, OPAQUE] = [1, 2, 3, 4, 5, 15, 17];
const [COMPLEX_FLAG, LOGICAL_FLAG] = [0x800, 0x200];
const DEEPEST_STRUCT = 16;

/** Element types by number. The last three are UTF-8, UTF-16 and UTF-32. */
const NUMBER_TYPES: Partial<Record<number, string>> = {
  1: "i1",
  2: "u1",
  3: "i2",
  4: "u2",
  5: "i4",
  6: "u4",
  7: "f4",
  9: "f8",
  12: "i8",
  13: "u8",
  16: "u1",
  17: "u2",
  18: "u4",
};

interface Element {
  type: number;
  body: Buffer;
}

export async function parseMat(bytes: Buffer, name: string): Promise<NamedArrays> {
  if (binaryKind(bytes) !== "mat") {
    throw invalidInput(
      `${name} is not a MATLAB file of version 5 or later. In MATLAB or Octave, save it again with the option -v7.`,
    );
  }
  const isHdf5 = bytes[124] + bytes[125] === 2;
  if (isHdf5) return (await import("./mat-hdf5.js")).parseMatHdf5(bytes, name);
  return new MatReader(name, bytes.toString("latin1", 126, 128) === "IM").read(bytes);
}

class MatReader {
  private readonly arrays: NamedArrays = new Map();
  private unpackedBytes = 0;

  constructor(
    private readonly name: string,
    private readonly littleEndian: boolean,
  ) {}

  read(bytes: Buffer): NamedArrays {
    for (const element of this.elements(bytes.subarray(HEADER_BYTES))) {
      this.addVariable(element.type === COMPRESSED ? this.expand(element.body) : element);
    }
    return this.arrays;
  }

  private word(bytes: Buffer, at: number): number {
    if (at + 4 > bytes.length) throw damaged(this.name, "it is cut short");
    return this.littleEndian ? bytes.readUInt32LE(at) : bytes.readUInt32BE(at);
  }

  private *elements(bytes: Buffer): Generator<Element, undefined> {
    for (let at = 0; at < bytes.length;) {
      const tag = this.word(bytes, at);
      // Up to four bytes of data can share eight bytes with their size and type.
      const isSmall = tag >>> 16 !== 0;
      const [start, size] = isSmall ? [at + 4, tag >>> 16] : [at + 8, this.word(bytes, at + 4)];
      if (start + size > bytes.length || (isSmall && size > 4))
        throw damaged(this.name, "it is cut short");
      yield { type: tag & 0xffff, body: bytes.subarray(start, start + size) };
      at += isSmall ? 8 : 8 + (tag === COMPRESSED ? size : 8 * Math.ceil(size / 8));
    }
  }

  private next(parts: Iterator<Element, undefined>): Element {
    const { value } = parts.next();
    if (!value) throw damaged(this.name, "an array lacks one of its parts");
    return value;
  }

  private numbers({ type, body }: Element): Float64Array {
    return decodeNumbers(body, NUMBER_TYPES[type] ?? "", this.littleEndian, this.name);
  }

  /** The element's own tag gives its size, so a bomb is refused before it is unpacked. */
  private expand(packed: Buffer): Element {
    const size = 16 + this.word(peek(packed, "zlib"), 4);
    checkFileSize((this.unpackedBytes += size), "binary", this.name);
    const overrun = damaged(this.name, "a variable is longer than it says");
    return this.next(this.elements(decompress(packed, "zlib", this.name, size, overrun)));
  }

  private addVariable({ type, body }: Element, path: string[] = []): void {
    if (type !== MATRIX) throw damaged(this.name, "it has data where an array should start");
    // An empty field is an element without parts.
    if (body.length === 0) return;
    const parts = this.elements(body);
    const flags = this.word(this.next(parts).body, 0);
    const kind = flags & 0xff;
    const shape = kind === OPAQUE ? [] : Array.from(this.numbers(this.next(parts)).subarray(0, 32));
    if (!shape.every((size) => Number.isInteger(size) && size >= 0)) {
      throw damaged(this.name, "an array has impossible dimensions");
    }
    const ownName = identifier(this.next(parts).body);
    const names = path.length ? path : [ownName];
    const key = names.join(".");
    // MATLAB keeps the data of its objects in a nameless array.
    if (!key) return;
    const isRecord = kind === STRUCT || kind === OBJECT;
    if (isRecord && shape.every((size) => size === 1) && names.length <= DEEPEST_STRUCT) {
      if (kind === OBJECT) this.next(parts);
      return this.addFields(parts, names);
    }
    const isRepeated = this.arrays.has(key);
    this.arrays.set(key, () => {
      if (isRepeated) throw invalidInput(`${this.name} has several arrays named ${key}.`);
      return this.decode(flags, shape, this.contents(body), `${key} in ${this.name}`);
    });
  }

  private addFields(parts: Iterator<Element, undefined>, path: string[]): void {
    const length = this.word(this.next(parts).body, 0);
    const names = this.next(parts).body;
    for (let at = 0; length > 0 && at < names.length; at += length) {
      this.addVariable(this.next(parts), [...path, identifier(names.subarray(at, at + length))]);
    }
  }

  /** An array's parts after its flags, dimensions and name. */
  private contents(body: Buffer): Generator<Element, undefined> {
    const parts = this.elements(body);
    for (let k = 0; k < 3; k++) parts.next();
    return parts;
  }

  private decode(
    flags: number,
    shape: number[],
    parts: Generator<Element, undefined>,
    place: string,
  ): StoredArray {
    const kind = flags & 0xff;
    if (shape.includes(0)) return emptyArray();
    if (kind === CELL) return { shape, texts: Array.from(parts, (cell) => this.text(cell, place)) };
    if (kind < CHAR || kind > LAST_NUMERIC || flags & COMPLEX_FLAG) throw notReal(place);
    const [rows = 1, cols = 1] = shape;
    const data = this.numbers(this.next(parts));
    if (kind === SPARSE) {
      const starts = this.numbers(this.next(parts));
      if (starts.length !== cols + 1) throw damaged(place, "its sparse indices are out of range");
      // MATLAB tags a logical matrix's bytes as doubles, and they are all true anyway.
      const values = flags & LOGICAL_FLAG ? data.map(() => 1) : this.numbers(this.next(parts));
      return fromCompressedColumns(rows, [data, starts, values], place);
    }
    const size = checkShape(shape, place);
    if (data.length !== size) throw damaged(place, `it has ${data.length} entries, not ${size}`);
    return fromColumns(shape, data, kind === CHAR);
  }

  private text({ body }: Element, place: string): string {
    if (body.length === 0) return "";
    if ((this.word(this.next(this.elements(body)).body, 0) & 0xff) !== CHAR) throw notReal(place);
    const { value: characters } = this.contents(body).next();
    if (!characters) return "";
    return characters.type === UTF8 ? characters.body.toString() : textOf(this.numbers(characters));
  }
}

function identifier(bytes: Buffer): string {
  return bytes.toString("latin1", 0, 256).split("\0", 1)[0].replace(/\W/g, "_");
}
