// PLY: a header that declares elements and their properties, and then each element's records.

import { invalidInput } from "../../core/errors.js";
import { damaged, type NumberType, numberType } from "../arrays/binary.js";
import { decodeText } from "../encoding.js";
import type { Reading, Request } from "../reading.js";
import { Lines, quote } from "../text/lines.js";
import { NumberList } from "../text/numbers.js";
import { meshReading, readCoordinate } from "./vertices.js";

interface Property {
  name: string;
  type: NumberType;
  /** The type of a list's length. */
  lengthType?: NumberType;
}

interface Element {
  name: string;
  count: number;
  properties: Property[];
}

/** The numbers of the records, in either encoding. */
interface Body {
  startRecord(): void;
  next(type: NumberType): number;
  skip(type: NumberType, count: number): void;
  endRecord(): void;
  end(): void;
}

/** PLY has two names for each of NumPy's types. */
const TYPES = [
  ["i1", "char", "int8"],
  ["u1", "uchar", "uint8"],
  ["i2", "short", "int16"],
  ["u2", "ushort", "uint16"],
  ["i4", "int", "int32"],
  ["u4", "uint", "uint32"],
  ["i8", "long", "int64"],
  ["u8", "ulong", "uint64"],
  ["f4", "float", "float32"],
  ["f8", "double", "float64"],
];
const LONGEST_HEADER = 2 ** 20;

export function readPly(content: Buffer | string, request: Request): Reading {
  const { name } = request;
  const { elements, body } = openPly(content, name);
  const vertex = elements.find((element) => element.name === "vertex");
  const axes = ["x", "y", "z"]
    .map((axis) => vertex?.properties.find((p) => p.name.toLowerCase() === axis && !p.lengthType))
    .filter((property, k) => property || k < 2);
  if (axes.includes(undefined)) throw invalidInput(`${name} has no vertices with x and y.`);
  const coordinates = new NumberList();
  const point = new Float64Array(axes.length);
  for (const element of elements) {
    for (let i = 0; i < element.count && element.properties.length > 0; i++) {
      body.startRecord();
      for (const property of element.properties) {
        const { type, lengthType } = property;
        const axis = axes.indexOf(property);
        if (axis >= 0) point[axis] = body.next(type);
        else body.skip(type, lengthType ? body.next(lengthType) : 1);
      }
      body.endRecord();
      if (element === vertex) for (const value of point) coordinates.push(value);
    }
  }
  body.end();
  return meshReading(coordinates, axes.length, request);
}

function openPly(content: Buffer | string, name: string): { elements: Element[]; body: Body } {
  const head = typeof content === "string" ? "" : content.toString("latin1", 0, LONGEST_HEADER);
  const [header] = /^ply(\r\n?|\n)[^]*?^end_header[ \t]*(?:\1|\r?\n)/m.exec(head) ?? [""];
  const order = /^format\s+binary_(little|big)_endian/m.exec(header)?.[1];
  if (order && typeof content !== "string") {
    const body = binaryBody(content.subarray(header.length), order === "little", name);
    return { elements: readHeader(new Lines(header, name), true), body };
  }
  const lines = new Lines(decodeText(content, name), name);
  return { elements: readHeader(lines, false), body: textBody(lines) };
}

function readHeader(lines: Lines, isBinary: boolean): Element[] {
  if (lines.next()?.toLowerCase() !== "ply") throw lines.error('a PLY file starts with "ply".');
  const typeOf = (word: string): NumberType => {
    const type = numberType(TYPES.find((names) => names.includes(word, 1))?.[0] ?? "");
    if (!type) throw lines.error(`${quote(word)} is not a type of number.`);
    return type;
  };
  const elements: Element[] = [];
  for (let line = lines.next(); line !== undefined; line = lines.next()) {
    const [keyword, ...words] = line.toLowerCase().split(/\s+/);
    const properties = elements.at(-1)?.properties;
    if (keyword === "end_header") return elements;
    if (keyword === "element" && words.length === 2 && /^\d+$/.test(words[1])) {
      if (words[0] === "vertex" && elements.some(({ name }) => name === "vertex"))
        throw lines.error("the vertices are declared twice.");
      elements.push({ name: words[0], count: Number(words[1]), properties: [] });
    } else if (keyword === "property" && properties && words.length === 2) {
      properties.push({ name: words[1], type: typeOf(words[0]) });
    } else if (keyword === "property" && properties && words.length === 4 && words[0] === "list") {
      properties.push({ name: words[3], type: typeOf(words[2]), lengthType: typeOf(words[1]) });
    } else if (
      keyword === "format"
        ? !isBinary && words[0] !== "ascii"
        : !/^(?:comment|obj_info)/.test(keyword)
    ) {
      throw lines.error(`cannot read ${quote(line)} in the header.`);
    }
  }
  throw lines.error('the file stops before "end_header".');
}

function textBody(lines: Lines): Body {
  let words: string[] = [];
  let used = 0;
  return {
    startRecord(): void {
      const line = lines.next();
      if (line === undefined)
        throw lines.error("the file ends before all that its header declares.");
      [words, used] = [line.split(/\s+/), 0];
    },
    next: () => readCoordinate(words[used++], lines),
    skip(_, count): void {
      if (!Number.isInteger(count) || count < 0) throw lines.error("a list has no whole length.");
      used += count;
    },
    endRecord(): void {
      if (used === words.length) return;
      throw lines.error(`this line has ${words.length} numbers, but the header declares ${used}.`);
    },
    end(): void {
      if (lines.next() !== undefined)
        throw lines.error("the file has more lines than its header declares.");
    },
  };
}

function binaryBody(bytes: Buffer, littleEndian: boolean, name: string): Body {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let at = 0;
  const skip = ({ size }: NumberType, count: number): void => {
    if (!Number.isInteger(count) || count < 0) throw damaged(name, "a list has no whole length");
    at += size * count;
    if (at > bytes.length) throw damaged(name, "it ends before all that its header declares");
  };
  return {
    startRecord: () => undefined,
    next(type): number {
      skip(type, 1);
      return type.get(view, at - type.size, littleEndian);
    },
    skip,
    endRecord: () => undefined,
    end(): void {
      if (bytes.length - at > 2 || /\S/.test(bytes.toString("latin1", at)))
        throw damaged(name, "it is longer than its header declares");
    },
  };
}
