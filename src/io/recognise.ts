// Tells a file's format by its own marks, and failing those by its extension.

import { invalidInput } from "../core/errors.js";
import { looksLikeCdd } from "./cdd/syntax.js";
import { binaryKind, isBinaryStl } from "./encoding.js";
import type { Format } from "./reading.js";

/** Marks are looked for in this much of a text's start. */
export const HEAD_LENGTH = 2 ** 16;

/** Each `^` is the start of the text, unless the pattern has the flag m. */
const TEXT_MARKS: readonly (readonly [Format, RegExp])[] = [
  ["sbml", /^\s*(?=<)[^]*?<(?:\w+:)?sbml[\s>]/],
  ["mtx", /^\s*%%?MatrixMarket\s/i],
  ["ply", /^\s*ply[ \t]*[\r\n]\s*(?:format|comment)\s/i],
  ["stl", /^\s*solid\b.*[\r\n]\s*(?:facet|endsolid)\b/i],
  [
    "off",
    /^\s*(?:#.*[\r\n]\s*){0,200}(?:ST)?C?N?4?n?OFF(?:[ \t]*[\r\n#]|[ \t]*\d+[ \t]+\d+[ \t\r\n])/,
  ],
  ["mps", /^[ \t]*ROWS[ \t]*[\r\n]\s*(?:\*.*[\r\n]\s*){0,200}[NLGE][ \t]+\S/im],
  [
    "lp",
    /^\s*(?:\\.*[\r\n]\s*){0,200}m(?:in|ax)(?:imi[sz]e|imum)?\s(?=[^]*?[\r\n][ \t]*(?:subject[ \t]+to|such[ \t]+that|s\.?t\.?|bounds)[\s:])/i,
  ],
];
const OBJ_VERTEX = /^[ \t]*v(?:[ \t]+[-+.\d]\S*){3}/gm;
/** A line that no OBJ file has, though a table whose rows have labels does. */
const NOT_OBJ = /^[ \t]*(?!(?:v[tnp]?|[fglops]|mtllib|usemtl)\s)[^\s#]\S*[ \t]/m;

const EXTENSIONS: Partial<Record<string, Format>> = {
  ...{ json: "json", ine: "cdd", ext: "cdd", mps: "mps", qps: "mps", lp: "lp", sbml: "sbml" },
  ...{ mtx: "mtx", obj: "obj", ply: "ply", stl: "stl", off: "off" },
};

export function extensionOf(name: string): string {
  return /\.([\w-]+)$/.exec(name.toLowerCase().replace(/\.gz$/, ""))?.[1] ?? "";
}

/** Undefined for text, and for binary data that cannot be read. */
export function binaryFormat(bytes: Buffer, name: string): Format | undefined {
  const kind = binaryKind(bytes);
  if (kind === "xls") throw invalidInput(`${name} is an office document. Save the sheet as CSV.`);
  if (kind === "hdf5")
    throw invalidInput(`${name} is HDF5. Save its arrays as .npz, or as .mat with -v7 or -v7.3.`);
  if (kind === "zip") return "npz";
  if (kind === "npy" || kind === "mat") return kind;
  const head = bytes.toString("latin1", 0, 256);
  if (/^ply[\r\n]/.test(head)) return "ply";
  if (/^\w*OFF[ \t]+BINARY/.test(head)) return "off";
  const extension = extensionOf(name);
  if (isBinaryStl(bytes) || (extension === "stl" && head.includes("\0"))) return "stl";
  // Version 4 has no signature, and Octave's own format is text that would pass for a table.
  const isOtherMat = extension === "mat" && head.includes("\0");
  return isOtherMat || /^# name: .*\r?\n# type: /m.test(head) ? "mat" : undefined;
}

export function markedFormat(text: string): Format | undefined {
  const startsAsJson = /^\s*(?:\{\s*(?:["'}/]|\w+\s*:|$)|\[\s*(?:[[{\]"\d-]|$))/.test(text);
  if (startsAsJson && !/^\s*\[\d+\][^,]/.test(text)) return "json";
  const head = text.slice(0, HEAD_LENGTH);
  const marked = TEXT_MARKS.find(([, mark]) => mark.test(head))?.[0];
  if (marked) return marked;
  if (looksLikeCdd(text)) return "cdd";
  const vertices = head.match(OBJ_VERTEX)?.length ?? 0;
  return vertices >= 3 || (vertices > 0 && !NOT_OBJ.test(head)) ? "obj" : undefined;
}

/** A damaged file gets the message of the format that its name promises. */
export function promisedFormat(name: string): Format | undefined {
  const extension = extensionOf(name);
  return Object.hasOwn(EXTENSIONS, extension) ? EXTENSIONS[extension] : undefined;
}
