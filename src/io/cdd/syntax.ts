// The layout of a cdd or lrs file: titles and options, "begin", the size, rows, "end", options.

import { Lines, quote } from "../text/lines.js";
import { count, type Request } from "../reading.js";
import { checkColumnCount, checkMatrixSize } from "../size-checks.js";

export type Representation = "H" | "V" | "zonotope";

export interface CddOptions {
  representation?: Representation;
  /** The file's line for each row number that `linearity` lists. */
  linearity: Map<number, number>;
  nonnegative: boolean;
  /** The older way to say that the rows are vertices. */
  hull: boolean;
}

export interface CddSize {
  /** lrs writes ***** because it does not know the count when it starts. */
  rows?: number;
  cols: number;
}

const COMMENT = /^(?:[*#%!]|\/\/)/;
const BEGIN = /^begin(?:$|\s+(?=[\d*#%]))/i;
const REPRESENTATION = /^(?:([HV])[-‐–_ ]?rep[a-z]*|zonotope)(?:$|[\s:.]+)/i;
const LINEARITY =
  /^(?:linearity|linearities|equality|equalities|partial_enum\w*)(?:$|[\s:]+(?=\d))/i;
const NONNEGATIVE = /^non-?negative\s*(?:$|[*#%])/i;
/** Lines that lrs's `printcobasis` and `printslack` put among the rows. */
const ANNOTATION = /^(?:[VF]#\d|slack ineq:)/;

/** Options that change what cdd or lrs would compute, with what happens here. */
const IGNORED_OPTIONS: readonly (readonly [RegExp, string])[] = [
  [/^(?:maximi[sz]e|minimi[sz]e)\b/i, "the whole feasible set is read, without its objective"],
  [/^(?:project|eliminate|extract)\s+\d/i, "the set is read in all its coordinates"],
  [/^(?:voronoi|truncate|bound)\b/i, "the set is read as its rows state it"],
  [/^strict_ineq/i, "the set is read with its boundary"],
];

export function looksLikeCdd(text: string): boolean {
  return /^[ \t]*(?:begin[ \t]*$|begin[ \t]+[\d*]+[ \t]+\d+[ \t]+[a-z]|[HV]-representation\s*$)/im.test(
    text,
  );
}

function words(line: string): string[] {
  return line.replace(/\s(?:[#%!]|\*(?!\*)|\/\/).*/s, "").match(/\S+/g) ?? [];
}

/** Reads a file's parts in order: `readHead`, `readRows`, `readTail`. */
export class CddScanner {
  readonly options: CddOptions = { linearity: new Map(), nonnegative: false, hull: false };
  readonly lines: Lines;
  /** What is left of a line whose start has been used. */
  private rest = "";
  private representationIsCertain = false;

  constructor(
    text: string,
    private readonly request: Request,
  ) {
    this.lines = new Lines(text, request.name);
  }

  readHead(): CddSize {
    for (let line = this.next(); line !== undefined; line = this.next()) {
      if (this.take(BEGIN, line)) return this.readSize();
      if (!this.readRepresentation(line)) this.readOption(line);
    }
    throw this.lines.error('the file ends without a "begin" line before its rows.');
  }

  /** Passes on each row's words. Rows may wrap, so long as the size confirms the reading. */
  readRows(size: CddSize, onRow: (row: string[], line: number) => void): number {
    let row: string[] = [];
    let [rows, lineCount, startsMidLine] = [0, 0, false];
    let irregular: { line: number; length: number } | undefined;
    for (let line = this.nextInBody(); !this.take(/^end\b\s*/i, line); line = this.nextInBody()) {
      const entries = words(line);
      if (/^end$/i.test(entries[entries.length - 1])) this.rest = entries.pop() ?? "";
      lineCount++;
      if (entries.length !== size.cols)
        irregular ??= { line: this.lines.number, length: entries.length };
      startsMidLine ||= row.length + entries.length > size.cols;
      for (const word of entries) {
        if (row.push(word) < size.cols) continue;
        checkMatrixSize(++rows, size.cols, this.request.name);
        onRow(row, this.lines.number);
        row = [];
      }
    }
    if (irregular) {
      const fault = `this line has ${count(irregular.length, "number")}, but the size line says that a row has ${size.cols}.`;
      if (row.length || lineCount === size.rows || (startsMidLine && rows !== size.rows)) {
        throw this.lines.error(fault, irregular.line);
      }
      if (startsMidLine) this.warn(`${fault} Line breaks are ignored.`, irregular.line);
    }
    if (size.rows !== undefined && rows !== size.rows) {
      this.warn(`the file declares ${count(size.rows, "row")} but has ${rows}. All are used.`);
    }
    return rows;
  }

  readTail(): void {
    for (let line = this.next(); line !== undefined; line = this.next()) {
      if (BEGIN.test(line)) throw this.lines.error('a second "begin". Keep one set in a file.');
      if (NONNEGATIVE.test(line)) {
        if (this.options.nonnegative) continue;
        this.warn(
          '"nonnegative" after "end" is ignored, as in lrs and cdd. Put it before "begin".',
        );
      } else if (!this.readRepresentation(line)) this.readOption(line);
    }
  }

  private next(): string | undefined {
    const line = this.rest || this.lines.next();
    this.rest = "";
    return line;
  }

  private nextInBody(): string {
    for (let line = this.next(); line !== undefined; line = this.next()) {
      if (BEGIN.test(line)) throw this.lines.error('a second "begin" before "end".');
      if (!COMMENT.test(line) && !ANNOTATION.test(line)) return line;
    }
    throw this.lines.error('the file stops before "end", so rows may be missing.');
  }

  private take(keyword: RegExp, line: string): RegExpExecArray | null {
    const match = keyword.exec(line);
    if (match) this.rest = line.slice(match[0].length);
    return match;
  }

  private warn(message: string, line: number = this.lines.number): void {
    this.request.warn(`${this.request.name}, line ${line}: ${message}`);
  }

  private readSize(): CddSize {
    let line = this.next();
    while (line !== undefined && COMMENT.test(line) && !/^\*+\s+\d+(\s+[a-z]+)?$/i.test(line)) {
      line = this.next();
    }
    const size = /^(\d+|\*+)\s+(\d+)(?:\s+(?:integer|rational|real|float|double)\b\s*|\s*$)/i;
    const match = this.take(size, line ?? "");
    if (!match || Number(match[2]) < 2) {
      throw this.lines.error(
        'after "begin" must come the rows, the dimension plus 1 and the number type, as in ' +
          `"6 4 rational", but here is ${quote(line ?? "")}.`,
      );
    }
    checkColumnCount(Number(match[2]), this.request.name);
    return { rows: match[1].includes("*") ? undefined : Number(match[1]), cols: Number(match[2]) };
  }

  /** A title may start with the same word, so a line that has nothing else goes first. */
  private readRepresentation(line: string): boolean {
    const match = this.take(REPRESENTATION, line);
    if (!match) return false;
    const stated = (match[1]?.toUpperCase() ?? "zonotope") as Representation;
    const isCertain =
      !this.rest || [COMMENT, BEGIN, LINEARITY].some((word) => word.test(this.rest));
    if (!isCertain) this.rest = "";
    if (isCertain && this.representationIsCertain && stated !== this.options.representation) {
      throw this.lines.error(`${quote(line)} contradicts an earlier line.`);
    }
    if (isCertain || (!this.representationIsCertain && stated !== "zonotope")) {
      this.options.representation = stated;
    }
    this.representationIsCertain ||= isCertain;
    return true;
  }

  private readOption(line: string): void {
    if (this.take(LINEARITY, line)) return this.readLinearity();
    if (/^(?:lin|equ)[a-z]*[\s:=,]+\d[\d\s,]*$/i.test(line)) {
      throw this.lines.error(
        `cannot read ${quote(line)}. Write "linearity", a count and the rows.`,
      );
    }
    if (NONNEGATIVE.test(line)) this.options.nonnegative = true;
    else if (/^non-?neg/i.test(line))
      this.warn(`${quote(line)} is taken as a title, not as x ≥ 0.`);
    if (/^hull$/i.test(line)) this.options.hull = true;
    const effect = IGNORED_OPTIONS.find(([option]) => option.test(line))?.[1];
    if (effect) this.warn(`${quote(words(line)[0])} is ignored: ${effect}.`);
  }

  private readLinearity(): void {
    const line = this.lines.number;
    const listed: string[] = [];
    const isWhole = (word: string): boolean => /^\d+$/.test(word);
    while (listed.length === 0 || listed.length <= Number(listed[0])) {
      const next = this.next() ?? "";
      const entries = words(next);
      if (!next || !entries.every(isWhole)) break;
      for (const word of entries) listed.push(word);
    }
    if (listed.length !== Number(listed[0]) + 1) {
      throw this.lines.error(
        '"linearity" needs a count and then that many row numbers, as in "linearity 2 1 4".',
        line,
      );
    }
    for (const word of listed.slice(1)) this.options.linearity.set(Number(word), line);
  }
}
