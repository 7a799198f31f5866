// A batch's input: one set a line.

import { open } from "node:fs/promises";
import type { Readable } from "node:stream";
import { invalidInput } from "../core/errors.js";
import { binaryKind } from "../io/encoding.js";
import { fileError, inputName } from "../io/files.js";
import { ownedBy, type Shard } from "./shard.js";
import { type RawLine, splitLines } from "./split-lines.js";

export interface InputLine extends RawLine {
  /** Its place among the lines that are not blank, from 0. */
  index: number;
}

export interface Input {
  name: string;
  lines: AsyncGenerator<InputLine, void>;
  /** The part of a file that has been read, and 0 for a pipe. */
  share(): number;
  close(): void;
}

const SPACES = [9, 13, 32];
const UTF16_MARKS: Record<string, string | undefined> = { fffe: "utf-16le", feff: "utf-16be" };

/** Opens a file, or standard input for "-", and gives the shard's lines that are not blank. */
export async function openInput(path: string, shard: Shard): Promise<Input> {
  const name = inputName(path);
  const { stream, size } = await openStream(path, name);
  let offset = 0;
  async function* lines(): AsyncGenerator<InputLine, void> {
    let count = 0;
    try {
      for await (const { number, bytes, length, ended } of splitLines(asUtf8(stream, name))) {
        offset += length + 1;
        const content = trim(bytes);
        if (content.length === 0) continue;
        const index = count++;
        if (ownedBy(shard, index)) yield { number, bytes: content, length, ended, index };
      }
    } catch (error) {
      throw fileError(error, `Cannot read ${name}`);
    }
  }
  const share = (): number => (size ? Math.min(1, offset / size) : 0);
  return { name, lines: lines(), share, close: () => void stream.destroy() };
}

async function openStream(path: string, name: string): Promise<{ stream: Readable; size: number }> {
  if (path === "-" || path === "/dev/stdin") return { stream: process.stdin, size: 0 };
  try {
    const file = await open(path);
    const stats = await file.stat();
    if (!stats.isDirectory()) return { stream: file.createReadStream(), size: stats.size };
    await file.close();
    throw invalidInput(`Cannot read ${name}: it is a folder.`);
  } catch (error) {
    throw fileError(error, `Cannot read ${name}`);
  }
}

/** PowerShell writes UTF-16, in which a line feed's byte is also part of other characters. */
async function* asUtf8(stream: AsyncIterable<Buffer>, name: string): AsyncGenerator<Buffer, void> {
  let convert: ((block: Buffer) => Buffer) | undefined;
  for await (const block of stream) {
    convert ??= converterFor(block, name);
    yield convert(block);
  }
}

function converterFor(start: Buffer, name: string): (block: Buffer) => Buffer {
  const kind = binaryKind(start);
  if (kind) {
    const hint = kind === "gzip" ? ' Pipe it through zcat, and give "-" as the file.' : "";
    throw invalidInput(`${name} holds ${kind} data, but a batch is JSON Lines.${hint}`);
  }
  const encoding = UTF16_MARKS[start.toString("hex", 0, 2)];
  if (!encoding) return (block) => block;
  const decoder = new TextDecoder(encoding);
  return (block) => Buffer.from(decoder.decode(block, { stream: true }));
}

/** Drops a byte order mark and spaces, so that a change of line endings keeps a line's digest. */
function trim(bytes: Buffer): Buffer {
  let start = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf ? 3 : 0;
  let end = bytes.length;
  while (start < end && SPACES.includes(bytes[start])) start++;
  while (start < end && SPACES.includes(bytes[end - 1])) end--;
  return end - start === bytes.length ? bytes : bytes.subarray(start, end);
}
