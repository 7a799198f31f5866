import { mkdir } from "node:fs/promises";
import { join } from "node:path";
import { readShard } from "../batch/read-shard.js";
import { shardPath } from "../batch/shard.js";
import {
  type BenchOptions,
  type BenchReport,
  formatReport,
  mergeBench,
  plotReport,
  type ReportFormat,
  runBench,
  type SuiteName,
} from "../bench/index.js";
import { invalidInput } from "../core/errors.js";
import { fileError, writeFileAtomic } from "../io/files.js";
import { checkOutputs } from "./files.js";
import { pick } from "./flags.js";
import { print, warn } from "./output.js";
import { withBar } from "./progress.js";

interface BenchFlags extends Omit<BenchOptions, "shard"> {
  shard?: string;
  merge?: string[];
  format?: ReportFormat;
  json?: boolean;
  plot?: string;
  output?: string;
  quiet?: boolean;
}

export async function runBenchCommand(suites: string[], flags: BenchFlags): Promise<void> {
  const { output, plot, json, format = json ? "json" : "markdown" } = flags;
  checkOutputs(flags.state ?? "", { output });
  if (plot !== undefined) {
    await mkdir(plot, { recursive: true }).catch((error) =>
      Promise.reject(fileError(error, `Cannot create ${plot}`)),
    );
  }
  const report = flags.merge
    ? await mergeBench(flags.merge)
    : await runShare(suites as SuiteName[], flags);
  report.warnings.forEach((warning) => warn(warning));
  const text = formatReport(report, format);
  if (output === undefined) print(text);
  else await writeFileAtomic(output, text);
  if (plot === undefined) return;
  for (const [name, svg] of Object.entries(await plotReport(report)))
    await writeFileAtomic(join(plot, name), svg);
}

function runShare(suites: SuiteName[], flags: BenchFlags): Promise<BenchReport> {
  const shard = readShard(flags.shard, process.env, flags.state);
  if (shard.count > 1 && flags.state === undefined)
    throw invalidInput("A shard needs --state, a file to merge from later.");
  const options: BenchOptions = {
    ...pick(flags, "full", "seed", "timeLimit", "instances", "rows", "files"),
    ...(suites.length > 0 && { suites }),
    ...(flags.state !== undefined && { state: shardPath(flags.state, shard) }),
    shard,
  };
  return withBar(flags.quiet, (update) =>
    runBench({
      ...options,
      onProgress: ({ stage, iteration, total }) => update?.(iteration / total, stage),
    }),
  );
}
