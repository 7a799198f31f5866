import { openInput } from "../batch/input.js";
import { holdsRecords, merge, mergeInto, type MergeReport } from "../batch/merge.js";
import type { Tally } from "../batch/record.js";
import { resume, solveLines } from "../batch/run.js";
import { readShard } from "../batch/read-shard.js";
import { findShardFiles, type Shard, shardPath, WHOLE } from "../batch/shard.js";
import { invalidInput } from "../core/errors.js";
import { fileError } from "../io/files.js";
import { count } from "../io/reading.js";
import { type EncloseOptions, readOptions } from "../api/options.js";
import { duration, warn } from "./output.js";
import { withBar } from "./progress.js";

export interface BatchFlags {
  output?: string;
  shard?: string;
  merge?: boolean;
  quiet?: boolean;
}

const STANDARD_OUTPUT = ["-", "/dev/stdout", "/dev/fd/1"];

/** A reader such as `head` has had enough, so there is no one to solve the rest for. */
class ReaderLeft extends Error {}

/** The exit code is 1 if a line failed, in this run or one that it resumes, or a merge lacks a line. */
export async function runBatch(
  files: string[],
  flags: BatchFlags,
  options: EncloseOptions,
): Promise<number> {
  readOptions(options);
  const output = STANDARD_OUTPUT.includes(flags.output ?? "-") ? undefined : flags.output;
  try {
    if (flags.merge) return await mergeShards(files, { ...flags, output });
    if (files.length === 1) return await solveFile(files[0], { ...flags, output }, options);
  } catch (error) {
    if (error instanceof ReaderLeft) return 0;
    throw error;
  }
  throw invalidInput(
    `A batch reads one file, but ${files.length} were given. To join shards, add --merge.`,
  );
}

async function solveFile(
  file: string,
  flags: BatchFlags,
  options: EncloseOptions,
): Promise<number> {
  const start = performance.now();
  const shard = readShard(flags.shard, process.env, flags.output, (text) => warn(text, "note"));
  const output = flags.output && shardPath(flags.output, shard);
  const input = await openInput(file, shard);
  try {
    const resumed = output === undefined ? undefined : await resume(output, input, options);
    const tally = { count: 0, failed: 0, ...resumed?.tally };
    // A bar would cut into records that go to the same terminal.
    const quiet = flags.quiet || (!resumed && process.stdout.isTTY);
    await withBar(quiet, (update) => {
      const write = (lines: string): void | Promise<void> => {
        update?.(input.share(), describeTally(tally));
        return resumed ? resumed.journal.appendText(lines) : printLines(lines);
      };
      return solveLines(input, options, write, tally);
    }).finally(() => resumed?.journal.close());
    const earlier = resumed?.tally.count ? `, ${resumed.tally.count} from an earlier run` : "";
    const time = duration((performance.now() - start) / 1000);
    if (!flags.quiet)
      warn(`${describeTally(tally)}${earlier}${inFile(output)} (${time})`, nameOf(shard));
    return tally.failed > 0 ? 1 : 0;
  } finally {
    input.close();
  }
}

/** The files are the shards' outputs, or the input, or both. */
async function mergeShards(files: string[], { output, shard, quiet }: BatchFlags): Promise<number> {
  if (shard !== undefined) throw invalidInput("--merge joins all shards, so it takes no --shard.");
  const [named, inputs]: string[][] = [[], []];
  for (const file of files) ((await holdsRecords(file)) ? named : inputs).push(file);
  if (inputs.length > 1) {
    throw invalidInput(
      `--merge takes at most one input, but found no records in ${inputs[0]} or in ${inputs[1]}.`,
    );
  }
  const paths = named.length > 0 || output === undefined ? named : findShardFiles(output);
  const input = inputs.length > 0 ? await openInput(inputs[0], WHOLE) : undefined;
  try {
    if (paths.length === 0) {
      const example = output && ` such as ${shardPath(output, { index: 0, count: 2 })}`;
      throw invalidInput(
        `There are no shards' files${example ?? ""} to merge. Name them, or give the --output that the shards had.`,
      );
    }
    const report = await (output === undefined
      ? merge(paths, input, printLines)
      : mergeInto(output, paths, input));
    if (report.missing > 0) warn(describeMissing(report), "error");
    if (!input && !quiet)
      warn("Lines missing at the very end are found only if the input is named too.", "note");
    if (!quiet)
      warn(
        `${describeTally(report)}, from ${count(paths.length, "file")}${inFile(output)}`,
        "merged",
      );
    return report.missing + report.failed > 0 ? 1 : 0;
  } finally {
    input?.close();
  }
}

function printLines(lines: string): Promise<void> {
  // The callback has the error too. Unheard, the event would end the process.
  if (!process.stdout.listeners("error").includes(ignore)) process.stdout.on("error", ignore);
  return new Promise((done, fail) => {
    process.stdout.write(lines, (error?: NodeJS.ErrnoException | null) => {
      if (!error) done();
      else
        fail(
          error.code === "EPIPE"
            ? new ReaderLeft()
            : fileError(error, "Cannot write standard output"),
        );
    });
  });
}

function ignore(): void {}

function nameOf({ index, count }: Shard): string {
  return count === 1 ? "batch" : `shard ${index + 1}/${count}`;
}

function inFile(output: string | undefined): string {
  return output === undefined ? "" : `, in ${output}`;
}

function describeTally(tally: Tally): string {
  return `${count(tally.count, "line")}, ${tally.failed} failed`;
}

function describeMissing({ missing, missingLines, unnamed }: MergeReport): string {
  const ranges = missingLines.map(([first, last]) => (first === last ? first : `${first}-${last}`));
  return `No shard has answered ${count(missing, "line")}: ${ranges.join(", ")}${unnamed ? ", …" : ""}. Run the unfinished shards again, and then merge again.`;
}
