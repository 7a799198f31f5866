// Joins the outputs of shards in the order of the input, holding one record of each at a time.

import * as fs from "node:fs";
import { basename, dirname, join } from "node:path";
import { invalidInput } from "../core/errors.js";
import { fileError } from "../io/files.js";
import type { Input, InputLine } from "./input.js";
import { type JournalEntry, readJournal } from "./journal.js";
import { type Lock, lockFile } from "./lock.js";
import {
  readStamp,
  RECORD_PREFIX,
  requireSame,
  type Stamp,
  stampOf,
  type Tally,
} from "./record.js";
import { FLUSH_LENGTH, type Write } from "./run.js";
import { shardOfPath } from "./shard.js";

/** Enough to act on, however many there are. */
const MOST_NAMED = 20;

export interface MergeReport extends Tally {
  missing: number;
  /** The first lines with no record. Without the input, a range may take in blank lines too. */
  missingLines: [first: number, last: number][];
  /** Whether there are more than those. */
  unnamed: boolean;
}

interface Answer {
  path: string;
  entry: JournalEntry;
  stamp: Stamp;
}

/** Tells a batch's output, even an empty one, from its input. */
export async function holdsRecords(path: string): Promise<boolean> {
  if (path === "-") return false;
  try {
    if (shardOfPath(path)) return true;
    if (!fs.statSync(path).isFile()) return false;
    for await (const entry of readJournal(path, RECORD_PREFIX)) return !!readStamp(entry, path);
    return true;
  } catch {
    return false;
  }
}

/** Every record once, by index. The files must agree on the options, and on any line they share. */
async function* answersInOrder(paths: string[]): AsyncGenerator<Answer, void> {
  const files = paths.map((path) => ({ path, entries: readJournal(path, RECORD_PREFIX) }));
  const heads = new Map<number, (Answer & { file: (typeof files)[number] })[]>();
  let first: Answer | undefined;
  let index = -1;
  async function advance(file: (typeof files)[number]): Promise<void> {
    const { path, entries } = file;
    const { value: entry } = await entries.next();
    if (!entry) return;
    const stamp = readStamp(entry, path);
    if (stamp.index <= index) {
      throw invalidInput(
        `${path}, line ${entry.line}: the records are not in the order of the input.`,
      );
    }
    first ??= { path, entry, stamp };
    if (stamp.optionsDigest !== first.stamp.optionsDigest) {
      throw invalidInput(`${path} and ${first.path} were made with different options.`);
    }
    heads.set(stamp.index, [...(heads.get(stamp.index) ?? []), { path, entry, stamp, file }]);
  }
  try {
    for (const file of files) await advance(file);
    while (heads.size > 0) {
      index = heads.has(index + 1) ? index + 1 : Math.min(...heads.keys());
      const copies = heads.get(index)!;
      heads.delete(index);
      for (const { stamp, path } of copies)
        requireSame(stamp, copies[0].stamp, path, copies[0].path);
      yield copies.find(({ entry }) => !entry.record.error) ?? copies[0];
      for (const { file } of copies) await advance(file);
    }
  } finally {
    for (const { entries } of files) await entries.return();
  }
}

/** With the `input`, each record is checked against it, and lines missing at the end are found too. */
export async function merge(
  paths: string[],
  input: Input | undefined,
  write: Write,
): Promise<MergeReport> {
  const report: MergeReport = { count: 0, failed: 0, missing: 0, missingLines: [], unnamed: false };
  let last = { index: -1, line: 0 };
  let text = "";
  for await (const { path, entry, stamp } of answersInOrder(paths)) {
    if (input) {
      const expected = await skipTo(stamp.index, input, report);
      requireSame(stamp, expected && stampOf(expected, stamp.optionsDigest), path, input.name);
    } else if (stamp.index > last.index + 1) {
      noteMissing(report, last.line + 1, stamp.line - 1, stamp.index - last.index - 1);
    }
    last = stamp;
    report.count++;
    if (entry.record.error) report.failed++;
    text += `${entry.text}\n`;
    if (text.length < FLUSH_LENGTH) continue;
    await write(text);
    text = "";
  }
  await write(text);
  if (input) await skipTo(Infinity, input, report);
  return report;
}

async function skipTo(
  index: number,
  input: Input,
  report: MergeReport,
): Promise<InputLine | undefined> {
  for (;;) {
    const { value: line } = await input.lines.next();
    if (!line) return undefined;
    if (line.index >= index) return line;
    noteMissing(report, line.number, line.number, 1);
  }
}

function noteMissing(report: MergeReport, first: number, last: number, count: number): void {
  report.missing += count;
  const previous = report.missingLines.at(-1);
  if (previous?.[1] === first - 1) previous[1] = last;
  else if (report.missingLines.length < MOST_NAMED) report.missingLines.push([first, last]);
  else report.unnamed = true;
}

/** Replaces `output` in one step. What it held is merged in too, so no record is ever lost. */
export async function mergeInto(
  output: string,
  paths: string[],
  input: Input | undefined,
): Promise<MergeReport> {
  let lock: Lock | undefined;
  let draft: string | undefined;
  try {
    const old = fs.statSync(output, { throwIfNoEntry: false });
    if (old && !old.isFile())
      throw invalidInput(`Cannot write ${output}: it is not a regular file.`);
    const target = old
      ? fs.realpathSync(output)
      : join(fs.realpathSync(dirname(output)), basename(output));
    lock = await lockFile(target, output);
    draft = join(lock.folder, "merged");
    const file = await fs.promises.open(draft, "w", old?.mode);
    try {
      const report = await merge(old ? [...paths, output] : paths, input, (text) =>
        file.appendFile(text),
      );
      await file.datasync();
      lock.confirm();
      fs.renameSync(draft, target);
      return report;
    } finally {
      await file.close();
    }
  } catch (error) {
    throw fileError(error, `Cannot write ${output}`);
  } finally {
    if (draft) fs.rmSync(draft, { force: true });
    lock?.release();
  }
}
