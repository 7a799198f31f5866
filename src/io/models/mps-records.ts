// The lines of an MPS file, as section headings and as records of fields.

import { errorAt, quote } from "../text/lines.js";

/** Free layout parts the fields by spaces. Fixed layout has columns, so names may hold spaces. */
export type MpsLayout = "free" | "fixed";

export interface MpsRecord {
  line: number;
  /** In capitals. */
  section: string;
  isHeading: boolean;
  fields: string[];
}

/** These may have words after them on their line. */
const HEADINGS_WITH_WORDS = new Set([
  ...["NAME", "OBJSENSE", "OBJSENS", "OBJNAME"],
  ...["QSECTION", "QCMATRIX", "CSECTION"],
]);
const HEADINGS = new Set([
  ...HEADINGS_WITH_WORDS,
  ...["ROWS", "LAZYCONS", "USERCUTS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA"],
  ...["QUADOBJ", "QMATRIX", "PWLOBJ", "SOS", "SETS", "INDICATORS", "GENCONS"],
]);
/** Their records are single words, as headings are. */
const SECTIONS_OF_WORDS = /^OBJ(?:SENSE?|NAME)$/;

/** Where the six fields start and end, counted from 0. */
const FIXED_FIELDS = [
  [1, 3],
  [4, 12],
  [14, 22],
  [24, 36],
  [39, 47],
  [49, 61],
];
/** Blanks between the fields. Punched cards were numbered from column 73. */
const FIXED_LINE = /^ .{2} .{8} {2}.{8} {2}.{12} {3}.{8} {2}.{12} {11}/;

export function* mpsRecords(text: string, layout: MpsLayout, name: string): Generator<MpsRecord> {
  let [line, section] = [0, ""];
  for (const [, content] of text.matchAll(/([^\r\n]*)(?:\r\n?|\n|$)/g)) {
    line++;
    const words = content.trim().split(/\s+/);
    if (!words[0] || content[0] === "*") continue;
    const first = words[0].toUpperCase();
    const mayHaveWords = !section || !/^\s/.test(content);
    if (words.length === 1 ? HEADINGS.has(first) : mayHaveWords && HEADINGS_WITH_WORDS.has(first)) {
      section = first;
      yield { line, section, isHeading: true, fields: words.slice(1) };
    } else if (!section || (words.length === 1 && !SECTIONS_OF_WORDS.test(section))) {
      throw errorAt(name, line, `${quote(content.trim())} is not a section of an MPS file.`);
    } else {
      const fields = layout === "free" ? words : fixedFields(content);
      if (!fields) throw errorAt(name, line, "the fields are not in the columns of fixed MPS.");
      yield { line, section, isHeading: false, fields };
    }
  }
}

function fixedFields(content: string): string[] | undefined {
  // A dollar sign at the start of the third or fifth field begins a comment.
  const comment = [14, 39].find((column) => content[column] === "$");
  const padded = content.slice(0, comment).padEnd(72);
  if (!FIXED_LINE.test(padded)) return undefined;
  return FIXED_FIELDS.map(([start, end]) => padded.slice(start, end).trim()).filter(Boolean);
}
