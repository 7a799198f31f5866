// STL lists each triangle with its three corners, as text or in records of 50 bytes.

import { damaged } from "../arrays/binary.js";
import { decodeText, isBinaryStl, STL_HEADER_BYTES, STL_TRIANGLE_BYTES } from "../encoding.js";
import type { Reading, Request } from "../reading.js";
import { Lines, quote } from "../text/lines.js";
import { NumberList } from "../text/numbers.js";
import { meshReading, readCoordinate } from "./vertices.js";

const NORMAL_BYTES = 12;
/** 2³² over the golden ratio, which spreads nearby keys. */
const MIXER = 0x9e3779b1;

export function readStl(content: Buffer | string, request: Request): Reading {
  const { name } = request;
  if (typeof content !== "string" && isBinaryStl(content))
    return meshReading(distinct(binaryCorners(content)), 3, request);
  if (typeof content !== "string" && content.includes("\0\0\0\0"))
    throw damaged(name, "its length does not match its count of triangles");
  return meshReading(distinct(textCorners(decodeText(content, name), name)), 3, request);
}

function binaryCorners(bytes: Buffer): Float64Array {
  const corners = new NumberList();
  for (let at = STL_HEADER_BYTES; at < bytes.length; at += STL_TRIANGLE_BYTES) {
    for (let k = 0; k < 9; k++) corners.push(bytes.readFloatLE(at + NORMAL_BYTES + 4 * k));
  }
  return corners.values();
}

function textCorners(text: string, name: string): Float64Array {
  const lines = new Lines(text, name);
  const corners = new NumberList();
  let [last, inFacet] = ["", 0];
  for (let line = lines.next(); line !== undefined; line = lines.next()) {
    const words = line.split(/\s+/);
    last = (/^end$/i.test(words[0]) ? words.slice(0, 2).join("") : words[0]).toLowerCase();
    if (last === "vertex") {
      if (words.length > 4) throw lines.error("a vertex has more than three coordinates.");
      for (let k = 1; k <= 3; k++) corners.push(readCoordinate(words[k], lines));
      inFacet++;
    } else if (last === "endfacet") {
      if (inFacet < 3) throw lines.error("this facet has fewer than three vertices.");
      inFacet = 0;
    } else if (!/^(?:solid|facet|outer|endloop|endsolid|color)$/.test(last)) {
      throw lines.error(`${quote(words[0])} is not a word of an STL file.`);
    }
  }
  if (last !== "endsolid")
    throw lines.error('the file stops before "endsolid", so it may be cut short.');
  return corners.values();
}

/** Each vertex is a corner of about six triangles. The first of equal corners is kept. */
function distinct(corners: Float64Array): NumberList {
  const vertices = new NumberList();
  const count = corners.length / 3;
  const words = new Int32Array(corners.buffer, corners.byteOffset, 2 * corners.length);
  // A hash table with open addressing, since a Set of millions of keys would fill the heap.
  const slots = new Int32Array(2 * count + 1).fill(-1);
  const isSame = (a: number, b: number): boolean => {
    for (let k = 0; k < 6; k++) if (words[6 * a + k] !== words[6 * b + k]) return false;
    return true;
  };
  for (let corner = 0; corner < count; corner++) {
    let hash = 0;
    for (let k = 0; k < 6; k++)
      hash = Math.imul(hash ^ (hash >>> 15) ^ words[6 * corner + k], MIXER);
    let slot = (hash >>> 0) % slots.length;
    while (slots[slot] >= 0 && !isSame(slots[slot], corner)) slot = (slot + 1) % slots.length;
    if (slots[slot] >= 0) continue;
    slots[slot] = corner;
    for (let k = 0; k < 3; k++) vertices.push(corners[3 * corner + k]);
  }
  return vertices;
}
