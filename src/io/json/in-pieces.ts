// JSON that is written and read a piece at a time, since a string holds at most 512 MiB.

import { invalidInput, type LoewnerError } from "../../core/errors.js";
import { requireHeap } from "../size-checks.js";

/** Far below a string's limit, and large enough for the native routines to do nearly all the work. */
const PIECE_BYTES = 2 ** 22;
const ITEMS_AT_ONCE = 2 ** 14;
/** Deeper values are left whole to the native routines, which also notice circles. */
const DEEPEST_SPLIT = 16;

/** What JSON has in a value's place. */
export function storedForm(value: unknown): unknown {
  const { toJSON } = Object(value) as { toJSON?: unknown };
  return typeof toJSON === "function" ? toJSON.call(value) : value;
}

/** The bytes of `JSON.stringify(value)`. */
export function jsonPieces(value: unknown): Buffer[] {
  const pieces: Buffer[] = [];
  let text = "";
  const emit = (part: string): void => {
    text += part;
    if (text.length < PIECE_BYTES) return;
    pieces.push(Buffer.from(text));
    text = "";
  };
  emitValue(storedForm(value), emit, 0);
  return [...pieces, Buffer.from(text)];
}

function emitValue(value: unknown, emit: (part: string) => void, depth: number): void {
  if (!isComposite(value) || depth === DEEPEST_SPLIT) return emit(JSON.stringify(value) ?? "null");
  if (Array.isArray(value)) return emitList(value, emit, depth);
  let separator = "";
  emit("{");
  for (const [key, field] of Object.entries(value)) {
    const stored = storedForm(field);
    if (["undefined", "function", "symbol"].includes(typeof stored)) continue;
    emit(`${separator}${JSON.stringify(key)}:`);
    emitValue(stored, emit, depth + 1);
    separator = ",";
  }
  emit("}");
}

function emitList(list: unknown[], emit: (part: string) => void, depth: number): void {
  emit("[");
  for (let at = 0; at < list.length; at += ITEMS_AT_ONCE) {
    const items = list.slice(at, at + ITEMS_AT_ONCE);
    if (at > 0) emit(",");
    if (!items.some(isComposite)) {
      emit(JSON.stringify(items).slice(1, -1));
      continue;
    }
    for (let k = 0; k < items.length; k++) {
      if (k > 0) emit(",");
      emitValue(storedForm(items[k]), emit, depth + 1);
    }
  }
  emit("]");
}

function isComposite(value: unknown): value is object {
  return typeof value === "object" && value !== null;
}

const [QUOTE, BACKSLASH, COMMA, COLON, OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] =
  Buffer.from('"\\,:[]{}');

/** `JSON.parse` of UTF-8 text of any length. */
export function parseInPieces(bytes: Buffer, name: string, pieceBytes = PIECE_BYTES): unknown {
  return new PieceParser(bytes, name, pieceBytes).value(0, bytes.length, 0);
}

class PieceParser {
  constructor(
    private readonly bytes: Buffer,
    private readonly name: string,
    private readonly pieceBytes: number,
  ) {}

  value(from: number, to: number, depth: number): unknown {
    const { bytes } = this;
    let [first, last] = [from, to - 1];
    while (first < last && bytes[first] <= 0x20) first++;
    while (first < last && bytes[last] <= 0x20) last--;
    if (to - from > this.pieceBytes && depth < DEEPEST_SPLIT) {
      if (bytes[first] === OPEN_LIST && bytes[last] === CLOSE_LIST)
        return this.list(first + 1, last, depth);
      if (bytes[first] === OPEN_OBJECT && bytes[last] === CLOSE_OBJECT)
        return this.object(first + 1, last, depth);
    }
    return this.parse(from, to, "");
  }

  /** Short items are parsed in runs, and a long one by itself. */
  private list(from: number, to: number, depth: number): unknown[] {
    const items: unknown[] = [];
    let run = from;
    const parseRun = (end: number): void => {
      const parsed = this.parse(run, end, "[]") as unknown[];
      if (parsed.length === 0 && (run > from || end < to)) throw this.error(run);
      for (const item of parsed) items.push(item);
      run = end + 1;
    };
    for (let start = from; start <= to;) {
      const end = this.find(COMMA, start, to);
      if (end - start > this.pieceBytes && !this.isBlank(start, end)) {
        if (run < start) parseRun(start - 1);
        items.push(this.value(start, end, depth + 1));
        run = end + 1;
      } else if (end - run > this.pieceBytes || end === to) parseRun(end);
      start = end + 1;
    }
    return items;
  }

  private object(from: number, to: number, depth: number): object {
    const fields = new Map<string, unknown>();
    for (let start = this.isBlank(from, to) ? to + 1 : from; start <= to;) {
      const colon = this.find(COLON, start, to);
      const key = this.parse(start, colon, "");
      if (typeof key !== "string" || fields.has(key) || colon === to) throw this.error(start);
      const end = this.find(COMMA, colon + 1, to);
      fields.set(key, this.value(colon + 1, end, depth + 1));
      start = end + 1;
    }
    return Object.fromEntries(fields);
  }

  /** The first such mark outside strings and brackets, or else `to`. */
  private find(mark: number, from: number, to: number): number {
    const { bytes } = this;
    for (let at = from, open = 0; at < to; at++) {
      const byte = bytes[at];
      if (byte === mark && open === 0) return at;
      if (byte === OPEN_LIST || byte === OPEN_OBJECT) open++;
      else if (byte === CLOSE_LIST || byte === CLOSE_OBJECT) open--;
      else if (byte === QUOTE) {
        for (at++; at < to && bytes[at] !== QUOTE; at++) if (bytes[at] === BACKSLASH) at++;
      }
    }
    return to;
  }

  private isBlank(from: number, to: number): boolean {
    return this.bytes.subarray(from, to).every((byte) => byte <= 0x20);
  }

  private parse(from: number, to: number, [open = "", close = ""]: string): unknown {
    // At worst "[]," becomes an array, and the list that gathers the pieces is copied as it grows.
    requireHeap(32 * (to - from), this.name, "Keep less in the file");
    try {
      return JSON.parse(open + this.bytes.toString("utf8", from, to) + close);
    } catch {
      throw this.error(from);
    }
  }

  private error(from: number): LoewnerError {
    return invalidInput(
      `${this.name} is not valid JSON, from byte ${from + 1} on. It may be cut short.`,
    );
  }
}
