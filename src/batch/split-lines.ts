import { LIMITS } from "../core/limits.js";

export interface RawLine {
  /** Counted from 1. */
  number: number;
  /** Without the line feed. Only the start is kept of a line longer than `longest`. */
  bytes: Buffer;
  /** The whole line's length. */
  length: number;
  /** False for a last line with no line feed. */
  ended: boolean;
}

const LINE_FEED = 10;

/** A stream's lines, one at a time. `readline` would hide a missing last line feed. */
export async function* splitLines(
  stream: AsyncIterable<Buffer>,
  longest: number = LIMITS.textFileBytes,
): AsyncGenerator<RawLine, void> {
  let pieces: Buffer[] = [];
  let length = 0;
  let number = 0;
  const add = (piece: Buffer): void => {
    length += piece.length;
    if (length <= longest || pieces.length === 0) pieces.push(piece);
    else pieces.length = 1;
  };
  const finish = (ended: boolean): RawLine => {
    const bytes = pieces.length === 1 ? pieces[0] : Buffer.concat(pieces);
    const line = { number: ++number, bytes, length, ended };
    [pieces, length] = [[], 0];
    return line;
  };
  for await (const block of stream) {
    let start = 0;
    for (let end; (end = block.indexOf(LINE_FEED, start)) >= 0; start = end + 1) {
      add(block.subarray(start, end));
      yield finish(true);
    }
    if (start < block.length) add(block.subarray(start));
  }
  if (length > 0) yield finish(false);
}
