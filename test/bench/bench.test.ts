import { spawnSync } from "node:child_process";
import {
  appendFileSync,
  copyFileSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import Papa from "papaparse";
import { afterAll, beforeAll, describe, expect, it, vi } from "vitest";
import { formatReport, mergeBench, plotReport, runBench } from "../../src/bench/index.js";
import { inventory } from "../../src/bench/inventory.js";
import { polytopes } from "../../src/bench/polytopes.js";
import { unitCube } from "../../src/index.js";

const folder = mkdtempSync(join(tmpdir(), "bench-test-"));
afterAll(() => rmSync(folder, { recursive: true }));

const CHIPPED = { suites: ["chipped"] };
const find = ({ tables }, name, row, column) =>
  tables
    .find((table) => table.name === name)
    .cells.find((cell) => cell.row.startsWith(row) && cell.column === column);
const lineCount = (path) => readFileSync(path, "utf8").split("\n").length - 1;

/** Threads may meet the vertices in another order, which moves the last digits of an exact radius. */
const nearly = (report) =>
  JSON.parse(JSON.stringify(report), (key, value) =>
    key === "value" ? expect.closeTo(value, 4) : value,
  );

let plain;
beforeAll(async () => {
  plain = await runBench(CHIPPED);
});

describe("runs", () => {
  it("orders the chipped cube's radii as the theorems do", () => {
    for (let K = 2; K <= 50; K++) {
      const [exact, copositive, smvie] = ["exact by symmetry", "copositive", "smvie"].map(
        (column) =>
          plain.tables[0].cells.find((cell) => cell.x === K && cell.column === column).value,
      );
      expect(exact).toBeLessThanOrEqual(copositive);
      expect(copositive).toBeLessThan(smvie);
    }
  });

  it("resumes after an abort and a torn line, with nothing lost or doubled", async () => {
    const state = join(folder, "resumed.jsonl");
    const controller = new AbortController();
    const onProgress = ({ iteration }) => iteration === 40 && controller.abort();
    const cut = runBench({ ...CHIPPED, state, onProgress, signal: controller.signal });
    await expect(cut).rejects.toMatchObject({ code: "ABORTED" });
    expect(lineCount(state)).toBe(41);
    appendFileSync(state, '{"bench":1,"cell":"chip');
    expect(await runBench({ ...CHIPPED, state })).toEqual(nearly(plain));
    expect(lineCount(state)).toBe(1 + plain.tables[0].cells.length);
    await expect(runBench({ ...CHIPPED, state, seed: 2 })).rejects.toThrow(
      /seed is 1 there and 2 here/,
    );
  });

  it("goes on from a state file of the first release", async () => {
    const state = join(folder, "released.jsonl");
    copyFileSync(new URL("../fixtures/released/bench/chipped.jsonl", import.meta.url), state);
    const before = readFileSync(state, "utf8");
    const { complete, tables } = await runBench({ ...CHIPPED, state });
    expect([complete, readFileSync(state, "utf8").startsWith(before)]).toEqual([true, true]);
    const values = plain.tables[0].cells.map(({ value }) => value && expect.closeTo(value, 3));
    expect(tables[0].cells.map(({ value }) => value)).toEqual(values);
  });

  it("gives a real model's rank and radii from its file", async () => {
    const files = [fileURLToPath(new URL("../../examples/network.json", import.meta.url))];
    const report = await runBench({ suites: ["real"], files });
    const value = (row, column) => find(report, "real", row, column).value;
    expect([value("inscribe", "rank"), value("enclose", "rank")]).toEqual([3, 3]);
    expect(value("enclose", "radius")).toBeGreaterThan(value("inscribe", "radius"));
    expect(value("enclose", "radius")).toBeLessThan(3 * value("inscribe", "radius"));
    expect(value("enclose", "proven gap")).toBeLessThan(1e-6);
  });

  it("merges shards into the report of one run, and marks what is missing", async () => {
    const files = [0, 1, 2].map((index) => join(folder, `shard-${index}.jsonl`));
    for (const [index, state] of files.entries())
      await runBench({ ...CHIPPED, state, shard: { index, count: 3 } });
    expect(await mergeBench([...files, files[0]].reverse())).toEqual(nearly(plain));
    const part = await mergeBench(files.slice(1));
    expect(part.complete).toBe(false);
    expect(formatReport(part)).toMatch(/tasks have not run[^]*pending/);
  });

  it("leaves a stranger's file alone", async () => {
    const state = join(folder, "other.jsonl");
    writeFileSync(state, '{"mine":true}\n');
    await expect(runBench({ ...CHIPPED, state })).rejects.toThrow(/did not write/);
    expect(readFileSync(state, "utf8")).toBe('{"mine":true}\n');
  });

  it.each([
    [{ suites: ["polytope"] }, /Did you mean "polytopes"/],
    [{ rows: ["comand"] }, /Did you mean "command"/],
    [{ ...CHIPPED, rows: ["command"] }, /rows belong to/],
    [{ ...CHIPPED, shard: { index: 2, count: 2 } }, /counts from 0/],
    [{ suites: ["speed"], files: ["no-such.ine"] }, /no-such.ine/],
    [{ instances: 1e9 }, /limit/],
    [{ ful: true }, /Did you mean "full"/],
  ])("refuses %j", async (options, message) => {
    await expect(runBench(options)).rejects.toThrow(message);
  });
});

describe("the paper's tables", () => {
  async function tablesOf(suite, instances, cells) {
    const [settings, records] = [{ seed: 1, instances, files: [] }, new Map()];
    for (const task of suite.tasks(settings).filter(({ cell }) => cells.test(cell))) {
      const record = { values: await task.run({ timeLimit: 60 }) };
      records.set(task.cell, (records.get(task.cell) ?? new Map()).set(task.instance, record));
    }
    return { tables: suite.tables(settings, records) };
  }

  it("agrees with Tables 1 and 2 within sampling noise, and plots them", async () => {
    const report = await tablesOf(polytopes, 20, /\/2\/4\/|\/15\/15\/(smvie|copositive)/);
    for (const [column, paper] of [
      ["copositive", 5.2],
      ["ktt", 6.48],
      ["smvie", 32.8],
    ]) {
      expect(find(report, "table-1", "K = 2, M = 4", column)).toMatchObject({
        paper,
        count: 20,
        differs: false,
      });
    }
    expect(find(report, "table-2", "K = 15, M = 15", "smvie")).toMatchObject({
      paper: 246,
      differs: false,
    });
    expect((await plotReport(report))["table-1-m-2k.svg"]).toContain("ktt, paper");
  });

  it("brackets the suboptimality that Table 1 lacks", async () => {
    const report = await tablesOf(polytopes, 1, /\/20\/20\/(copositive|bound|best)/);
    const [least, most] = ["least", "most"].map(
      (side) => find(report, "beyond-table-1", "K = 20, M = 20", `copositive, at ${side}`).value,
    );
    expect(least).toBeGreaterThanOrEqual(0);
    expect(most).toBeGreaterThanOrEqual(least);
  });

  it("plans the paper's numbers of instances in full", () => {
    const count = (suite, cell) =>
      suite.tasks({ full: true }).filter((task) => task.cell === cell).length;
    expect([
      count(polytopes, "polytopes/40/120/copositive"),
      count(inventory, "inventory/PWL"),
    ]).toEqual([50, 100]);
  });

  it("marks inventory cells that are over the limit, and runs no more of them", async () => {
    const state = join(folder, "late.jsonl");
    const report = await runBench({ suites: ["inventory"], timeLimit: 1e-4, state });
    expect(find(report, "table-4", "Mean", "PWS")).toMatchObject({
      status: "over the limit",
      paper: 75.1,
    });
    expect(lineCount(state)).toBe(5);
    expect(formatReport(report)).toContain("A cost of 1 is our assumption");
  });
});

describe("speed and peers", () => {
  it("measures picked rows, and keeps a file's name as text", async () => {
    const path = join(folder, "a|<b>.json");
    writeFileSync(path, JSON.stringify(unitCube(3)));
    const report = await runBench({ rows: ["file", "newton-200"], files: [path] });
    expect(find(report, "speed", "file-a|<b>", "time").status).toBe("done");
    expect(find(report, "speed", "file-birk20", "time")).toMatchObject({
      status: "unavailable",
      target: { atMost: 1 },
    });
    if (process.platform === "linux")
      expect(find(report, "speed", "newton-200", "peak memory").value).toBeGreaterThan(30);
    expect(formatReport(report)).toContain("file-a\\|\\<b\\>");
  });

  for (const [row, program] of [
    ["peer-csdp-5", "csdp"],
    ["peer-sdpa-5", "sdpa"],
    ["peer-qhull-5", "qhalf"],
    ["peer-r-3", "Rscript"],
  ]) {
    it.skipIf(spawnSync("which", [program]).status !== 0)(
      `${program} finds our radius`,
      async ({ skip }) => {
        const { status, value } = find(
          await runBench({ rows: [row] }),
          "peers",
          row,
          "peer's radius above ours",
        );
        skip(status === "unavailable");
        expect(Math.abs(value)).toBeLessThan(1e-3);
      },
    );
  }

  it("marks a peer that is not installed", async () => {
    vi.stubEnv("PATH", folder);
    const report = await runBench({ rows: ["peer-qhull-5"] }).finally(vi.unstubAllEnvs);
    expect(formatReport(report)).toContain("The command qhalf is not installed.");
  });
});

it("gives the same figures in every format", async () => {
  const [{ cells }] = plain.tables;
  expect(JSON.parse(formatReport(plain, "json"))).toEqual(nearly(plain));
  const { data } = Papa.parse(formatReport(plain, "csv").trim(), { header: true });
  expect(data.map(({ value }) => Number(value))).toEqual(cells.map(({ value }) => value));
  expect(formatReport(plain, "markdown")).toContain(`| K = 2  | ${cells[0].value.toFixed(5)} |`);
  expect(Object.keys(await plotReport(plain))).toEqual(["chipped.svg"]);
});
