import { readdirSync } from "node:fs";
import { basename, dirname, extname, join } from "node:path";
import { fileError } from "../io/files.js";

/** One of `count` interleaved parts of some work. `index` counts from 0; users count from 1. */
export type Shard = { index: number; count: number };

export const WHOLE: Shard = { index: 0, count: 1 };

/** Whether item `k`, from 0, is this shard's. Interleaving spreads a costly stretch over all. */
export function ownedBy(shard: Shard, k: number): boolean {
  return k % shard.count === shard.index;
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

/** The files that shards wrote when they were given this output. */
export function findShardFiles(output: string): string[] {
  const folder = dirname(output);
  const isOurs = (name: string): boolean => {
    const shard = shardOfPath(name);
    return shard !== undefined && shardPath(basename(output), shard) === name;
  };
  try {
    return readdirSync(folder)
      .filter(isOurs)
      .map((name) => join(folder, name));
  } catch (error) {
    throw fileError(error, `Cannot read ${folder}`);
  }
}
