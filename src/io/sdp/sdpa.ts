// The sparse SDPA format (.dat-s): comments, the number of variables, the number of blocks, their
// sizes, the objective, and then one entry "matrix block row column value" a line.

import type { BlockSdp } from "../../solvers/sdp/block-sdp.js";
import { decodeText } from "../encoding.js";
import { inputName, type Path, readBytes } from "../files.js";
import { commentLines, Lines, quote } from "../text/lines.js";
import { parseDecimal } from "../text/numbers.js";
import { byPosition, mergedEntries, sortedEntries } from "./entries.js";

const LARGEST_INDEX = 2 ** 31 - 1;

export async function readSdpa(path: Path): Promise<BlockSdp> {
  const name = inputName(path);
  return parseSdpa(decodeText(await readBytes(path), name), name);
}

/** `name` stands for the file in messages. */
export function parseSdpa(text: string, name = "the SDPA file"): BlockSdp {
  const lines = new Lines(text, name);
  const isCount = (value: number): boolean => isIndex(value, 1, LARGEST_INDEX);
  const isSize = (value: number): boolean => isCount(Math.abs(value));
  const [variables] = readHeading(lines, 1, "the number of variables", isCount);
  const [blocks] = readHeading(lines, 1, "the number of blocks", isCount);
  const blockSizes = readHeading(lines, blocks, "the block sizes", isSize);
  const c = readHeading(lines, variables, "the objective", Number.isFinite);
  return readEntries(lines, Int32Array.from(blockSizes), Float64Array.from(c));
}

export function formatSdpa(problem: BlockSdp, comment?: string): string {
  const { blockSizes, c } = problem;
  const lines = commentLines("*", comment);
  lines.push(`${c.length}`, `${blockSizes.length}`, blockSizes.join(" "), c.join(" "));
  for (const { matrix, block, row, col, value } of mergedEntries(problem)) {
    lines.push(`${matrix} ${block + 1} ${row + 1} ${col + 1} ${value}`);
  }
  return `${lines.join("\n")}\n`;
}

function isIndex(value: number, least: number, most: number): boolean {
  return Number.isInteger(value) && value >= least && value <= most;
}

/** The words of the next line that has any. Brackets and commas are only decoration. */
function nextWords(lines: Lines): string[] | undefined {
  for (let line = lines.next(); line !== undefined; line = lines.next()) {
    const words = line.replace(/["*#=].*/s, "").match(/[^\s,(){}]+/g);
    if (words) return words;
  }
  return undefined;
}

/** A list may wrap, and a remark such as "mDIM" may follow it. */
function readHeading(
  lines: Lines,
  count: number,
  what: string,
  isValid: (value: number) => boolean,
): number[] {
  const values: number[] = [];
  while (values.length < count) {
    const words = nextWords(lines);
    if (!words) throw lines.error(`the file ends before it has given ${what}.`);
    for (const word of words) {
      const value = parseDecimal(word);
      if (values.length === count) {
        if (Number.isNaN(value)) break;
        throw lines.error(`${what} should take ${count} number(s), but the line runs past that.`);
      }
      if (!isValid(value)) throw lines.error(`${quote(word)} cannot stand in ${what}.`);
      values.push(value);
    }
  }
  return values;
}

function readEntries(lines: Lines, blockSizes: Int32Array, c: Float64Array): BlockSdp {
  const [matrix, block, row, col, value, lineOf] = Array.from({ length: 6 }, (): number[] => []);
  const readIndex = (word: string, what: string, least: number, most: number): number => {
    const index = parseDecimal(word);
    if (isIndex(index, least, most)) return index - least;
    throw lines.error(`the ${what} must be from ${least} to ${most}, but is ${quote(word)}.`);
  };
  for (let words = nextWords(lines); words; words = nextWords(lines)) {
    if (words.length < 5 || !Number.isNaN(parseDecimal(words[5] ?? ""))) {
      throw lines.error(
        `an entry is "matrix block row column value", but this line has ${words.length} fields.`,
      );
    }
    matrix.push(readIndex(words[0], "matrix number", 0, c.length));
    const b = readIndex(words[1], "block number", 1, blockSizes.length);
    const i = readIndex(words[2], "row", 1, Math.abs(blockSizes[b]));
    const j = readIndex(words[3], "column", 1, Math.abs(blockSizes[b]));
    if (blockSizes[b] < 0 && i !== j) {
      throw lines.error(`block ${b + 1} is diagonal, but this entry is off the diagonal.`);
    }
    const entry = parseDecimal(words[4]);
    if (!Number.isFinite(entry)) throw lines.error(`${quote(words[4])} is not a finite number.`);
    block.push(b);
    row.push(Math.min(i, j));
    col.push(Math.max(i, j));
    value.push(entry);
    lineOf.push(lines.number);
  }
  if (value.length === 0) throw lines.error("the file ends before its first entry.");
  const problem = {
    blockSizes,
    c,
    matrix: Int32Array.from(matrix),
    block: Int32Array.from(block),
    row: Int32Array.from(row),
    col: Int32Array.from(col),
    value: Float64Array.from(value),
  };
  refuseRepeats(problem, lineOf, lines);
  return problem;
}

/** A repeat could mean a sum, a replacement or the mirror entry, so no reading is safe. */
function refuseRepeats(problem: BlockSdp, lineOf: number[], lines: Lines): void {
  const compare = byPosition(problem);
  const order = sortedEntries(problem);
  const repeat = order.findIndex((e, k) => k > 0 && compare(order[k - 1], e) === 0);
  if (repeat < 0) return;
  throw lines.error(
    `line ${lineOf[order[repeat - 1]]} already gives this entry or its mirror. ` +
      "List each entry of one triangle once.",
    lineOf[order[repeat]],
  );
}
