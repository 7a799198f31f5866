import { expect, test } from "vitest";
import { parseSet } from "../../src/io/index.js";
import { expectRefusal, numberedRows } from "./support.js";

const set = { S: [[1], [-1]], t: [1, 0] };

test.each([
  JSON.stringify(set),
  JSON.stringify({ name: "{begin", set, radius: 0.5 }),
  Buffer.from(`\ufeff${JSON.stringify(set)}`, "utf16le"),
])("reads a set: %#", async (content) => {
  expect(await parseSet(content)).toEqual({
    set,
    format: "json",
    reading: "2 inequalities in 1 dimension",
    warnings: [],
  });
});

test("does not take an image for a wrapper", async () => {
  const image = { type: "image", C: [[2]], set };
  expect((await parseSet(JSON.stringify(image))).set).toEqual(image);
});

test("reads a bare array as a table", async () => {
  expect((await parseSet("[[1, 2]]")).set).toEqual({ type: "points", points: [[1, 2]] });
  expect((await parseSet("[[1, 2]]", { as: "polytope" })).set).toMatchObject({ S: [[1]], t: [2] });
});

test.each([
  ['{"S": [[1]],\n "t": [1,]}', /line 2, column 10: .* comma too many/],
  ['{"S": [[1]]\r\n "t": [1]}', /line 2, column 2: .* expected "," or "}"/],
  ['{"t": [NaN]}', /column 8: .* only finite numbers/],
  ['{"t": [1]}\n{"t": [2]}', /line 2, column 1: .* one JSON value/],
  ['{"t": [1], "a": {"t": 1},\n"t": [2]}', /line 2, column 1: "t" is given twice/],
  ["[".repeat(100_000), /column 100001: .* the text ends/],
  ['[{"t": 1}]', /must hold one set/],
])("refuses: %#", (text, message) => expectRefusal(parseSet(text), message));

test("refuses options that cannot take effect", async () => {
  await expectRefusal(parseSet(JSON.stringify(set), { as: "points" }), /cannot be read as points/);
  await expectRefusal(parseSet(JSON.stringify(set), { columns: "1" }), /does not apply/);
});

test.each([
  [
    '{"type": "POLYTOPE", "S": [["1"], [" -1e0 "]], "t": ["1", 0]}',
    [
      [1, 1],
      [-1, 0],
    ],
  ],
  ['{"lower": [-Infinity], "upper": ["2"], "name": "Infinity"}', [[1, 2]]],
  [
    '{"S": [[2], [3]], "t": [Infinity, 4]}',
    [
      [0, 1],
      [3, 4],
    ],
  ],
  [
    '{"A": {"rows": 2, "cols": 1, "row": [1, 0], "col": [0, 0], "value": ["3", 2]}, "b": ["inf", 4]}',
    [
      [0, 1],
      [3, 4],
    ],
  ],
  [
    '{"c": [1], "A_ub": [[2]], "b_ub": [4], "A_eq": null, "bounds": [1, null]}',
    [
      [2, 4],
      [-1, -1],
    ],
  ],
  [
    '{"A": [[2, 0]], "b": [4], "bounds": [[null, 1], [0, Infinity]]}',
    [
      [2, 0, 4],
      [1, 0, 1],
      [0, -1, 0],
    ],
  ],
  [
    '{"lb": [null, 1], "ub": [2, null]}',
    [
      [1, 0, 2],
      [0, -1, -1],
    ],
  ],
])("accepts %s", async (text, rows) => {
  expect(numberedRows((await parseSet(text)).set).inequalities).toEqual(rows);
});

test("leaves text that is no number to be reported", async () => {
  const { set } = await parseSet('{"S": [["1,5"]], "t": [""]}');
  expect(() => numberedRows(set)).toThrow(
    /S\[0\]\[0\] must be a finite number, but is the text "1,5"/,
  );
});

test("refuses constraints beside linprog's that it would lose", () =>
  expectRefusal(
    parseSet('{"A": [[1]], "b": [1], "lb": [0], "equalities": {"S": [[1]], "t": [0]}}'),
    /equalities, which would change the set/,
  ));

test("lists of numbers that a set does not use get a warning", async () => {
  const box = { S: [[1], [-1]], t: [1, 0], name: "box", tags: ["a"], seed: 3 };
  const warningsOf = async (set) => (await parseSet(JSON.stringify(set))).warnings;
  expect(await warningsOf(box)).toEqual([]);
  expect(await warningsOf({ type: "union", sets: [box, { ...box, E: [[1]], f: [0] }] })).toEqual([
    'the input: did not use "sets[1].E", "sets[1].f".',
  ]);
});
