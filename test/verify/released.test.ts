// Results that the first release stored, and results that it wrongly gave or accepted.

import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { Ellipsoid, enclose, inscribe, verify } from "../../src/index.js";
import { readResult } from "../../src/io/index.js";
import { stored } from "../support/sets.js";
import { falseClaim, pointsOf } from "./oracle.js";

const fixture = (path) => new URL(`../fixtures/${path}`, import.meta.url);
const text = (path) => readFileSync(fixture(path), "utf8");

async function expectVerdicts(set, result, valid, inner = result.method === "inscribe") {
  for (const exact of [false, true]) {
    const verdict = await verify(set, result, { exact, inner });
    expect(verdict, verdict.reason).toMatchObject({ valid, exact });
  }
}

describe("a result of the first release", () => {
  const cases = text("released/results/results.jsonl")
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));

  test.each(cases)("opens and verifies: $name", async ({ set, result }) => {
    expect(stored(Ellipsoid.fromJSON(result.ellipsoid)).shape).toEqual(result.ellipsoid.shape);
    await expectVerdicts(set, result, true);
  });

  test.each(["polygon", "flat", "union"])("opens and verifies from %s.npz", async (file) => {
    const { set } = cases.find(({ name }) => name.split(",")[0] === file);
    await expectVerdicts(set, await readResult(fixture(`released/results/${file}.npz`)), true);
  });
});

describe("a fault of the first release", () => {
  const read = (file) => JSON.parse(text(`proof/${file}`));
  const faults = read("expected.json");

  test.each(faults.filter(({ result }) => result))(
    "$result is refused",
    ({ file, result, inner }) => expectVerdicts(read(file), read(result), false, inner ?? false),
  );

  test.each(faults.filter(({ result }) => !result))("$file is solved and proven", async (fault) => {
    const set = read(fault.file);
    const result = stored(
      await (fault.inscribe ? inscribe(set) : enclose(set, { method: fault.method })),
    );
    await expectVerdicts(set, result, true);
    const hasFewVertices = set.type === "zonotope" || set.S?.[0].length === 3;
    if (hasFewVertices) expect(falseClaim(result.ellipsoid, pointsOf(set))).toBeUndefined();
  });
});
