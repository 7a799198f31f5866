// Wavefront OBJ: one statement a line, of which "v x y z" is a vertex.

import type { Reading, Request } from "../reading.js";
import { Lines, quote } from "../text/lines.js";
import { NumberList } from "../text/numbers.js";
import { meshReading, nextWords, readCoordinate } from "./vertices.js";

/** Free-form curves and surfaces lie within the hull of their control vertices. */
const OTHER_STATEMENTS = new Set(
  (
    "vt vn vp vc g o s mg mtllib usemtl maplib usemap bevel c_interp d_interp lod shadow_obj " +
    "trace_obj ctech stech cstype deg bmat step curv curv2 surf parm trim hole scrv sp end con"
  ).split(" "),
);
/** A weight, a colour or both may follow the coordinates. */
const VERTEX_LENGTHS = [3, 4, 6, 7];

export function readObj(text: string, request: Request): Reading {
  const lines = new Lines(text, request.name);
  const coordinates = new NumberList();
  const highest = { index: 0, line: 0 };
  for (let words = nextStatement(lines); words; words = nextStatement(lines)) {
    const keyword = words[0].toLowerCase();
    if (keyword === "v") {
      const numbers = words.slice(1).map((word) => readCoordinate(word, lines));
      if (!VERTEX_LENGTHS.includes(numbers.length))
        throw lines.error(`a vertex has three coordinates, but this one has ${numbers.length}.`);
      for (let k = 0; k < 3; k++) coordinates.push(numbers[k]);
    } else if (keyword === "f" || keyword === "l" || keyword === "p") {
      for (const word of words.slice(1)) {
        const index = Math.abs(parseInt(word, 10));
        if (index > highest.index) Object.assign(highest, { index, line: lines.number });
      }
    } else if (!OTHER_STATEMENTS.has(keyword)) {
      throw lines.error(`${quote(words[0])} is not a statement of an OBJ file.`);
    }
  }
  const vertices = coordinates.length / 3;
  if (highest.index > vertices) {
    const fault = `vertex ${highest.index} is used, but the file has only ${vertices}.`;
    throw lines.error(fault, highest.line);
  }
  return meshReading(coordinates, 3, request);
}

/** A backslash carries a statement over to the next line. */
function nextStatement(lines: Lines): string[] | undefined {
  const words = nextWords(lines);
  while (words?.at(-1) === "\\") {
    words.pop();
    for (const word of nextWords(lines) ?? []) words.push(word);
  }
  return words?.length === 0 ? undefined : words;
}
