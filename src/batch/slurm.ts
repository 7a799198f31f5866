// Which shard a task of a Slurm job array solves.
//
// Slurm describes only the array that was submitted. A rerun such as --array=3 looks like a whole
// array of one task, so the split is read from the shards' files that the first array left.

import { existsSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { randomUUID } from "node:crypto";
import { invalidInput } from "../core/errors.js";
import { fileError } from "../io/files.js";
import { findShardFiles, type Shard, shardOfPath } from "./shard.js";

export type Environment = Record<string, string | undefined>;

/** The tasks min, min + step, and so on. */
interface TaskRange {
  min: number;
  step: number;
  count: number;
}

interface JobArray extends TaskRange {
  id: number;
  max: number;
}

const WAY_OUT = "Give --shard i/n, where n is the number of shards in all.";

export function slurmShard(
  env: Environment,
  output?: string,
  note?: (text: string) => void,
): Shard {
  const array = readJobArray(env);
  const { id, min, max, step, count } = array;
  const isRange = Math.floor((max - min) / step) + 1 === count;
  const counts = output === undefined ? [] : splitsOf(output);

  if (output !== undefined && !(isRange && counts.includes(count))) {
    const ranges = counts.map((each) => firstArray(output, each, array));
    const earlier = ranges.filter((range) => [min, id, max].every((task) => placeIn(range, task)));
    if (earlier.length > 1) {
      throw invalidInput(`${output} has shards of ${counts.join(" and of ")} parts. ${WAY_OUT}`);
    }
    if (earlier.length === 1) {
      const [first] = earlier;
      note?.(
        `Task ${id} goes on with its shard of an earlier array of ${first.count} from ${first.min}.`,
      );
      return placeIn(first, id)!;
    }
  }
  // A lone task with a later number is surely a rerun, and solving the whole input would be wrong.
  const shard = isRange && (count > 1 || id <= 1) ? placeIn(array, id) : undefined;
  if (!shard) {
    throw invalidInput(
      `Task ${id} of a Slurm job array of ${count} from ${min} to ${max} is not part of a whole ` +
        `range such as --array=1-4, and no shards' files show an earlier array with it. ${WAY_OUT}`,
    );
  }
  if (output !== undefined && count > 1) recordArray(output, array);
  return shard;
}

function readJobArray(env: Environment): JobArray {
  const read = (suffix: string, fallback = ""): number => {
    const name = `SLURM_ARRAY_TASK_${suffix}`;
    const text = env[name] || fallback;
    if (/^\d{1,15}$/.test(text)) return Number(text);
    const fault = text ? `is ${JSON.stringify(text)}` : "is not set";
    throw invalidInput(`This is a task of a Slurm job array, but ${name} ${fault}. ${WAY_OUT}`);
  };
  const [id, count, min] = [read("ID"), read("COUNT"), read("MIN")];
  const step = Math.max(1, read("STEP", "1"));
  return { id, count, min, step, max: read("MAX", String(min + (count - 1) * step)) };
}

function placeIn({ min, step, count }: TaskRange, task: number): Shard | undefined {
  const index = (task - min) / step;
  return Number.isInteger(index) && index >= 0 && index < count ? { index, count } : undefined;
}

/** The numbers of parts that the output has been split into. */
function splitsOf(output: string): number[] {
  return [...new Set(findShardFiles(output).map((path) => shardOfPath(path)!.count))];
}

function recordPath(output: string, count: number): string {
  return `${output}.array-of-${count}`;
}

/** A shard's name says all about an array from 1 in steps of 1, so only others need a record. */
function recordArray(output: string, { min, step, count }: TaskRange): void {
  const path = recordPath(output, count);
  // All tasks write the same text at once, and none may read a part of it.
  const draft = `${path}.${randomUUID()}`;
  try {
    if (min === 1 && step === 1) return rmSync(path, { force: true });
    writeFileSync(draft, `${min}:${step}\n`);
    renameSync(draft, path);
  } catch (error) {
    throw fileError(error, `Cannot write ${path}`);
  }
}

function firstArray(output: string, count: number, rerun: JobArray): TaskRange {
  const path = recordPath(output, count);
  if (!existsSync(path)) return { min: Math.min(rerun.min, 1), step: 1, count };
  const match = /^(\d+):([1-9]\d*)\s*$/.exec(readFileSync(path, "utf8"));
  if (match) return { min: Number(match[1]), step: Number(match[2]), count };
  throw invalidInput(`${path} does not describe a Slurm job array. ${WAY_OUT}`);
}
