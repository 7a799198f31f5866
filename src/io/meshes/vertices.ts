// What the mesh readers share. A mesh stands for the hull of its vertices, so its faces are only
// checked, to notice a file that is cut short or miscounted.

import { invalidInput } from "../../core/errors.js";
import { readArray } from "../matrices/bare-matrix.js";
import { type Reading, refuseOptions, type Request } from "../reading.js";
import { type Lines, quote } from "../text/lines.js";
import { type NumberList, parseDecimal } from "../text/numbers.js";

export function meshReading(coordinates: NumberList, dimension: number, request: Request): Reading {
  refuseOptions({ ...request, columns: undefined }, "a mesh", "points");
  if (coordinates.length === 0) throw invalidInput(`${request.name} has no vertices.`);
  const shape = [coordinates.length / dimension, dimension];
  const names = dimension <= 3 ? ["x", "y", "z"].slice(0, dimension) : undefined;
  const reading = readArray({ shape, data: coordinates.values(), names }, request);
  return { ...reading, reading: `the vertices of a mesh: ${reading.reading}` };
}

/** Scanners write NaN for a point that they missed. */
export function readCoordinate(word: string | undefined, lines: Lines): number {
  if (word === undefined) throw lines.error("a vertex lacks a coordinate.");
  const value = parseDecimal(word);
  if (Number.isFinite(value) || /^-?nan$/i.test(word)) return value;
  throw lines.error(`${quote(word)} is not a finite number.`);
}

/** The next line's words, without a comment that starts with #. */
export function nextWords(lines: Lines): string[] | undefined {
  for (let line = lines.next(); line !== undefined; line = lines.next()) {
    const words = line.split("#", 1)[0].match(/\S+/g);
    if (words) return words;
  }
  return undefined;
}
