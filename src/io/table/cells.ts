// One cell of a table, with its number written as any locale writes it.

import { parseDecimal } from "../text/numbers.js";

/** What a cell shows about the file's decimal mark. The values are bits, to be combined. */
export const Sign = {
  none: 0,
  point: 1,
  comma: 2,
  /** As in 1.234, which is a thousand where the decimal mark is a comma. */
  pointOrThousand: 4,
  commaOrThousand: 8,
} as const;

export interface NumberCell {
  /** Where the sign leaves a doubt, the mark is taken as the decimal mark. */
  value: number;
  sign: number;
}

const DOUBTFUL = /^[+−-]?[1-9]\d{0,2}[.,]\d{3}$/;
const GROUPED =
  /^([+−-]?[1-9]\d{0,2}([ ,.'’\u00a0\u2009\u202f])\d{3}(?:\2\d{3})*)(?:(?!\2)([.,])(\d*))?$/;
const FULL_WIDTH = /[＋-９]/g;
const MISSING = /^(?:|[-–—?.]|-+|-?nan|n\/?a|n\.a\.|<na>|null|none|missing|\\N|#[A-Z/0]+[!?]?)$/i;

/** `cell` is trimmed. */
export function readCell(cell: string): NumberCell | undefined {
  const plain = parseDecimal(cell);
  if (Number.isFinite(plain)) {
    // Labels such as 12D3 are more common in tables than Fortran's exponent without a point.
    if (!cell.includes(".")) return /d/i.test(cell) ? undefined : { value: plain, sign: Sign.none };
    return { value: plain, sign: isDoubtful(cell) ? Sign.pointOrThousand : Sign.point };
  }
  const narrow = cell.replace(FULL_WIDTH, (sign) => sign.normalize("NFKC"));
  if (narrow !== cell) return readCell(narrow);
  if (!/^[+−,\d-]/.test(cell)) return undefined;
  const value = parseDecimal(cell.replace(",", "."));
  if (Number.isFinite(value) && !cell.endsWith(",")) {
    return { value, sign: isDoubtful(cell) ? Sign.commaOrThousand : Sign.comma };
  }
  const [, whole, separator, mark, fraction = ""] = GROUPED.exec(cell) ?? [];
  const grouped = whole ? parseDecimal(`${whole.replaceAll(separator, "")}.${fraction}`) : NaN;
  if (!Number.isFinite(grouped)) return undefined;
  if (mark === "," || separator === ".") return { value: grouped, sign: Sign.comma };
  return { value: grouped, sign: mark === "." || separator === "," ? Sign.point : Sign.none };
}

function isDoubtful(cell: string): boolean {
  return cell.length <= 8 && DOUBTFUL.test(cell);
}

export function isNumber(cell: string): boolean {
  return readCell(cell) !== undefined;
}

export function isMissing(cell: string): boolean {
  return MISSING.test(cell);
}

export function isText(cell: string): boolean {
  return !isMissing(cell) && !isNumber(cell);
}
