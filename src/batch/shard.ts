import { extname } from "node:path";
import { invalidInput } from "../core/errors.js";

/** One of `count` interleaved parts of some work. `index` counts from 0; users count from 1. */
export type Shard = { index: number; count: number };

export const WHOLE: Shard = { index: 0, count: 1 };

type Environment = Record<string, string | undefined>;

/** Whether item `k`, from 0, is this shard's. Interleaving spreads a costly stretch over all. */
export function ownedBy(shard: Shard, k: number): boolean {
  return k % shard.count === shard.index;
}

/**
 * Reads `--shard i/n`, or else the place of this task in a Slurm job array, or else gives the
 * whole. i runs from 1 to n, so a loop from 0 fails at its first step and cannot miss a part quietly.
 */
export function readShard(text: string | undefined, env: Environment = process.env): Shard {
  if (text === undefined) return env.SLURM_ARRAY_TASK_ID ? slurmShard(env) : WHOLE;
  const [i, count] = (/^(\d+)\/(\d+)$/.exec(text.trim()) ?? []).slice(1).map(Number);
  if (!Number.isSafeInteger(count) || count < 1) {
    throw invalidInput(`--shard must be i/n, such as 1/4, but is ${JSON.stringify(text)}.`);
  }
  if (i < 1 || i > count) {
    throw invalidInput(
      `There is no shard ${i}/${count}. Shards count from 1: 1/${count} to ${count}/${count}.`,
    );
  }
  return { index: i - 1, count };
}

function slurmShard(env: Environment): Shard {
  const wayOut = "Give --shard i/n.";
  const read = (suffix: string, fallback = ""): number => {
    const name = `SLURM_ARRAY_TASK_${suffix}`;
    const text = env[name] || fallback;
    if (/^\d{1,15}$/.test(text)) return Number(text);
    const fault = text ? `is ${JSON.stringify(text)}` : "is not set";
    throw invalidInput(`This is a task of a Slurm job array, but ${name} ${fault}. ${wayOut}`);
  };
  const [id, count, min, step] = [read("ID"), read("COUNT"), read("MIN"), read("STEP", "1")];
  const max = read("MAX", String(min + (count - 1) * step));
  const index = (id - min) / step;
  const isRange = Math.floor((max - min) / step) + 1 === count;
  if (isRange && Number.isInteger(index) && index >= 0 && index < count) return { index, count };
  throw invalidInput(
    `Task ${id} has no clear place in a Slurm job array of ${count} tasks from ${min} to ${max} ` +
      `in steps of ${step}. Use a range such as --array=1-${count}, or else give --shard i/n.`,
  );
}

/** The shard's own file: out.jsonl gives out.shard-2-of-4.jsonl. The whole keeps the name. */
export function shardPath(path: string, { index, count }: Shard): string {
  if (count === 1) return path;
  const ending = extname(path);
  return `${path.slice(0, path.length - ending.length)}.shard-${index + 1}-of-${count}${ending}`;
}

/** The shard that `shardPath` named a file for. */
export function shardOfPath(path: string): Shard | undefined {
  const match = /\.shard-([1-9]\d*)-of-([1-9]\d*)(\.[^./]*)?$/.exec(path);
  if (!match || Number(match[1]) > Number(match[2])) return undefined;
  return { index: Number(match[1]) - 1, count: Number(match[2]) };
}
