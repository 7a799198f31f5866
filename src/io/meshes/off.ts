// Geomview's OFF: a keyword, the counts of vertices, faces and edges, the vertices and the faces.

import { damaged } from "../arrays/binary.js";
import { decodeText } from "../encoding.js";
import type { Reading, Request } from "../reading.js";
import { checkColumnCount } from "../size-checks.js";
import { Lines } from "../text/lines.js";
import { NumberList } from "../text/numbers.js";
import { meshReading, nextWords, readCoordinate } from "./vertices.js";

/** The prefixes announce texture, colour, a normal, a homogeneous coordinate and a dimension. */
const KEYWORD = /^(ST)?(C)?(N)?(4)?(n)?(?:OFF|[Oo]ff)/;

interface Vertices {
  coordinates: NumberList;
  dimension: number;
}

export function readOff(content: Buffer | string, request: Request): Reading {
  const { name } = request;
  const head = typeof content === "string" ? "" : content.toString("latin1", 0, 256);
  const binary = /^\w*OFF[ \t]+BINARY.*\r?\n/.exec(head)?.[0];
  const { coordinates, dimension } =
    binary && typeof content !== "string"
      ? binaryVertices(content.subarray(binary.length), binary, name)
      : textVertices(new Lines(decodeText(content, name), name), name);
  return meshReading(coordinates, dimension, request);
}

function textVertices(lines: Lines, name: string): Vertices {
  const next = (): string[] => {
    const words = nextWords(lines);
    if (!words) throw lines.error("the file ends before all that its counts announce.");
    return words;
  };
  const first = next().join(" ");
  // The keyword is optional, and some files run it into the counts.
  const [keyword = "", texture, colour, normal, homogeneous, hasDimension] =
    KEYWORD.exec(first) ?? [];
  const header: string[] = first.slice(keyword.length).match(/\S+/g) ?? [];
  while (header.length < (hasDimension ? 3 : 2)) header.push(...next().slice(0, 5));
  const counts = hasDimension ? header : ["3", ...header];
  if (counts.length > 4 || !counts.every((word) => /^\d+$/.test(word)) || !Number(counts[0]))
    throw lines.error("an OFF file starts with its counts of vertices, faces and edges.");
  const [dimension, vertices, faces] = counts.map(Number);
  checkColumnCount(dimension, name);
  const width = dimension + (homogeneous ? 1 : 0);
  const coordinates = new NumberList();
  for (let i = 0; i < vertices; i++) {
    const words = next();
    if (words.length > width && !(texture || colour || normal))
      throw lines.error(`a vertex has ${width} numbers, but this line has ${words.length}.`);
    const weight = homogeneous ? readCoordinate(words[dimension], lines) : 1;
    for (let k = 0; k < dimension; k++) coordinates.push(readCoordinate(words[k], lines) / weight);
  }
  for (let i = 0; i < faces; i++) {
    const [size, ...rest] = next().map(Number);
    const isVertex = (index: number): boolean =>
      Number.isInteger(index) && index >= 0 && index < vertices;
    if (
      !Number.isInteger(size) ||
      size < 1 ||
      rest.length < size ||
      !rest.slice(0, size).every(isVertex)
    )
      throw lines.error("this is not a face of the vertices that the counts announce.");
  }
  if (nextWords(lines)) throw lines.error("the file has more lines than its counts announce.");
  return { coordinates, dimension };
}

/** Every number has 32 bits, most significant byte first. */
function binaryVertices(body: Buffer, keyword: string, name: string): Vertices {
  const [, texture, colour, normal, homogeneous, hasDimension] = KEYWORD.exec(keyword) ?? [];
  let at = 0;
  const skip = (numbers: number): number => {
    if (at + 4 * numbers > body.length) throw damaged(name, "it is cut short");
    at += 4 * numbers;
    return at - 4 * numbers;
  };
  const nextCount = (): number => body.readUInt32BE(skip(1));
  const dimension = hasDimension ? nextCount() : 3;
  const [vertices, faces] = [nextCount(), nextCount(), nextCount()];
  if (dimension === 0) throw damaged(name, "its dimension is 0");
  const extras = (homogeneous ? 1 : 0) + (normal ? 3 : 0) + (colour ? 4 : 0) + (texture ? 2 : 0);
  const coordinates = new NumberList();
  for (let i = 0; i < vertices; i++) {
    const start = skip(dimension + extras);
    const weight = homogeneous ? body.readFloatBE(start + 4 * dimension) : 1;
    for (let k = 0; k < dimension; k++) coordinates.push(body.readFloatBE(start + 4 * k) / weight);
  }
  // A face is a counted list of vertices, and then one of colour components.
  for (let list = 0; list < 2 * faces; list++) skip(nextCount());
  if (/\S/.test(body.toString("latin1", at, at + 256)))
    throw damaged(name, "it is longer than its counts announce");
  return { coordinates, dimension };
}
