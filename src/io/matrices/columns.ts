import { invalidInput } from "../../core/errors.js";
import { suggest } from "../../core/input/fields.js";
import { range } from "../../linalg/matrix.js";
import { quote } from "../text/lines.js";
import { count, type Request } from "../reading.js";

/** Zero-based indices for the `columns` option. A header's name goes before a number or range. */
export function chooseColumns(
  columns: NonNullable<Request["columns"]>,
  width: number,
  header: readonly string[],
  name: string,
): number[] {
  const named = (word: string): number | undefined => {
    const exact = header.includes(word);
    const matches = range(header.length).filter((j) =>
      exact ? header[j] === word : header[j].toLowerCase() === word.toLowerCase(),
    );
    if (word && matches.length > 1) {
      throw invalidInput(`${name} has several columns ${quote(word)}. Choose by number.`);
    }
    return word ? matches[0] : undefined;
  };
  const numbered = (number: number): number => {
    if (Number.isInteger(number) && number >= 1 && number <= width) return number - 1;
    throw invalidInput(
      `${name} has ${count(width, "column")}, counted from 1, so there is no column ${number}.`,
    );
  };
  const resolve = (item: string | number): number[] => {
    if (typeof item === "number") return [numbered(item)];
    const word = item.trim();
    const index = named(word);
    if (index !== undefined) return [index];
    if (word.includes(",")) return word.split(",").flatMap(resolve);
    if (/^\d+$/.test(word)) return [numbered(Number(word))];
    const [, from = "", to = ""] = /^(.*?)(?:-|:|\.\.)(.*)$/.exec(word) ?? [];
    const [first, last] = [from.trim(), to.trim()].map((end, side) => {
      if (!end) return side && from ? width - 1 : undefined;
      return /^\d+$/.test(end) ? numbered(Number(end)) : named(end);
    });
    if (first !== undefined && last !== undefined) {
      return range(Math.abs(last - first) + 1).map((k) => first + k * Math.sign(last - first));
    }
    const names = header.filter(Boolean);
    const hint = names.length ? suggest(word, names) : "It has no header, so choose by number.";
    throw invalidInput(`${name} has no column ${quote(word)}. ${hint}`);
  };

  const chosen = (typeof columns === "string" ? [columns] : columns).flatMap(resolve);
  const seen = new Set<number>();
  for (const j of chosen) {
    if (seen.has(j)) throw invalidInput(`"columns" chooses column ${j + 1} of ${name} twice.`);
    seen.add(j);
  }
  return chosen;
}
