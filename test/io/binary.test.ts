import { deflateSync } from "node:zlib";
import { zipSync } from "fflate";
import { expect, test } from "vitest";
import { parseSet } from "../../src/io/index.js";
import { npyHeader } from "../../src/io/arrays/npy.js";
import { expectRefusal, fixture, numberedRows } from "./support.js";

const points = [
  [0, 1],
  [2, -3],
  [4, 5],
];
const S = [
  [1, 2],
  [-1, 0],
  [0, -1.5],
];
const t = [4, 0, 0.25];
const BOUNDED = {
  S: [...S, [-1, 0], [0, 1]],
  t: [...t, 0, 2],
  equalities: { S: [[1, 1]], t: [1] },
};

test.each([
  ...[
    "float64.npy",
    "float16.npy",
    "int64.npy",
    "fortran-big-endian.npy",
    "unnamed.npz",
    "points.mat",
  ].map((name) => [name, { type: "points", points }]),
  ...[
    "polytope.npz",
    "compressed.npz",
    "zip64.npz",
    "polytope.mat",
    "sparse.mat",
    "polytope-v7.3.mat",
  ].map((name) => [name, { S, t }]),
  ["linprog.npz", BOUNDED],
  ["linprog-none.npz", { S: BOUNDED.S, t: BOUNDED.t }],
  ["linprog-pair.npz", { S: [...S, [-1, 0], [0, -1]], t: [...t, 3, 3] }],
  ["struct.mat", BOUNDED],
  ["zonotope.npz", { type: "zonotope", center: [1, 2], generators: points }],
  [
    "box.mat",
    {
      S: [
        [-1, 0],
        [1, 0],
      ],
      t: [0, 1],
      equalities: { S: [[0, 1]], t: [3] },
    },
  ],
  [
    "cobra.mat",
    {
      S: [
        [-1, 0],
        [0, 1.5],
        [-1, 0],
        [1, 0],
        [0, -1],
        [0, 1],
      ],
      t: [0, -0.25, 9, 9, 9, 9],
      equalities: { S: [[1, 2]], t: [4] },
    },
  ],
])("reads %s", async (name, expected) => {
  const { set, format } = await parseSet(fixture(name));
  expect(set).toEqual({ type: "polytope", ...expected });
  expect(format).toBe(name.slice(-3));
});

test("chooses a struct, columns and a reading", async () => {
  expect((await parseSet(fixture("two-sets.mat"), { variable: "second" })).set.S[0]).toEqual([
    -1, -2,
  ]);
  const { set } = await parseSet(fixture("int64.npy"), { as: "polytope", columns: "2,1" });
  expect(set).toEqual({ type: "polytope", S: [[1], [-3], [5]], t: [0, 2, 4] });
});

test("names the arrays that it does not use", async () => {
  expect((await parseSet(fixture("compressed.npz"))).warnings).toEqual([
    "the input: did not use note.",
  ]);
});

test.each([
  ["complex.npy", /real numbers are needed/],
  ["three-axes.npy", /2 × 2 × 2/],
  ["complex.mat", /A in complex.mat is not a real matrix/],
  ["half-pair.mat", /Aeq .* has no beq/],
  ["two-sets.mat", /several sets, in first, second/],
  ["other-A.mat", /model.A .* disagrees with S/],
  ["cvxopt.npz", /has G, h, which would change the set/],
  ["version4.mat", /-v7/],
])("refuses %s", (name, message) => expectRefusal(parseSet(fixture(name), { name }), message));

test("refuses a false MATLAB v7.3 header, and spreadsheets", async () => {
  await expectRefusal(parseSet(fixture("polytope.mat").fill(2, 125, 126)), /damaged.*v7\.3/);
  await expectRefusal(parseSet(zipSync({ "[Content_Types].xml": new Uint8Array(1) })), /as CSV/);
});

test("notices a changed number in a .npz", async () => {
  const bytes = fixture("polytope.npz");
  bytes[bytes.indexOf(Buffer.from(Float64Array.of(-1.5).buffer))] ^= 1;
  await expectRefusal(parseSet(bytes), /checksum/);
});

test("refuses huge declared sizes before it allocates them", async () => {
  const npy = Buffer.concat([npyHeader("<f8", [1e9, 1e3]), new Uint8Array(8)]);
  await expectRefusal(parseSet(npy), /limits/, "TOO_LARGE");

  const tag = (type, size) => Buffer.from(Uint32Array.of(type, size).buffer);
  const mat = (size) => {
    const packed = deflateSync(Buffer.concat([tag(14, size), Buffer.alloc(1e6)]));
    return Buffer.concat([
      fixture("polytope.mat").subarray(0, 128),
      tag(15, packed.length),
      packed,
    ]);
  };
  await expectRefusal(parseSet(mat(2 ** 32 - 8)), /MiB/, "TOO_LARGE");
  await expectRefusal(parseSet(mat(64)), /longer than it says/);

  const zip = Buffer.from(zipSync({ "points.npy": new Uint8Array(1e6) }));
  const sizeField = zip.indexOf("PK\x01\x02") + 24;
  zip.writeUInt32LE(2 ** 32 - 2, sizeField);
  await expectRefusal(parseSet(zip), /MiB/, "TOO_LARGE");
  zip.writeUInt32LE(100, sizeField);
  await expectRefusal(parseSet(zip), /does not match its size/);
});

test("refuses a MAT variable that is given twice", () => {
  const bytes = fixture("polytope.mat");
  return expectRefusal(parseSet(Buffer.concat([bytes, bytes.subarray(128)])), /several arrays/);
});

test.each(["coupled.mat", "coupled-v7.3.mat"])(
  "%s has dxdt, and E and D as coordinates",
  async (name) => {
    const { set, labels, warnings } = await parseSet(fixture(name), { sparse: true });
    expect([set.lower, set.upper]).toEqual([
      [0, 0, -1],
      [4, 5, 1],
    ]);
    const { inequalities, equalities } = numberedRows(set);
    expect(equalities).toEqual([[1, -1, 2, 0.5]]);
    expect(inequalities[0]).toEqual([-1, -1, -3, -6]);
    expect([labels, warnings]).toEqual([["in", "out", "pool"], []]);
  },
);

test("an A that goes on below S is the whole system", async () => {
  const { inequalities, equalities } = numberedRows((await parseSet(fixture("longer-A.mat"))).set);
  expect([equalities, inequalities[0]]).toEqual([[[1, -1, 0]], [1, 1, 3]]);
});

test.each([
  "cobra.mat",
  "box.mat",
  "struct.mat",
  "linprog.npz",
  "coupled.mat",
  "sparse.mat",
  "mostly-zero.mat",
])("the rows of %s have the same numbers, sparse or not", async (name) => {
  const [rows, apart] = await Promise.all(
    [false, true].map((sparse) => parseSet(fixture(name), { sparse })),
  );
  expect(JSON.stringify(numberedRows(apart.set))).toBe(JSON.stringify(numberedRows(rows.set)));
});

test("a matrix that is stored dense but is mostly zero comes sparse", async () => {
  const { set } = await parseSet(fixture("mostly-zero.mat"), { sparse: true, flat: true });
  expect(set.equalities.S.value).toEqual(new Float64Array(300).fill(1));
});

test("relaxes integer variables with a warning", async () => {
  const { set, warnings } = await parseSet(fixture("integers.npz"));
  expect(set).toMatchObject({ S, t });
  expect(warnings).toEqual([expect.stringMatching(/relaxed 1 variable from integers/)]);
});

test("takes x, y and z from a scan's records, or the fields that are chosen", async () => {
  const { set, labels, warnings } = await parseSet(fixture("scan.npy"));
  expect(set.points).toEqual(points.map((point) => [...point, 7]));
  expect([labels, warnings]).toEqual([["x", "y", "z"], [expect.stringMatching(/not rgb/)]]);
  expect((await parseSet(fixture("scan.npy"), { columns: "x,y" })).set.points).toEqual(points);
});
