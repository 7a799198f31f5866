import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { readShard } from "../../src/batch/read-shard.js";
import { ownedBy, shardOfPath, shardPath } from "../../src/batch/shard.js";
import { range } from "../../src/linalg/matrix.js";
import { scratchFolders } from "./support.js";

const newFolder = scratchFolders();

function slurm(ids, id, step = 1) {
  const values = { ID: id, COUNT: ids.length, MIN: ids[0], MAX: ids.at(-1), STEP: step };
  return Object.fromEntries(
    Object.entries(values).map(([name, value]) => [`SLURM_ARRAY_TASK_${name}`, String(value)]),
  );
}

test("the tasks of any Slurm range own each item once", () => {
  const [count, step] = [fc.integer({ min: 2, max: 12 }), fc.integer({ min: 1, max: 5 })];
  fc.assert(
    fc.property(fc.nat(9), count, step, fc.nat(1000), (first, count, step, k) => {
      const ids = range(count).map((i) => first + i * step);
      const shards = ids.map((id) => readShard(undefined, slurm(ids, id, step)));
      expect(shards).toEqual(range(count).map((i) => readShard(`${i + 1}/${count}`, {})));
      expect(shards.filter((shard) => ownedBy(shard, k))).toHaveLength(1);
    }),
  );
});

test("the flag goes before Slurm, and without either there is one shard", () => {
  expect(readShard("1/3", slurm([1, 2], 2))).toEqual({ index: 0, count: 3 });
  expect(readShard(undefined, {})).toEqual({ index: 0, count: 1 });
});

test("a wrong guess at the counting is named", () => {
  for (const text of ["0/4", "5/4"]) expect(() => readShard(text, {})).toThrow("1/4 to 4/4");
  for (const text of ["", "2", "1/0", "-1/2", "1.5/2", "/4"]) {
    expect(() => readShard(text, {})).toThrow("must be i/n");
  }
});

test("every task of an array with holes is refused", () => {
  const ids = [1, 2, 5];
  for (const id of ids) expect(() => readShard(undefined, slurm(ids, id))).toThrow("--shard");
  expect(() => readShard(undefined, { SLURM_ARRAY_TASK_ID: "1" })).toThrow("COUNT is not set");
});

/** Starts the task as the command would, which leaves the shard's file. */
function startTask(output, ids, id, step) {
  const shard = readShard(undefined, slurm(ids, id, step), output);
  writeFileSync(shardPath(output, shard), "");
  return shard;
}

test("a rerun of any tasks of an array gives each its own shard, even if it never started", () => {
  const arrays = fc
    .tuple(fc.nat(3), fc.integer({ min: 2, max: 9 }), fc.integer({ min: 1, max: 3 }))
    .chain(([first, count, step]) => {
      const ids = range(count).map((i) => first + i * step);
      const some = fc.subarray(ids, { minLength: 1 });
      return fc.record({
        ids: fc.constant(ids),
        step: fc.constant(step),
        started: some,
        rerun: some,
      });
    });
  fc.assert(
    fc.property(arrays, ({ ids, step, started, rerun }) => {
      const output = join(newFolder(), "out.jsonl");
      for (const id of started) startTask(output, ids, id, step);
      const rerunStep = rerun.length === ids.length ? step : 1;
      for (const id of rerun) {
        expect(startTask(output, rerun, id, rerunStep)).toEqual({
          index: ids.indexOf(id),
          count: ids.length,
        });
      }
    }),
  );
});

test("a lone task with no earlier array is the whole batch only if it is the first", () => {
  const output = join(newFolder(), "out.jsonl");
  for (const path of [output, undefined]) {
    expect(() => readShard(undefined, slurm([3], 3), path)).toThrow("--shard i/n");
    expect(readShard(undefined, slurm([1], 1), path)).toEqual({ index: 0, count: 1 });
  }
});

test("a larger array splits anew, and a rerun that could belong to either is refused", () => {
  const output = join(newFolder(), "out.jsonl");
  startTask(output, [1, 2, 3], 1);
  expect(startTask(output, [1, 2, 3, 4, 5], 2)).toEqual({ index: 1, count: 5 });
  expect(startTask(output, [5], 5)).toEqual({ index: 4, count: 5 });
  expect(() => startTask(output, [2], 2)).toThrow("3 and of 5 parts");
});

test("a shard's file names its shard", () => {
  const shard = { index: 1, count: 4 };
  expect(shardPath("a.b/out.jsonl", shard)).toBe("a.b/out.shard-2-of-4.jsonl");
  for (const path of ["a.b/out", "out.x.jsonl", ".out"]) {
    expect(shardOfPath(shardPath(path, shard))).toEqual(shard);
    expect(shardOfPath(path)).toBeUndefined();
  }
});
