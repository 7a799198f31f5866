import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { parseSet, readSet } from "../../src/io/index.js";
import { nearestDouble, parseRatio } from "../../src/io/text/rational.js";
import { hasShared, sharedJson, sharedPath } from "../support/shared.js";
import { expectRefusal } from "./support.js";

const file = (head, size, rows, tail = "") => `${head}\nbegin\n${size}\n${rows}\nend\n${tail}`;
const ROWS = "1/2 -1 0\n0 1 0\n3 0 -2";
const S = [
  [1, 0],
  [-1, 0],
  [0, 2],
];
const t = [0.5, 0, 3];

describe("inequalities", () => {
  test.each([
    [
      "a title and comments",
      file("begin here\n* linearity 1 1\nH-representation", "3 3 rational", `* c\n${ROWS} # d`),
    ],
    ["no representation line", file("equality of things", "3 3 rational", ROWS)],
    [
      "a title that names the other form",
      file("V-representation of it\nH-representation", "3 3 real", ROWS),
    ],
    ["an unknown row count", file("", "***** 3 rational", ROWS, "*Totals: facets=3")],
    ["wrapped rows", file("", "3 3 rational", "1/2 -1\n0\n0 1 0\n3\n0 -2")],
    ["old Mac line ends and capitals", `BEGIN 3 3 RATIONAL\n${ROWS} END`.replaceAll("\n", "\r")],
    ["other spellings of numbers", file("", "3 3 real", "5D-1 −1 -0\n0/7 +1. 0\n6/2 0 4/-2")],
  ])("%s", async (_, text) => {
    const { set, format, warnings } = await parseSet(text, { name: "misleading.csv" });
    expect({ set, format, warnings }).toEqual({
      set: { type: "polytope", S, t },
      format: "cdd",
      warnings: [],
    });
  });

  test.each([
    ["linearity 1 2", ""],
    ["", "equality 1 2"],
    ["", "partial_enum 1\n2"],
    ["linearity 1 2", "linearity 1 2"],
  ])("equalities from %j and %j", async (head, tail) => {
    const { set } = await parseSet(file(head, "3 3 rational", ROWS, tail));
    expect(set).toEqual({
      type: "polytope",
      S: [S[0], S[2]],
      t: [0.5, 3],
      equalities: { S: [S[1]], t: [0] },
    });
  });

  test("nonnegative after end is ignored, as lrs and cdd ignore it", async () => {
    const { set, warnings } = await parseSet(file("", "3 3 rational", ROWS, "nonnegative"));
    expect(set).toEqual({ type: "polytope", S, t });
    expect(warnings).toEqual([expect.stringMatching(/line 8: "nonnegative" after "end"/)]);
  });

  test("nonnegative adds its rows last", async () => {
    const { set } = await parseSet(file("nonnegative", "3 3 rational", ROWS));
    expect(set).toMatchObject({ S: [...S, [-1, 0], [0, -1]], t: [...t, 0, 0] });
  });

  test.each([
    [file("", "2 3 rational", ROWS), /declares 2 rows but has 3/],
    [file("", "3 3 rational", ROWS, "maximize\n0 1 1"), /"maximize" is ignored/],
    [file("", "3 3 rational", ROWS, "project 1 1"), /"project" is ignored/],
    [file("", "3 3 rational", "1/2 -1 0 0 1\n0 3 0 -2"), /Line breaks are ignored/],
  ])("warns: %#", async (text, warning) => {
    const { set, warnings } = await parseSet(text);
    expect(set).toMatchObject({ S, t });
    expect(warnings).toEqual([expect.stringMatching(warning)]);
  });

  test("scales a row that would overflow or underflow", async () => {
    const zeros = "0".repeat(400);
    const { set } = await parseSet(
      file("", "2 2 rational", `3${zeros} -1${zeros}\n3/1${zeros} 1e-400`),
    );
    expect(set.t[0] / set.S[0][0]).toBeCloseTo(3, 14);
    expect(set.t[1] / set.S[1][0]).toBeCloseTo(-3, 14);
  });

  test.each([
    [file("", "3 3 rational", "1 2 3\n4 5\n6 7 8 9"), /line 5: this line has 2 numbers/],
    [file("", "3 2 rational", "1 2 3 4\n5 6 7 8"), /line 4: this line has 4 numbers/],
    [file("", "3 3 rational", "1 2 3\n4 1/0 6\n7 8 9"), /line 5: "1\/0" is not/],
    [file("linearity 1 4", "3 3 rational", ROWS), /line 1: "linearity" names row 4/],
    [file("linearity 2 1", "3 3 rational", ROWS), /line 1: "linearity" needs a count/],
    [file("linearty 1 1", "3 3 rational", ROWS), /line 1: cannot read/],
    [file("", "3 3 rational", ROWS).repeat(2), /a second "begin"/],
    [`begin\n3 3 rational\n${ROWS}`, /stops before "end"/],
  ])("refuses: %#", (text, message) => expectRefusal(parseSet(text), message));
});

describe("vertices", () => {
  test.each([
    ["V-representation", ""],
    ["", "hull"],
  ])("from %j and %j", async (head, tail) => {
    const { set } = await parseSet(file(head, "3 3 rational", "1 1 2\n3 1 6\n0 0 0", tail));
    expect(set).toEqual({
      type: "points",
      points: [
        [1, 2],
        [1 / 3, 2],
      ],
    });
  });

  test.each([
    ["1 0 0\n0 3 -4", ""],
    ["1 1 1\n1 4 -3", "linearity 1 1"],
  ])("%j is unbounded", async (rows, tail) => {
    const text = file("V-representation", "2 3 integer", rows, tail);
    const { details } = await expectRefusal(parseSet(text), /unbounded/, "UNBOUNDED_SET");
    expect(details.direction).toEqual([expect.closeTo(0.6, 14), expect.closeTo(-0.8, 14)]);
  });

  test("passes over lrs's printslack lines", async () => {
    const rows = "slack ineq: 1  2 \n 1 0 0\nV#2 R#0 B#2 h=1\nslack ineq:\n 1 3 4";
    const { set, warnings } = await parseSet(file("V-representation", "***** 3 rational", rows));
    expect([set.points.flat(), warnings]).toEqual([[0, 0, 3, 4], []]);
  });

  test("a zonotope", async () => {
    const { set } = await parseSet(file("Zonotope", "2 3 real", "1 1 2\n1 3 4", "hull"));
    expect(set).toEqual({
      type: "zonotope",
      center: [0, 0],
      generators: [
        [1, 2],
        [3, 4],
      ],
    });
  });
});

test("a long fraction rounds as its reduced form does", () => {
  const factor = fc.bigInt({ min: 1n, max: 10n ** 500n });
  fc.assert(
    fc.property(fc.maxSafeInteger(), fc.integer({ min: 1 }), factor, (a, b, common) => {
      const ratio = parseRatio(`${BigInt(a) * common}/${BigInt(b) * common}`);
      expect(nearestDouble(ratio)).toBe(a / b);
    }),
  );
  expect(nearestDouble(parseRatio("9007199254740993.00000000000000000000000001"))).toBe(
    2 ** 53 + 2,
  );
});

test.skipIf(!hasShared)("reads every public sample", async () => {
  for (const [name, { dimension, error }] of Object.entries(sharedJson("public/expected.json"))) {
    const outcome = await readSet(sharedPath(`public/${name}`)).catch((thrown) => thrown);
    if (dimension) expect((outcome.set.S ?? outcome.set.points)[0], name).toHaveLength(dimension);
    else if (name.endsWith(".ext")) expect(outcome.code, name).toBe(error);
    else expect(outcome.set.type, name).toBe("polytope");
  }
});
