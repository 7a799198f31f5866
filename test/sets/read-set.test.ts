import fc from "fast-check";
import { expect, test } from "vitest";
import { readSparse } from "../../src/core/input/sparse.js";
import { dense } from "../../src/linalg/sparse.js";
import { polytope } from "../../src/sets/constructors.js";
import { toNormalForm } from "../../src/sets/read-set.js";
import { numberedRows } from "../io/support.js";

const SPARSE = { rows: 2, cols: 2, row: [1, 0], col: [0, 1], value: [3, 4] };

test("entries in any order give the same matrix, with rising columns and no zeros", () => {
  const entry = fc.tuple(fc.nat(4), fc.nat(3), fc.integer({ min: -2, max: 2 }));
  fc.assert(
    fc.property(fc.uniqueArray(entry, { selector: ([i, j]) => `${i} ${j}` }), (entries) => {
      const [row, col, value] = [0, 1, 2].map((k) => entries.map((parts) => parts[k]));
      const matrix = readSparse({ rows: 5, cols: 4, row, col, value }, "S");
      const data = new Float64Array(20);
      for (const [i, j, x] of entries) data[4 * i + j] = x;
      expect(dense(matrix).data).toEqual(data);
      expect(matrix.value).toEqual(data.filter(Boolean));
    }),
  );
});

test("bounds follow the rows, a coordinate at a time, and equal ones are an equality", () => {
  const bounds = { lower: [-1, 2, null], upper: Float64Array.of(5, 2, Infinity) };
  expect(numberedRows(polytope([[1, 1, 1]], [9], { S: [[1, 0, 1]], t: [0] }, bounds))).toEqual({
    inequalities: [
      [1, 1, 1, 9],
      [-1, 0, 0, 1],
      [1, 0, 0, 5],
    ],
    equalities: [
      [1, 0, 1, 0],
      [0, 1, 0, 2],
    ],
  });
  expect(numberedRows({ upper: [1] })).toEqual({ inequalities: [[1, 1]], equalities: [] });
});

test("any matrix may be sparse", () => {
  const rows = [
    [0, 4],
    [3, 0],
  ];
  const sets = (M) => [
    { type: "points", points: M },
    { type: "ellipsoid", A: M, b: [0, 1] },
    { type: "image", C: M, set: { type: "zonotope", center: [0, 0], generators: M } },
  ];
  expect(sets(SPARSE).map((set) => toNormalForm(set))).toEqual(
    sets(rows).map((set) => toNormalForm(set)),
  );
  expect(numberedRows({ S: SPARSE, t: [1, 2] })).toEqual(numberedRows({ S: rows, t: [1, 2] }));
});

const withS = (change) => ({ S: { ...SPARSE, ...change }, t: [1, 2] });

test.each([
  [withS({ row: [1, 2] }), /S.row\[1\] must be a whole number from 0 to 1, but is 2/],
  [withS({ col: [0.5, 1] }), /S.col\[0\] must be a whole number/],
  [withS({ row: [0, 0], col: [1, 1] }), /row 0, column 1 twice, as entries 0 and 1/],
  [withS({ row: [0] }), /S.row has 1 entries where 2/],
  [withS({ value: [1, NaN] }), /S.value\[1\] must be a finite number/],
  [withS({ rows: undefined }), /S.rows must be a whole number, but is missing/],
  [withS({ cols: 1e12 }), /the limit/, "TOO_LARGE"],
  [{ type: "points", points: { ...SPARSE, rows: 2e7, cols: 5e3 } }, /limits/, "TOO_LARGE"],
  [{ ...withS({}), lower: [0] }, /lower has 1 entries where 2/],
  [{ lower: [0, NaN] }, /lower\[1\] must be a number or null/],
  [{ lower: [0], upper: [-Infinity] }, /upper\[0\] is -Infinity/, "EMPTY_SET"],
  [{ ...withS({}), sense: "GG" }, /polytope has no field "sense"/],
  [{ ...withS({}), nonnegative: true }, /no field "nonnegative"/],
  [{ type: "points", points: [[1]], rays: [[1]] }, /no field "rays"/],
  [
    { type: "union", sets: [{ center: [0], shape: [[1]], lower: [0] }] },
    /ellipsoid has no field "sets\[0\].lower"/,
  ],
])("refuses: %#", (set, message, code = "INVALID_INPUT") => {
  expect(() => toNormalForm(set)).toThrow(
    expect.objectContaining({ code, message: expect.stringMatching(message) }),
  );
});

test("notes and empty fields ride along", () => {
  expect(toNormalForm({ type: "Points", points: [[1]], rays: [], name: "a" }).dimension).toBe(1);
});

test("a count of the rows and an objective's sense are notes", () => {
  const set = { S: [[1], [-1]], t: [1, 0] };
  expect(numberedRows({ ...set, inequalities: 2, sense: "min" })).toEqual(numberedRows(set));
});

test("a list under a name close to a bound's is refused", () => {
  const set = { S: [[1], [-1]], t: [1, 0] };
  for (const name of ["uper", "uppre", "upperBound", "upper_limits"])
    expect(() => toNormalForm({ ...set, [name]: [0.5] })).toThrow(/Did you mean "upper"/);
  expect(numberedRows({ ...set, power: [2], lowerBound: 0.5 })).toEqual(numberedRows(set));
});
