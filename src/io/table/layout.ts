// Finds a table's header and first row, below any titles and comments.

import { invalidInput } from "../../core/errors.js";
import { range } from "../../linalg/matrix.js";
import { quote } from "../text/lines.js";
import type { Request } from "../reading.js";
import { isNumber, isText } from "./cells.js";
import { type Delimiter, findDelimiter, isComment, sampleRows, type TableRow } from "./rows.js";

export interface TableLayout {
  text: string;
  delimiter: Delimiter;
  width: number;
  /** Empty if there is none. */
  header: string[];
  firstLine: number;
}

export function findLayout(content: string, request: Request): TableLayout {
  const unified = content.includes("\r") ? content.replace(/\r\r?\n|\r/g, "\n") : content;
  // Excel's way to state the delimiter.
  const stated = /^"?sep=([;,|\t:])"?[ \t;,]*$/im.exec(unified.slice(0, unified.indexOf("\n")));
  const text = stated ? unified.slice(stated[0].length) : unified;
  const delimiter = stated?.[1] ?? findDelimiter(text);

  const sample = sampleRows(text, delimiter);
  const rows = sample.filter((row) => !isComment(row));
  const data = rows.filter(({ cells }) => cells.some(isNumber));
  if (data.length === 0) {
    throw invalidInput(
      `${request.name} has no rows of numbers, and is in no other format that is read. ` +
        `It starts with ${quote(text.trimStart().split("\n", 1)[0])}.`,
    );
  }
  const width = commonest(data.map(({ cells }) => cells.length));
  const typical = data.filter(({ cells }) => cells.length === width);
  const numeric = range(width).filter((j) => {
    const numbers = typical.filter(({ cells }) => isNumber(cells[j])).length;
    return numbers > 0 && numbers >= typical.filter(({ cells }) => isText(cells[j])).length;
  });
  const complete = typical.find(({ cells }) => numeric.every((j) => isNumber(cells[j]))) ?? data[0];
  const above = sample.filter(({ line }) => line < complete.line);
  const header = findHeader(above, complete, numeric);
  const first =
    header && !isComment(header) ? header.line + 1 : firstDataLine(above, complete, numeric);
  const titles = rows.filter(({ line }) => line < first && line !== header?.line);
  warnOfDoubts(titles, header, typical, request);
  const names = header ? headerNames(header, complete) : [];
  return { text, delimiter, width: Math.max(width, names.length), header: names, firstLine: first };
}

/** The larger value wins a tie. */
function commonest(values: number[]): number {
  const tally = new Map<number, number>();
  for (const value of values) tally.set(value, (tally.get(value) ?? 0) + 1);
  return [...tally].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0][0];
}

function filledLength(cells: string[]): number {
  return cells.findLastIndex(Boolean) + 1;
}

/** NumPy writes its header as a comment. */
function uncommented(row: TableRow): string[] {
  if (!isComment(row)) return row.cells;
  const first = row.cells[0].replace(/^(?:#+|%+|\/\/)\s*/, "");
  return first ? [first, ...row.cells.slice(1)] : row.cells.slice(1);
}

/** pandas numbers the columns 0, 1, 2, … when they have no names. */
function isCounting(cells: string[]): boolean {
  return cells.length > 1 && cells.every((cell, j) => cell === `${j}`);
}

function findHeader(
  above: TableRow[],
  complete: TableRow,
  numeric: number[],
): TableRow | undefined {
  const width = filledLength(complete.cells);
  const candidates = above.filter((row) => {
    const cells = uncommented(row);
    if (isComment(row))
      return row === above.at(-1) && cells.length === width && cells.every(isText);
    if (cells[0] === "" && isCounting(cells.slice(1)) && row === above[0]) return true;
    const length = filledLength(cells);
    // R leaves out the name of its first column.
    const lacksFirst = length === width - 1 && length > 1;
    const names = numeric.map((j) => cells[lacksFirst ? j - 1 : j] ?? "");
    const texts = names.filter(isText);
    const isMistypedData =
      names.some(isNumber) && texts.some((text) => /\p{Nd}|∞|^.?inf/iu.test(text));
    return (length >= width || lacksFirst) && texts.length > 0 && !isMistypedData;
  });
  const isUnits = ({ cells }: TableRow): boolean => {
    const filled = cells.filter(Boolean);
    return new Set(filled).size < filled.length || filled.every((cell) => /^[[(]/.test(cell));
  };
  const plain = candidates.filter((row) => !isComment(row));
  const worded = plain.filter(({ cells }) => !cells.some(isNumber));
  return worded.findLast((row) => !isUnits(row)) ?? worded.at(-1) ?? plain[0] ?? candidates[0];
}

/** Without a header, the titles end at the first row that could be incomplete or mistyped data. */
function firstDataLine(above: TableRow[], complete: TableRow, numeric: number[]): number {
  const isData = ({ cells }: TableRow): boolean =>
    numeric.some((j) => isNumber(cells[j] ?? "")) &&
    (cells.length === complete.cells.length || !numeric.some((j) => isText(cells[j] ?? "")));
  return (above.find((row) => !isComment(row) && isData(row)) ?? complete).line;
}

function headerNames(header: TableRow, complete: TableRow): string[] {
  const names = uncommented(header).map((cell) => cell.replace(/[\s\p{Cc}]+/gu, " "));
  const lacksFirst = names.length === filledLength(complete.cells) - 1;
  return lacksFirst ? ["", ...names] : names.slice(0, filledLength(names));
}

function warnOfDoubts(
  titles: TableRow[],
  header: TableRow | undefined,
  data: TableRow[],
  { name, warn }: Request,
): void {
  const note = ({ line, cells }: TableRow, role: string): void =>
    warn(`${name}, line ${line}: ${quote(cells.join(" ").trim())} is read as ${role}.`);
  for (const title of titles) {
    if (!header || title.cells.some(isNumber)) note(title, "a title, and left out");
  }
  if (header?.cells.some(isNumber)) note(header, "the header, although it has numbers");
  const hasFractions = data.some(({ cells }) => cells.some((cell) => /[.,]/.test(cell)));
  if (!header && isCounting(data[0].cells) && hasFractions) {
    note(data[0], "data. Remove it if it only numbers the columns");
  }
}
