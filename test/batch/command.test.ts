import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs";
import { join } from "node:path";
import { beforeEach, expect, test, vi } from "vitest";
import { verify } from "../../src/index.js";
import { range } from "../../src/linalg/matrix.js";
import { packagePath } from "../../src/core/package-root.js";
import { scratchFolders, square } from "./support.js";

const COMMAND = [packagePath("bin", "loewner.cjs"), "batch"];
const newFolder = scratchFolders();
let cwd;
beforeEach(() => void (cwd = newFolder()));

const read = (name) => fs.readFileSync(join(cwd, name), "utf8");
const write = (name, content) => fs.writeFileSync(join(cwd, name), content);
const parse = (text) => (text.match(/.+/g) ?? []).map((line) => JSON.parse(line));
const squares = (count) =>
  range(count)
    .map((k) => `${JSON.stringify({ id: k + 1, set: square(k + 1) })}\n`)
    .join("");
const environment = (more = {}) => ({ ...process.env, SLURM_ARRAY_TASK_ID: "", ...more });

function batch(args, { input = "", env = {} } = {}) {
  const options = { cwd, input, env: environment(env), encoding: "utf8" };
  return spawnSync(process.execPath, [...COMMAND, ...args.split(" ")], options);
}

function start(args) {
  return spawn(process.execPath, [...COMMAND, ...args.split(" ")], { cwd, env: environment() });
}

function expectSquares(text, count) {
  const sides = parse(text).map(({ id, ellipsoid }) => [
    id,
    Math.round(ellipsoid.radius * Math.SQRT2),
  ]);
  expect(sides).toEqual(range(count).map((k) => [k + 1, k + 1]));
}

test("each line gives one record, and a bad line one error", async () => {
  const set = JSON.stringify(square(2));
  const lines = [
    `\uFEFF${set}`,
    "",
    '{"S": [[1], oops',
    `{"id": 12345678901234567891, "name": "a\\nb", "set": ${set}, "options": {"method": "exact"}}`,
    `{"id": "empty", "set": ${JSON.stringify(square(-1))}}`,
    `{"set": ${set}, "options": {"metod": "exact"}}`,
    `{"set": ${set}, "method": "exact"}`,
    `{"set": ${set}, "options": {"mosek": {}}}`,
    "7",
    `{"type": "image", "C": [[2, 0], [0, 2]], "set": ${set}}`,
  ];
  const { status, stdout, stderr } = batch("-", { input: lines.join("\r\n") });
  const records = parse(stdout);
  expect(records.map(({ line }) => line)).toEqual([1, 3, 4, 5, 6, 7, 8, 9, 10]);
  expect((await verify(square(2), records[0])).valid).toBe(true);
  expect(records[1].error.message).toMatch(/^Line 3, column 13: this is not valid JSON/);
  expect(records[2]).toMatchObject({ name: "a\nb", method: "exact" });
  expect(stdout).toContain('"id":12345678901234567891,');
  expect(records[3]).toMatchObject({ id: "empty", error: { code: "EMPTY_SET" } });
  expect(records[4].error.message).toContain('Did you mean "method"?');
  expect(records[5].error.message).toContain("belongs in the line's options");
  expect(records[6].error.message).toContain('no field "mosek"');
  expect(records[8].ellipsoid.radius).toBeCloseTo(4 / Math.SQRT2, 5);
  expect([status, stderr]).toEqual([1, expect.stringContaining("9 lines, 6 failed")]);
});

test("kills lose and double nothing", async () => {
  write("in", squares(3000));
  write("out", "");
  const size = () => fs.statSync(join(cwd, "out")).size;
  for (const growth of [0, 1, 20_000, 100_000]) {
    const goal = size() + growth;
    const child = start("- -o out");
    const exit = once(child, "exit");
    // Input that stays open keeps the run from ending before the kill.
    child.stdin.on("error", () => undefined).write(squares(2000));
    await vi.waitFor(
      () => expect(size() >= goal || read("out").includes('"id":2000,')).toBe(true),
      { timeout: 60_000, interval: 2 },
    );
    child.kill("SIGKILL");
    expect(await exit).toEqual([null, "SIGKILL"]);
    fs.truncateSync(join(cwd, "out"), Math.max(0, size() - 7));
  }
  const kept = read("out").replace(/.*$/, "");
  expect(batch("in -o out").status).toBe(0);
  expect(kept.length > 0 && read("out").startsWith(kept)).toBe(true);
  expectSquares(read("out"), 3000);
  expect(fs.readdirSync(cwd)).toEqual(["in", "out"]);
});

test("a live run's output is refused", async () => {
  const child = start("- -o out");
  child.stdin.write(squares(1));
  await vi.waitFor(() => expectSquares(read("out"), 1), 60_000);
  const second = batch("- -o out", { input: squares(2) });
  child.stdin.end();
  expect(await once(child, "exit")).toEqual([0, null]);
  expect([second.status, second.stderr]).toEqual([2, expect.stringContaining(`${child.pid}`)]);
});

test("the output of other input or options is refused and untouched", () => {
  write("in", squares(3));
  batch("in -o out");
  const torn = read("out").slice(0, -9);
  write("out", torn);
  for (const [args, input, message] of [
    ["in -o out --tolerance 1e-3", "", "other options"],
    ["- -o out", squares(3).replace('"id":2', '"id":9'), "line 2 that is not the one"],
    ["- -o out", squares(1), "no more sets"],
    ["in -o in", "", "did not write that"],
    ["absent -o new", "", "no such file"],
  ]) {
    const { status, stderr } = batch(args, { input });
    expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
  }
  expect([read("in"), read("out"), fs.readdirSync(cwd)]).toEqual([squares(3), torn, ["in", "out"]]);
  write("in", Buffer.from(`\uFEFF${squares(4).replaceAll("\n", "\r\n")}`, "utf16le"));
  expect(batch("in -o out --method copositive --threads 1").status).toBe(0);
  expectSquares(read("out"), 4);
});

test("shards are merged in order, and missing lines are named", () => {
  write("in", squares(7).replace("\n", "\n\n"));
  const slurm = {
    SLURM_ARRAY_TASK_ID: "2",
    SLURM_ARRAY_TASK_MIN: "0",
    SLURM_ARRAY_TASK_COUNT: "3",
  };
  batch("in -o out.jsonl --shard 2/3");
  batch("in -o out.jsonl", { env: slurm });
  const partial = batch("in -o out.jsonl --merge");
  expect([partial.status, partial.stderr]).toEqual([1, expect.stringContaining("lines: 1, 5, 8.")]);
  const shards = "out.shard-3-of-3.jsonl out.shard-2-of-3.jsonl";
  expect(batch(`--merge ${shards}`).stderr).toContain("2 lines: 1-2, 5.");

  write("first", batch("in --shard 1/3").stdout);
  const printed = batch(`--merge ${shards} first first`);
  expect(printed.status).toBe(0);
  expectSquares(printed.stdout, 7);
  expect(batch("--merge in first -o out.jsonl").status).toBe(0);
  expect(read("out.jsonl")).toBe(printed.stdout);

  write("other", batch("in --shard 1/3 --tolerance 1e-3").stdout);
  expect(batch("--merge other -o out.jsonl").stderr).toContain("different options");
  expect(batch("--merge first -o in").stderr).toContain("did not write that");
  expect([read("out.jsonl"), parse(read("in")).length]).toEqual([printed.stdout, 7]);
});

test("a missing solver stops the run, so that a later one can do the lines", () => {
  write("in", squares(2));
  const { status, stderr } = batch("in -o out", {
    env: { LOEWNER_ADDON: join(cwd, "absent.node") },
  });
  expect([status, stderr, read("out")]).toEqual([1, expect.stringContaining("UNAVAILABLE"), ""]);
});

test("it stops when its reader leaves", async () => {
  const child = start("-");
  child.stdout.destroy();
  child.stdin.write(squares(2));
  expect(await once(child, "exit")).toEqual([0, null]);
});

test("output of version 0.1.0 is resumed and merged, with its records kept as they are", async () => {
  fs.cpSync(packagePath("test", "fixtures", "released", "batch"), cwd, { recursive: true });
  const [stopped, shard] = [read("stopped.jsonl"), read("split.shard-1-of-2.jsonl")];
  batch("sets.jsonl -o stopped.jsonl --tolerance 1e-5 --time-limit 600");
  expect(read("stopped.jsonl").startsWith(stopped.slice(0, stopped.lastIndexOf("\n")))).toBe(true);
  for (const i of [1, 2]) batch(`sets.jsonl -o split.jsonl --shard ${i}/2`);
  expect(read("split.shard-1-of-2.jsonl")).toBe(shard);
  batch("sets.jsonl -o split.jsonl --merge");

  const lines = parse(read("sets.jsonl"));
  for (const records of [parse(read("stopped.jsonl")), parse(read("split.jsonl"))]) {
    expect(records.map(({ error }) => error?.code)).toEqual(
      lines.map(({ id }) => (id === "empty" ? "EMPTY_SET" : undefined)),
    );
    for (const record of records.filter(({ error }) => !error)) {
      const line = lines[record.index];
      expect(await verify(line.set ?? line, record)).toMatchObject({ valid: true });
    }
  }
});

test("a rerun of one Slurm task finishes that task's shard", () => {
  write("in", squares(7));
  const task = (ID, MIN, COUNT) =>
    batch("in -o out.jsonl", {
      env: { SLURM_ARRAY_TASK_ID: ID, SLURM_ARRAY_TASK_MIN: MIN, SLURM_ARRAY_TASK_COUNT: COUNT },
    });
  task("0", "0", "2");
  expect(task("1", "1", "1").stderr).toContain("shard 2/2");
  expect(fs.existsSync(join(cwd, "out.jsonl"))).toBe(false);
  expect(batch("in -o out.jsonl --merge").status).toBe(0);
  expectSquares(read("out.jsonl"), 7);
});
