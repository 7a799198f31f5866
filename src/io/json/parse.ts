import { invalidInput, type LoewnerError } from "../../core/errors.js";
import { asBuffer, decodeText } from "../encoding.js";
import { inputName, type Path, readBytes } from "../files.js";
import { gunzipped } from "../gzip.js";
import { quote } from "../text/lines.js";
import { requireHeap } from "../size-checks.js";

// eslint-disable-next-line no-control-regex -- JSON forbids these characters in a string.
const STRING = /"[^"\\\x00-\x1f]*(?:\\(?:["\\/bfnrt]|u[\da-fA-F]{4})[^"\\\x00-\x1f]*)*"/y;
const LITERAL = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?(?![\w.])|true|false|null/y;
const SPACE = /[ \t\r\n]*/y;

export async function readJson(path: Path): Promise<unknown> {
  const name = inputName(path);
  return parseJson(await gunzipped(await readBytes(path), name), name);
}

/** `name` stands for the file in messages. */
export function parseJson(content: Uint8Array | string, name = "the input"): unknown {
  const text = withInfinity(
    decodeText(typeof content === "string" ? content : asBuffer(content), name),
  );
  requireHeap(heapNeeded(text), name, "Save the arrays as .npz");
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    throw syntaxError(text, name);
  }
  refuseRepeatedKeys(text, name);
  return value;
}

/** Python's Infinity becomes a number of the same length, so that places in messages stay true. */
function withInfinity(text: string): string {
  if (!text.includes("Infinity")) return text;
  const tokens = new RegExp(`${STRING.source}|\\bInfinity\\b`, "g");
  return text.replace(tokens, (token) => (token === "Infinity" ? "1e999999" : token));
}

/** An array or object costs about 64 bytes, and an entry 8. */
function heapNeeded(text: string): number {
  if (text.length < 2 ** 22) return 0;
  const count = (mark: string): number => {
    let found = 0;
    for (let at = text.indexOf(mark); at >= 0; at = text.indexOf(mark, at + 1)) found++;
    return found;
  };
  return 64 * (count("[") + count("{")) + 8 * count(",");
}

function errorAtOffset(text: string, offset: number, name: string, message: string): LoewnerError {
  const breaks = /\r\n?|\n/g;
  let [line, start] = [1, 0];
  while (breaks.test(text) && breaks.lastIndex <= offset)
    [line, start] = [line + 1, breaks.lastIndex];
  return invalidInput(`${name}, line ${line}, column ${offset - start + 1}: ${message}`);
}

/** `JSON.parse` would keep the last value of a repeated key and say nothing. */
function refuseRepeatedKeys(text: string, name: string): void {
  const open: Set<string>[] = [];
  const tokens = new RegExp(`[{}]|(${STRING.source})(\\s*:)?`, "g");
  for (const { 0: token, 1: key, 2: colon, index } of text.matchAll(tokens)) {
    if (token === "{") open.push(new Set());
    else if (token === "}") open.pop();
    else if (colon) {
      const keys = open[open.length - 1];
      if (keys.has(key)) {
        throw errorAtOffset(text, index, name, `${quote(key.slice(1, -1))} is given twice.`);
      }
      keys.add(key);
    }
  }
}

/** Finds the first fault, since `JSON.parse` often gives no position. */
function syntaxError(text: string, name: string): LoewnerError {
  let offset = 0;
  const take = (token: RegExp | string): boolean => {
    SPACE.lastIndex = offset;
    SPACE.test(text);
    offset = SPACE.lastIndex;
    if (typeof token === "string") return text[offset] === token && ++offset > 0;
    token.lastIndex = offset;
    return token.test(text) && (offset = token.lastIndex) > 0;
  };
  const expected = firstUnmet(take);
  const found = /^(?:[\w.+-]+|.)/su.exec(text.slice(offset, offset + 40))?.[0];
  const message = found
    ? `expected ${expected}, but found ${quote(found)}.${hint(found, expected)}`
    : `the text ends where ${expected} should follow.`;
  return errorAtOffset(text, offset, name, `this is not valid JSON: ${message}`);
}

/** Walks the grammar without recursion, and names what it needed where it got stuck. */
function firstUnmet(take: (token: RegExp | string) => boolean): string {
  const closers: string[] = [];
  for (;;) {
    if (closers.at(-1) === "}") {
      if (!take(STRING)) return "a name in double quotes";
      if (!take(":")) return '":"';
    }
    const closer = take("[") ? "]" : take("{") ? "}" : undefined;
    if (closer && !take(closer)) {
      closers.push(closer);
      continue;
    }
    if (!closer && !take(LITERAL) && !take(STRING)) return "a value";
    while (closers.length && take(closers[closers.length - 1])) closers.pop();
    take(SPACE);
    if (closers.length === 0) return "the end";
    if (!take(",")) return `"," or "${closers.at(-1)}"`;
  }
}

function hint(found: string, expected: string): string {
  if (/^-?inf/i.test(found)) return " Write Infinity, or null for no bound.";
  if (/^-?nan/i.test(found)) return " JSON has only finite numbers.";
  if (/^[/#]/.test(found)) return " JSON has no comments.";
  if (/^['“”‘]/.test(found)) return " JSON needs straight double quotes.";
  if (/^[\]}]/.test(found) && expected.startsWith("a ")) return " Is there a comma too many?";
  if (/^[{[]/.test(found) && expected === "the end") return " A file holds one JSON value.";
  return "";
}
