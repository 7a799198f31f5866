import { describe, expect, test } from "vitest";
import { createContext } from "../../../src/core/context.js";
import { readBody } from "../../../src/sets/read-set.js";
import { checkFrame, slacksInFrame } from "../../../src/verify/hull/frame.js";
import { Refusal } from "../../../src/verify/refusal.js";

const check = (set, frame, slack?) =>
  checkFrame(readBody(set, ""), frame, "frame", createContext(), slack);

/** 0 ≤ x ≤ 2 and y ≥ 0, with 3y ≤ x + width, and 3y ≥ x in row 4. */
const strip = (width) => ({
  S: [
    [-1, 0],
    [1, 0],
    [0, -1],
    [-1, 3],
    [1, -3],
  ],
  t: [0, 2, 0, width, 0],
});
const both = { rows: [3, 4], high: [1, 1], low: [0, 0] };
const frame = (flat = {}, own = {}) => ({
  origin: [1],
  basis: [[1]],
  rows: [0, 1],
  flat: { free: [0], hullRows: [3], cancellations: [both], ...flat },
  ...own,
});
/** How far the frame lets y stray at x = 1. */
const reach = ({ radius }) => radius.data[3];

describe("a true frame", () => {
  test("gives the dependent coordinate to twice the precision of a double", async () => {
    const checked = await check(strip(0), frame());
    expect([...checked.high.data]).toEqual([1, 1, 1 / 3, 1 / 3]);
    expect(checked.low.data[3]).toBeCloseTo(2 ** -54 / 3, 31);
    expect(reach(checked)).toBeLessThan(1e-30);
    expect([...slacksInFrame(readBody(strip(0), "").inequalities, checked, [1]).mid.data]).toEqual([
      -1, 1,
    ]);
  });

  test("may be in the first form, with a basis of the whole space", async () => {
    const flat = {
      rank: 1,
      inequalityWeights: [0, 0, 0, 1, 1],
      equalityWeights: [],
      equalityScales: [],
      constantRows: [3, 4],
    };
    const checked = await check(strip(0), {
      origin: [1, 1 / 3],
      basis: [
        [3, 1],
        [-1, 3],
      ],
      flat,
    });
    expect(checked).toMatchObject({ rank: 1, rows: [0, 1, 2] });
    expect(Math.max(...checked.radius.data)).toBeLessThan(1e-29);
  });

  test("covers points that miss an equality by a given slack", async () => {
    const set = {
      S: [
        [-1, 0],
        [1, 0],
      ],
      t: [0, 2],
      equalities: { S: [[-1, 3]], t: [0] },
    };
    const checked = await check(
      set,
      frame({ hullRows: [2], cancellations: [] }),
      Float64Array.of(0.3),
    );
    expect(reach(checked)).toBeGreaterThanOrEqual(0.1);
  });
});

describe("a false frame", () => {
  test.each([1e-20, 1e-9, 1])("has a radius that shows a width of %d", async (width) => {
    for (const scale of [1, 1e-200, 1e200]) {
      const cancellations = [{ ...both, high: [scale, scale] }];
      expect(reach(await check(strip(width), frame({ cancellations })))).toBeGreaterThanOrEqual(
        width / 3,
      );
    }
  });

  test.each([
    ["no proof that its row is tight", frame({ cancellations: [] })],
    ["weights that do not cancel", frame({ cancellations: [{ rows: [3], high: [1], low: [0] }] })],
    ["a negative weight", frame({ cancellations: [{ ...both, high: [-1, -1] }] })],
    ["a sign hidden in a low part", frame({ cancellations: [{ ...both, low: [-2, -2] }] })],
    ["a row that leaves its coordinate free", frame({ hullRows: [1] })],
    ["too few rows", frame({ hullRows: [] })],
    ["a row that does not exist", frame({ hullRows: [5] })],
    ["a singular basis", frame({}, { basis: [[0]] })],
    [
      "a singular solid basis",
      {
        origin: [0, 0],
        basis: [
          [1, 2],
          [2, 4],
        ],
      },
    ],
  ])("is refused for %s", async (_, forged) => {
    await expect(check(strip(1), forged)).rejects.toBeInstanceOf(Refusal);
  });

  test("is refused when two combinations each rest on the other", async () => {
    const set = {
      S: [
        [-1, 0],
        [1, 0],
        [0, -1],
        [0, -1],
      ],
      t: [0, 2, 0, 0],
    };
    const cancellations = [
      [1, -1],
      [-1, 1],
    ].map((high) => ({ rows: [2, 3], high, low: [0, 0] }));
    await expect(check(set, frame({ cancellations }))).rejects.toBeInstanceOf(Refusal);
  });
});
