// CSV, TSV and whitespace tables. Whatever is left out gets a warning; a cell that may be a
// mistyped number is an error, because dropping its row would change the set.

import { invalidInput } from "../../core/errors.js";
import { type Matrix, range, zeros } from "../../linalg/matrix.js";
import { chooseColumns } from "../matrices/columns.js";
import { errorAt, quote } from "../text/lines.js";
import { NumberList } from "../text/numbers.js";
import {
  holdsInequalities,
  labelledReading,
  leaveOutRows,
  matrixReading,
} from "../matrices/bare-matrix.js";
import { count, type Reading, type Request, shortList } from "../reading.js";
import { extensionOf } from "../recognise.js";
import { checkColumnCount, checkMatrixSize } from "../size-checks.js";
import { isMissing, isNumber } from "./cells.js";
import { TableColumn } from "./column.js";
import { Likeness } from "./likeness.js";
import { findLayout, type TableLayout } from "./layout.js";
import { forEachRow, isComment, refuseBadQuote } from "./rows.js";

const ROW_NUMBERS = /^(?:|#|id|index|idx|row|rownames?|no\.?|nr\.?|unnamed: 0)$/i;
const TOTALS = /^(?:(?:grand )?totals?|sum|summe|gesamt):?$/i;
/** A fraction, or a number in a currency, a percentage or brackets, which is no label. */
const DECORATED = /^[-$€£¥([{\s]*[\d.,]*\d(?:\/[1-9]\d*)?[%$€£¥)\]};\s]*$/;

export function readTable(text: string, request: Request): Reading {
  const layout = findLayout(text, request);
  const { width, header } = layout;
  const asked = request.columns && chooseColumns(request.columns, width, header, request.name);
  const indices = asked || range(width);
  checkColumnCount(indices.length, request.name);
  const { columns, lines } = readColumns(layout, indices, request);
  const used = asked
    ? columns
    : positions(numericColumns(columns, header, request), header, request);
  for (const column of used) refuseText(column, request.name);
  const signs = used.reduce((all, column) => all | column.signs, 0);
  for (const column of used) column.settleDoubts(signs, layout.delimiter === ";", request);

  const names = used.map(({ title }) => title);
  const isPlain = header.length === 0 && !asked && used.length === width;
  const matrix = completeRows(used, lines, request);
  if (header.length > 0) return labelledReading(matrix, request, names);
  return matrixReading(matrix, request, isPlain ? undefined : names);
}

function readColumns(
  layout: TableLayout,
  indices: number[],
  request: Request,
): { columns: TableColumn[]; lines: Float64Array } {
  const { text, delimiter, width, header, firstLine } = layout;
  const { name, warn } = request;
  // A caller who states the format has ruled out the others.
  const likeness = request.format ? undefined : new Likeness(layout, name);
  const columns = indices.map((j) => new TableColumn(header[j] || `${j + 1}`));
  const lines = new NumberList();
  const notes: number[] = [];
  forEachRow(
    text,
    delimiter,
    (row) => {
      const { cells, line } = row;
      if (!isComment(row)) likeness?.see(row);
      if (request.isPaired && cells.every(isMissing))
        leaveOutRows(`no number on line ${line}`, request);
      if (line < firstLine) return;
      if (isComment(row)) {
        // With a label in front, it may be data.
        if (cells.length === width && cells.some(isNumber)) notes.push(line);
      } else if (TOTALS.test(cells[0]) || !cells.some(isNumber)) {
        notes.push(line);
      } else if (cells.length > width && cells.slice(width).some(Boolean)) {
        throw errorAt(
          name,
          line,
          `this row has ${cells.length} cells, but the table has ${count(width, "column")}.`,
        );
      } else {
        lines.push(line);
        checkMatrixSize(lines.length, columns.length, name);
        for (let k = 0; k < columns.length; k++) columns[k].add(cells[indices[k]] ?? "", line);
      }
    },
    refuseBadQuote(name),
  );
  likeness?.finish(isScan(request));
  if (notes.length) {
    warn(
      `${name}: left out ${count(notes.length, "row")} of remarks or totals, or with every number missing (${onLines(notes)}).`,
    );
  }
  return { columns, lines: lines.values() };
}

function onLines(lines: number[]): string {
  return `${lines.length === 1 ? "line" : "lines"} ${shortList(lines)}`;
}

function numericColumns(columns: TableColumn[], header: string[], request: Request): TableColumn[] {
  const { name, warn } = request;
  const used = columns.filter((column, j) => {
    const { title, numbers, texts, firstText, firstRelation } = column;
    if (holdsInequalities(request) && firstRelation && (j > 0 || !/\w/.test(firstRelation.cell))) {
      const { line, cell } = firstRelation;
      throw errorAt(
        name,
        line,
        `every row must mean Sx ≤ t, but this one has ${quote(cell)}. Negate a ≥ row, and write an equality as two rows.`,
      );
    }
    if (
      firstText &&
      texts > numbers &&
      ((j === 0 && /^\(\d+\)$/.test(firstText.cell)) || !DECORATED.test(firstText.cell))
    ) {
      warn(`${name}: left out column ${title}, which holds text such as ${quote(firstText.cell)}.`);
      return false;
    }
    if (numbers + texts === 0) {
      // A delimiter at the end of each line is no column.
      if (header[j] || j < columns.length - 1)
        warn(`${name}: left out column ${title}, which is empty.`);
      return false;
    }
    const isIndex = j === 0 && header.length > 1 && ROW_NUMBERS.test(header[0]);
    if (isIndex && column.list.values().every(Number.isInteger)) {
      warn(`${name}: left out column ${title}, which numbers the rows. "columns" can choose it.`);
      return false;
    }
    return true;
  });
  if (used.length === 0) throw invalidInput(`${name} has no column of numbers.`);
  return used;
}

/** A scan has colours, normals or intensities after x, y and z. */
function positions(columns: TableColumn[], header: string[], request: Request): TableColumn[] {
  if (!isScan(request) || holdsInequalities(request) || columns.length <= 3) return columns;
  const named = columns.filter(({ title }) => header.length > 0 && /^[xyz]$/i.test(title));
  const used = named.length === 3 ? named : columns.slice(0, 3);
  const titles = shortList(used.map(({ title }) => title));
  request.warn(
    `${request.name} is a scan, so only columns ${titles} are used. "columns" can choose others.`,
  );
  return used;
}

function isScan({ name, format }: Request): boolean {
  return !format && /^(?:xyz|xyzn|xyzrgb|pts)$/.test(extensionOf(name));
}

function refuseText({ title, firstText }: TableColumn, name: string): void {
  if (!firstText) return;
  throw errorAt(
    name,
    firstText.line,
    `${quote(firstText.cell)} in column ${title} is not a plain finite number. ` +
      'Correct it, or leave the column out with "columns".',
  );
}

function completeRows(columns: TableColumn[], lines: Float64Array, request: Request): Matrix {
  const values = columns.map(({ list }) => list.values());
  const { cols, data } = zeros(lines.length, columns.length);
  const incomplete: number[] = [];
  let rows = 0;
  for (let i = 0; i < lines.length; i++) {
    let j = 0;
    for (; j < cols && !Number.isNaN(values[j][i]); j++) data[rows * cols + j] = values[j][i];
    if (j === cols) rows++;
    else incomplete.push(lines[i]);
  }
  if (rows === 0) {
    const names = shortList(columns.map(({ title }) => title));
    throw invalidInput(`${request.name} has no row with a number in each of the columns ${names}.`);
  }
  if (incomplete.length) {
    leaveOutRows(`${count(incomplete.length, "incomplete row")} (${onLines(incomplete)})`, request);
  }
  return { rows, cols, data: data.subarray(0, rows * cols) };
}
