import { expect, test } from "vitest";
import { enclose, inscribe } from "../../src/index.js";
import { parseSet, readSet } from "../../src/io/index.js";
import { expectRefusal, fixture, fixturePath } from "./support.js";

const CASES = JSON.parse(fixture("faults/expected.json"));
const REFUSED = {
  "rectangle.hrep": /LattE/,
  "halfspaces.txt": /Qhull/,
  "rectangle.poly": /polymake/,
  "atoms.pdb": /Protein Data Bank/,
};

test.each(CASES.filter(({ file }) => !REFUSED[file]))(
  "$file is the set that it states",
  async (expected) => {
    const { set, warnings } = await readSet(fixturePath(`faults/${expected.file}`), {
      sparse: true,
    });
    if (expected.warns) return expect(warnings).toHaveLength(1);
    if (expected.error) return expectRefusal(enclose(set), /unbounded/, expected.error);
    const method = expected.exactRadius ? "exact" : "copositive";
    const { ellipsoid } = await (expected.inscribedRadius
      ? inscribe(set)
      : enclose(set, { method }));
    const radius = expected.radius ?? expected.exactRadius ?? expected.inscribedRadius;
    if (radius) expect(ellipsoid.radius / radius).toBeCloseTo(1, 5);
    if (expected.rank) expect(ellipsoid.rank).toBe(expected.rank);
  },
);

test.each(Object.entries(REFUSED))(
  "%s is refused by name, whatever it is called",
  async (file, message) => {
    await expectRefusal(readSet(fixturePath(`faults/${file}`)), message);
    await expectRefusal(parseSet(fixture(`faults/${file}`)), message);
  },
);

test.each([
  ["3 rbox 2 D3\n2\n0 0 1\n1 0 0", /Qhull/],
  ["# .PCD v0.7\nVERSION 0.7\nFIELDS x y z\nDATA ascii\n1 2 3", /PCD/],
  ["# vtk DataFile Version 3.0\na\nASCII\nPOINTS 1 float\n1 2 3", /VTK/],
  ["1 1:0.5 2:3\n-1 1:2 2:4", /LIBSVM/],
  ["amb_space 2\ninequalities 1\n1 0 0", /Normaliz/],
  ["DIM = 2\nCONV_SECTION\n1 2\n3 4\nEND", /PORTA/],
  ["/* a */\nmax: 3 x + 2 y;\nc1: x + y <= 4;", /lp_solve -parse/],
  ["<table>\n<tr><td> 1 2 </td></tr></table>", /XML or HTML/],
  [Buffer.from("BZh91AY&SY\0\x01\x02", "latin1"), /bzip2. Unpack/],
  [Buffer.from("PAR1\x15\0\x15", "latin1"), /Parquet/],
  [Buffer.from(Float64Array.of(1, 2, 3).buffer), /binary data of an unknown kind/],
  [Buffer.from([1, 2, 3, 4, 5, 49, 32, 50]), /binary data of an unknown kind/],
])("names a format that is not read: %#", (content, message) =>
  expectRefusal(parseSet(content), message),
);

test.each([
  ["3 2\n0 0\n1 0\n0 1", /line 1: "3 2" counts the rows and columns/],
  ["2 3\n0 0\n1 0\n0 1", /counts the rows and columns/],
  ["3,2\n0,0\n1,0\n0,1", /counts the rows and columns/],
  ["2,3,\n0,0,1\n1,0,0", /counts the rows and columns/],
  ["A\n1 0 0\n1 6 0\nB\n0 1 0", /line 4: "B" stands between/],
  ["1 0 0\n1 6 0\n1 2\n0 1 0", /line 3: "1 2" has 2 numbers where/],
  ["size 4\nwidth 2\nheight 1\n1 2 3 4\n5 6 7 8\n1 1 1 1\n2 2 2 2", /several lines with numbers/],
])("%j is a table only if the caller says so", async (text, message) => {
  await expectRefusal(parseSet(text), message);
  expect((await parseSet(text, { format: "table" })).set.type).toBe("points");
});

test.each([
  "3 2\n0 0\n1 0",
  "1,2\n3,4",
  "2,3\n0,0\n1,0\n0,1",
  "x,y\n3,2\n0,0\n1,0\n0,1",
  "u 1 2 3\nv 4 5 6\nw 7 8 9",
  "min max\n1 2\n3 4",
  "solid liquid\n1 2\n3 4",
  "PAR1,PAR2\n1,2\n3,4",
  "POINTS\n0 2\n3 4",
  "Max: 4;\n1;2\n3;4",
  "OFF ON\n1 2\n3 4",
  "3\n8\n5",
  "2\nwater\nH 0 0 1\nO 0 1 0",
  "x y\n1 2\n3 4\nSource: a survey",
])("%j is still a table", async (text) => expect((await parseSet(text)).format).toBe("table"));

test("does not drop a column of fractions as text", () =>
  expectRefusal(parseSet("1/2 1\n1/3 2\n2/3 4"), /"1\/2" in column 1/));

test("a scan in text is its x, y and z", async () => {
  const { set, warnings } = await parseSet("2\n1 2 3 -900 255\n4 5 6 -800 0", { name: "room.pts" });
  expect(set.points.flat()).toEqual([1, 2, 3, 4, 5, 6]);
  expect(warnings.join(" ")).toMatch(/only columns 1, 2, 3/);
});
