// Splits a table's text into cells, and finds the delimiter to do it with.

import Papa from "papaparse";
import { errorAt, Lines } from "../text/lines.js";
import { isNumber } from "./cells.js";

/** A space stands for any run of spaces and tabs. */
export type Delimiter = string;

export interface TableRow {
  cells: string[];
  line: number;
}

/** In order of preference: commas also occur inside numbers, and spaces inside labels. */
const DELIMITERS = ["\t", ";", "|", ",", " "];
const SAMPLE_LINES = 500;
const SAMPLE_CHARACTERS = 2 ** 20;

/** Visits each row that has something in it. Lines must end in "\n". */
export function forEachRow(
  text: string,
  delimiter: Delimiter,
  visit: (row: TableRow) => void,
  onBadQuote: (line: number) => void,
): void {
  if (delimiter === " ") return forEachSpacedRow(text, visit);
  const hasQuotes = text.includes('"');
  let line = 1;
  Papa.parse<string[]>(text, {
    delimiter,
    newline: "\n",
    // The fast mode holds all lines at once.
    fastMode: false,
    step: ({ data: cells, errors }) => {
      if (errors.length) onBadQuote(line);
      const first = line++;
      for (let j = 0; j < cells.length; j++) {
        if (hasQuotes && cells[j].includes("\n")) line += cells[j].split("\n").length - 1;
        cells[j] = cells[j].trim();
      }
      if (cells.some(Boolean)) visit({ cells, line: first });
    },
  });
}

function forEachSpacedRow(text: string, visit: (row: TableRow) => void): void {
  const lines = new Lines(text, "");
  for (let line = lines.next(); line !== undefined; line = lines.next()) {
    const cells: string[] = line.match(/"[^"]*"(?!\S)|[^ \t]+/g) ?? [];
    const remark = cells.indexOf("#", 1);
    if (remark > 0) cells.length = remark;
    const bare = line.includes('"') ? cells.map((cell) => cell.replace(/^"(.*)"$/, "$1")) : cells;
    visit({ cells: bare, line: lines.number });
  }
}

export function refuseBadQuote(name: string): (line: number) => never {
  return (line) => {
    throw errorAt(name, line, "a quoted cell is not closed, or has text after its closing quote.");
  };
}

/** The first rows. Faults are left for the full reading to report. */
export function sampleRows(text: string, delimiter: Delimiter): TableRow[] {
  const filled = /\S.*\n?/g;
  let end = 0;
  for (let lines = 0; lines < SAMPLE_LINES && (end < SAMPLE_CHARACTERS || lines < 8); lines++) {
    if (!filled.test(text)) break;
    end = filled.lastIndex;
  }
  const rows: TableRow[] = [];
  forEachRow(
    text.slice(0, end),
    delimiter,
    (row) => rows.push(row),
    () => undefined,
  );
  return rows;
}

/** Spreadsheets' errors such as #N/A, and labels such as #12, do not start a comment. */
export function isComment({ cells }: TableRow): boolean {
  return /^(?:#(?![A-Z/0]+[!?]$|N\/A$|[\da-fA-F]+$)|%|\/\/)/.test(cells[0]);
}

export function findDelimiter(text: string): Delimiter {
  const trials = DELIMITERS.map((delimiter) => {
    const all = sampleRows(text, delimiter).filter((row) => !isComment(row));
    const rows = all
      .map(({ cells }) => cells)
      .filter((cells) => cells.some((cell) => /\d/.test(cell)));
    const split = rows.filter((cells) => cells.filter(Boolean).length > 1 && cells.some(isNumber));
    const numbers = split.reduce((sum, cells) => sum + cells.filter(isNumber).length, 0);
    return { delimiter, rows, split, numbers };
  });
  const perfect = trials.find(
    ({ rows, split }) =>
      split.length > 0 &&
      rows.every((cells) => cells.length === rows[0].length && cells.every(isNumber)),
  );
  if (perfect) return perfect.delimiter;

  const [spaced] = trials.splice(-1);
  // One column with empty ones beside it.
  const padded = trials.find(
    ({ rows, split }) =>
      split.length === 0 &&
      rows.some((cells) => cells.some(isNumber)) &&
      rows.every((cells) => cells.length > 1),
  );
  if (padded) return padded.delimiter;

  const commasAreDecimal =
    2 * spaced.split.length >= spaced.rows.length &&
    spaced.split.length > 0 &&
    spaced.split.every((cells) => cells.every((cell) => !cell.includes(",") || isNumber(cell)));
  const [best] = trials
    .filter(({ delimiter, numbers }) => numbers > 0 && !(delimiter === "," && commasAreDecimal))
    // A title may hold a delimiter that the rows below it do not.
    .filter(
      ({ split }) =>
        2 * split.length >= spaced.split.length || 2 * split.length >= spaced.rows.length,
    )
    .sort((a, b) => b.numbers - a.numbers);
  return best?.delimiter ?? " ";
}
