// An append-only JSON Lines file of objects, which survives a kill at any moment.

import * as fs from "node:fs";
import { invalidInput, type LoewnerError } from "../core/errors.js";
import type { Fields } from "../core/input/fields.js";
import { fileError } from "../io/files.js";
import { type Lock, lockFile } from "./lock.js";
import { splitLines } from "./split-lines.js";

export interface JournalEntry {
  record: Fields;
  /** The line as it stands in the file, without its line feed. */
  text: string;
  /** Counted from 1. */
  line: number;
  /** The offset of the next line, in bytes. */
  end: number;
}

export interface JournalOptions {
  /** How every line starts, such as `{"line":`. It tells our torn line from a stranger's file. */
  prefix?: string;
  /** Sees each entry that is already there. If it throws, the file is left as it was. */
  replay?: (entry: JournalEntry) => void | Promise<void>;
}

/** The complete lines of a journal, one at a time. It takes no lock and changes nothing. */
export async function* readJournal(path: string, prefix = "{"): AsyncGenerator<JournalEntry, void> {
  let end = 0;
  try {
    for await (const { number, bytes, length, ended } of splitLines(fs.createReadStream(path))) {
      if (!ended) {
        // After a power cut, some file systems show zeros in place of the last bytes written.
        const [start] = bytes.toString("utf8", 0, Buffer.byteLength(prefix)).split("\0");
        if (prefix.startsWith(start) && (start || bytes.every((byte) => byte === 0))) return;
        throw notOurs(path, number);
      }
      const text = bytes.toString();
      const record = text.startsWith(prefix) ? parseRecord(text) : undefined;
      if (!record) throw notOurs(path, number);
      yield { record, text, line: number, end: (end += length + 1) };
    }
  } catch (error) {
    throw fileError(error, `Cannot read ${path}`);
  }
}

function parseRecord(text: string): Fields | undefined {
  try {
    return JSON.parse(text) as Fields;
  } catch {
    return undefined;
  }
}

export function notOurs(path: string, line: number): LoewnerError {
  return invalidInput(
    `${path}, line ${line}: this command did not write that, so the file is left as it is.`,
  );
}

export class Journal {
  private closed = false;

  private constructor(
    readonly path: string,
    private readonly descriptor: number,
    private readonly lock: Lock,
  ) {}

  /** Creates or reopens the file as its only writer, replays it, and drops a torn last line. */
  static async open(path: string, { prefix, replay }: JournalOptions = {}): Promise<Journal> {
    let descriptor: number | undefined;
    let lock: Lock | undefined;
    try {
      if (fs.statSync(path, { throwIfNoEntry: false })?.isFile() === false) {
        throw invalidInput(`Cannot write ${path}: it is not a regular file.`);
      }
      descriptor = fs.openSync(path, "a");
      lock = await lockFile(fs.realpathSync(path), path);
      let end = 0;
      for await (const entry of readJournal(path, prefix)) {
        await replay?.(entry);
        end = entry.end;
      }
      if (fs.fstatSync(descriptor).size > end) fs.ftruncateSync(descriptor, end);
      return new Journal(path, descriptor, lock);
    } catch (error) {
      if (descriptor !== undefined) fs.closeSync(descriptor);
      lock?.release();
      throw fileError(error, `Cannot write ${path}`);
    }
  }

  /** When this returns, the record outlives the process. */
  append(record: object): void {
    this.appendText(`${JSON.stringify(record)}\n`);
  }

  /** Whole lines, each with its line feed. */
  appendText(lines: string): void {
    if (this.closed) throw invalidInput(`Cannot write ${this.path}: it is closed.`);
    try {
      this.lock.confirm();
      fs.appendFileSync(this.descriptor, lines);
    } catch (error) {
      // Nothing may follow a line that is perhaps torn.
      this.close();
      throw fileError(error, `Cannot write ${this.path}`);
    }
  }

  close(): void {
    if (this.closed) return;
    this.closed = true;
    try {
      fs.fdatasyncSync(this.descriptor);
    } catch (error) {
      throw fileError(error, `Cannot write ${this.path}`);
    } finally {
      fs.closeSync(this.descriptor);
      this.lock.release();
    }
  }
}
