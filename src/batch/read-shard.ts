import { invalidInput } from "../core/errors.js";
import { type Shard, WHOLE } from "./shard.js";
import { type Environment, slurmShard } from "./slurm.js";

/**
 * Reads `--shard i/n`, or else the place of this task in a Slurm job array, or else gives the
 * whole. i runs from 1 to n, so a loop from 0 fails at its first step and cannot miss a part quietly.
 * `note` hears how a rerun was understood.
 */
export function readShard(
  text: string | undefined,
  env: Environment = process.env,
  output?: string,
  note?: (text: string) => void,
): Shard {
  if (text === undefined) return env.SLURM_ARRAY_TASK_ID ? slurmShard(env, output, note) : WHOLE;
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
