// Checks that a file looks like a table throughout. Other formats have rows of numbers too, but
// put counts above them, words between them, or rows of other lengths among them.

import type { LoewnerError } from "../../core/errors.js";
import { count } from "../reading.js";
import { errorAt, quote } from "../text/lines.js";
import { isMissing, isNumber } from "./cells.js";
import type { TableLayout } from "./layout.js";
import type { TableRow } from "./rows.js";

/** A title may have a year in it. Many such lines are another format's header. */
const MOST_TITLES_WITH_NUMBERS = 2;
const FEWEST_COUNTED_POINTS = 3;

export class Likeness {
  private first?: TableRow;
  /** The first two. */
  private readonly shortRows: TableRow[] = [];
  private rowsBelowFirst = 0;
  private titlesWithNumbers = 0;
  /** A row of words since the last row of numbers. */
  private words?: TableRow;
  /** A header and delimiters say which cells a row lacks, and that the file is a table. */
  private readonly isStrict: boolean;

  constructor(
    private readonly layout: TableLayout,
    private readonly name: string,
  ) {
    this.isStrict = layout.header.length === 0 || layout.delimiter === " ";
  }

  /** Takes each row that is not a comment, titles and header too. */
  see(row: TableRow): void {
    const { firstLine, width, delimiter, header } = this.layout;
    const { cells, line } = row;
    const hasNumbers = cells.some(isNumber);
    if (line < firstLine) {
      if (hasNumbers && ++this.titlesWithNumbers > MOST_TITLES_WITH_NUMBERS && delimiter === " ")
        throw this.unlike(row, "is one of several lines with numbers above the rows");
    } else if (!hasNumbers) {
      const isHeader = cells.every((cell, j) => cell === header[j]);
      if (this.first && !isHeader && !cells.every(isMissing)) this.words ??= row;
    } else {
      if (this.isStrict && this.words)
        throw this.unlike(this.words, "stands between rows of numbers");
      if (
        this.isStrict &&
        cells.length < width &&
        cells.every(isNumber) &&
        this.shortRows.length < 2
      )
        this.shortRows.push(row);
      if (this.first) this.rowsBelowFirst++;
      this.first ??= row;
    }
  }

  /** `mayCountRows` allows a first line with the number of rows alone, as scans have. */
  finish(mayCountRows: boolean): void {
    const { first } = this;
    const isCount = mayCountRows && first?.cells.join() === `${this.rowsBelowFirst}`;
    const short = this.shortRows[isCount ? 1 : 0];
    if (first && this.countsTheRest(first)) {
      throw this.unlike(
        first,
        "counts the rows and columns below it, as in a LattE, 4ti2 or Qhull file",
      );
    }
    if (!short) return;
    const length = count(short.cells.length, "number");
    throw this.unlike(short, `has ${length} where the other rows have ${this.layout.width}`);
  }

  private countsTheRest({ cells }: TableRow): boolean {
    const { header, width, delimiter } = this.layout;
    if (header.length > 0) return false;
    const [counts, rows] = [cells.filter(Boolean).join(), this.rowsBelowFirst];
    const isPointLike = width === 2;
    // Among a few points in the plane, such a first one is no more than chance.
    if (rows < (isPointLike ? FEWEST_COUNTED_POINTS : 1)) return false;
    // Qhull, which gives the columns first, parts its numbers by spaces.
    const mayBeReversed = delimiter === " " || !isPointLike;
    return counts === `${rows},${width}` || (mayBeReversed && counts === `${width},${rows}`);
  }

  private unlike({ cells, line }: TableRow, fault: string): LoewnerError {
    return errorAt(
      this.name,
      line,
      `${quote(cells.join(" ").trim())} ${fault}, so the file does not look like a table. Keep only ` +
        'the rows of one matrix, or set "format" to table to read it as it stands.',
    );
  }
}
