// A batch from JSON Lines to JSON Lines. Records are written in order, so a stopped run leaves a
// prefix of its output, and the next one only has to check that prefix and go on.

import type { EncloseOptions } from "../api/options.js";
import { solveInOrder } from "./in-order.js";
import type { Input, InputLine } from "./input.js";
import { type Item, itemReader } from "./item.js";
import type { Outcome } from "./job.js";
import { Journal } from "./journal.js";
import {
  digestOptions,
  formatRecord,
  readStamp,
  RECORD_PREFIX,
  requireSame,
  type Stamp,
  stampOf,
  type Tally,
  tooLongError,
} from "./record.js";

/** Takes whole lines. */
export type Write = (lines: string) => void | Promise<void>;

/** Text is passed on at this length, well before a string's limit. */
export const FLUSH_LENGTH = 2 ** 20;

/** Opens the output, and reads `input` past the lines that it has answered. */
export async function resume(
  path: string,
  input: Input,
  options: EncloseOptions,
): Promise<{ journal: Journal; tally: Tally }> {
  const optionsDigest = digestOptions(options);
  const tally = { count: 0, failed: 0 };
  const journal = await Journal.open(path, {
    prefix: RECORD_PREFIX,
    async replay(entry) {
      const found = readStamp(entry, path);
      const { value: line } = await input.lines.next();
      requireSame(found, line ? stampOf(line, optionsDigest) : undefined, path, input.name);
      tally.count++;
      if (entry.record.error) tally.failed++;
    },
  });
  return { journal, tally };
}

/** Answers the rest of the input, and counts into `tally`. */
export async function solveLines(
  input: Input,
  options: EncloseOptions,
  write: Write,
  tally: Tally,
): Promise<void> {
  const optionsDigest = digestOptions(options);
  const readItem = itemReader(options);
  const read = (line: InputLine): { label: Label; job: Item["job"] } => {
    const { job, labels, hasOptions } = readItem(line);
    return { job, label: { stamp: stampOf(line, optionsDigest), labels, hasOptions } };
  };
  for await (const ready of solveInOrder(input.lines, read, options)) {
    let text = "";
    for (const { label, outcome } of ready) {
      // The fault is the machine's. Written down, it would not be tried again once it is mended.
      if (outcome.error?.code === "SOLVER_UNAVAILABLE" && !label.hasOptions) {
        await write(text);
        throw outcome.error;
      }
      text += recordOf(label, outcome, tally);
      if (text.length < FLUSH_LENGTH) continue;
      await write(text);
      text = "";
    }
    await write(text);
  }
}

interface Label extends Omit<Item, "job"> {
  stamp: Stamp;
}

function recordOf(label: Label, outcome: Outcome, tally: Tally): string {
  try {
    const text = formatRecord(label.stamp, label.labels, outcome);
    tally.count++;
    if (outcome.error) tally.failed++;
    return text;
  } catch (error) {
    if (outcome.error) throw error;
    return recordOf(label, { error: tooLongError() }, tally);
  }
}
