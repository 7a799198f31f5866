// Matrix Market: a banner, a size line, and the nonzeros or all the entries column by column.

import { invalidInput } from "../../core/errors.js";
import type { SparseInput } from "../../sets/types.js";
import type { Reading, Request } from "../reading.js";
import { checkMatrixSize } from "../size-checks.js";
import { Lines, quote } from "../text/lines.js";
import { parseDecimal } from "../text/numbers.js";
import { Triplets } from "../triplets.js";
import { readArray } from "./bare-matrix.js";

const BANNER =
  /^%%?MatrixMarket\s+matrix\s+(coordinate|array)\s+(real|double|integer|pattern)\s+(general|symmetric|skew-symmetric)$/i;

export function readMatrixMarket(text: string, request: Request): Reading {
  const lines = new Lines(text, request.name);
  const [, layout, field, symmetry] = BANNER.exec(lines.next()?.toLowerCase() ?? "") ?? [];
  if (!layout) {
    throw lines.error(
      'a real matrix starts as in "%%MatrixMarket matrix coordinate real general".',
    );
  }
  const isListed = layout === "coordinate";
  const mirror = { symmetric: 1, "skew-symmetric": -1 }[symmetry] ?? 0;
  const [rows, cols, listed] = nextNumbers(lines, isListed ? 3 : 2);
  if (
    ![rows, cols, listed ?? 0].every((size) => Number.isInteger(size) && size >= 0) ||
    (mirror && rows !== cols)
  )
    throw lines.error("this is not the size of such a matrix.");
  checkMatrixSize(Math.max(rows, cols), 1, request.name);
  const entries = new Triplets();
  const add = (i: number, j: number, value: number): void => {
    if (value !== 0) entries.push(i, j, value);
    if (value !== 0 && mirror && i !== j) entries.push(j, i, mirror * value);
  };
  for (let e = 0; isListed && e < listed; e++) {
    const [i, j, value = 1] = nextNumbers(lines, field === "pattern" ? 2 : 3);
    if (!isIndex(i, rows) || !isIndex(j, cols)) throw lines.error(`there is no entry ${i}, ${j}.`);
    if (mirror < 0 && i === j && value !== 0)
      throw lines.error("a skew-symmetric matrix has only zeros on its diagonal.");
    add(i - 1, j - 1, value);
  }
  for (let j = 0; !isListed && j < cols; j++) {
    // Only the lower triangle is stored, and a skew matrix's diagonal is zero.
    const top = mirror ? j + (mirror < 0 ? 1 : 0) : 0;
    for (let i = top; i < rows; i++) add(i, j, nextNumbers(lines, 1)[0]);
  }
  if (nextLine(lines) !== undefined)
    throw lines.error("there are more entries than the size line says.");
  const matrix = entries.matrix(rows, cols);
  refuseRepeats(matrix, request.name);
  return readArray({ shape: [rows, cols], entries: matrix }, request);
}

/** Some programs add repeated entries and others keep the last. */
function refuseRepeats({ cols, row, col }: SparseInput, name: string): void {
  const places = Float64Array.from(row, (i, e) => i * cols + col[e]).sort();
  const place = places.find((other, k) => other === places[k + 1]);
  if (place === undefined) return;
  throw invalidInput(
    `${name} gives the entry ${Math.floor(place / cols) + 1}, ${(place % cols) + 1} twice.`,
  );
}

function isIndex(index: number, size: number): boolean {
  return Number.isInteger(index) && index >= 1 && index <= size;
}

function nextLine(lines: Lines): string | undefined {
  let line = lines.next();
  while (line?.startsWith("%")) line = lines.next();
  return line;
}

function nextNumbers(lines: Lines, length: number): number[] {
  const line = nextLine(lines);
  if (line === undefined)
    throw lines.error("the file ends before all that its size line announces.");
  const numbers = line.split(/\s+/).map(parseDecimal);
  if (numbers.length === length && numbers.every(Number.isFinite)) return numbers;
  throw lines.error(
    `expected ${length === 1 ? "a number" : `${length} numbers`}, but found ${quote(line)}.`,
  );
}
