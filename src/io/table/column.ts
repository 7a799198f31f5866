import { errorAt, quote } from "../text/lines.js";
import { NumberList } from "../text/numbers.js";
import type { Request } from "../reading.js";
import { isMissing, readCell, Sign } from "./cells.js";

export interface Example {
  cell: string;
  line: number;
}

const SETTLED = Sign.point | Sign.comma;

/** One column's numbers, with NaN for other cells, and what decides how to use them. */
export class TableColumn {
  readonly list = new NumberList();
  numbers = 0;
  texts = 0;
  firstText?: Example;
  /** A relation other than ≤, which a table of inequalities must not lose. */
  firstRelation?: Example;
  /** The signs of its cells, combined. */
  signs = 0;
  private readonly doubts = new Map<number, Example & { rows: NumberList }>();

  constructor(readonly title: string) {}

  add(cell: string, line: number): void {
    const number = readCell(cell);
    if (number) {
      this.numbers++;
      this.signs |= number.sign;
      if (number.sign > SETTLED) this.noteDoubt(number.sign, cell, line);
    } else if (!isMissing(cell)) {
      this.texts++;
      this.firstText ??= { cell, line };
      if (/^(?:>=?|≥|==?|=>|[gG][eE]?|[eE][qQ]?)$/.test(cell))
        this.firstRelation ??= { cell, line };
    }
    this.list.push(number ? number.value : NaN);
  }

  /**
   * Settles cells such as 1,234 by the column's other cells, or else by `fileSigns`. Semicolons
   * between cells suggest a decimal comma.
   */
  settleDoubts(fileSigns: number, hasSemicolons: boolean, { name, decimal, warn }: Request): void {
    const stated = decimal && (decimal === "." ? Sign.point : Sign.comma);
    const shown = stated ?? (this.signs & SETTLED || fileSigns & SETTLED);
    for (const [sign, { cell, line, rows }] of this.doubts) {
      const own = sign === Sign.pointOrThousand ? Sign.point : Sign.comma;
      if (shown === SETTLED || (!shown && own === Sign.comma && !hasSemicolons)) {
        throw errorAt(
          name,
          line,
          `${quote(cell)} in column ${this.title} could be a fraction or a thousand. Set the ` +
            '"decimal" option to "." or ",", or save the file without thousands separators.',
        );
      }
      const isThousand = shown !== 0 && shown !== own;
      const values = this.list.values();
      if (isThousand) for (const i of rows.values()) values[i] = Math.round(1000 * values[i]);
      if (!stated && (isThousand || (!shown && hasSemicolons))) {
        warn(
          `${name}, line ${line}: ${quote(cell)} is read as ${values[rows.values()[0]]}, and the like in column ${this.title} likewise.`,
        );
      }
    }
  }

  private noteDoubt(sign: number, cell: string, line: number): void {
    const doubt = this.doubts.get(sign) ?? { cell, line, rows: new NumberList() };
    doubt.rows.push(this.list.length);
    this.doubts.set(sign, doubt);
  }
}
