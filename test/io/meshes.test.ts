import { expect, test } from "vitest";
import { enclose } from "../../src/index.js";
import { parseSet, readSet } from "../../src/io/index.js";
import { hasShared, sharedJson, sharedPath } from "../support/shared.js";
import { BINARY_MESHES, TEXT_MESHES, VERTICES } from "./samples.js";
import { expectRefusal } from "./support.js";

const { "a.obj": OBJ, "a.ply": PLY, "a.off": OFF, "a.stl": STL } = TEXT_MESHES;

test.each(Object.entries({ ...TEXT_MESHES, ...BINARY_MESHES }))(
  "knows %s by its marks",
  async (name, content) => {
    const { set, format, warnings } = await parseSet(content, { name: "misleading.csv" });
    expect({ set, format, warnings }).toEqual({
      set: { type: "points", points: VERTICES },
      format: name.slice(-3),
      warnings: [],
    });
  },
);

test.each(Object.entries(TEXT_MESHES))("reads %s as Windows saves it", async (_, text) => {
  const bytes = Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le");
  expect((await parseSet(bytes)).set.points).toEqual(VERTICES);
});

test.each([
  [
    "counts run into the keyword",
    "OFF2 0 0\n1 2 3\n4 5 6",
    [
      [1, 2, 3],
      [4, 5, 6],
    ],
  ],
  ["no keyword", "1 0 0\n1 2 3", [[1, 2, 3]]],
  ["a dimension and a weight", "4nOFF\n2\n1 0 0\n2 4 2", [[1, 2]]],
])("reads OFF with %s", async (_, text, points) => {
  expect((await parseSet(text, { name: "a.OFF" })).set.points).toEqual(points);
});

test("leaves out the points that a scanner missed, and chooses coordinates", async () => {
  const { set, warnings } = await parseSet(PLY.replace("1.25 255 0", "1.25 255 nan"), {
    columns: "z,y",
  });
  expect(set.points.flat()).toEqual([0.5, 0, 0, -2, 3, 0]);
  expect(warnings).toEqual([expect.stringMatching(/1 row with NaN/)]);
});

test.each([
  [OBJ.replace("1.25", "1,25"), /line 4: "1,25" is not a finite number/],
  [OBJ.replace("f -1", "f 5"), /vertex 5 is used, but the file has only 4/],
  [OBJ.replace("v 1.25", "v1.25"), /"v1.25" is not a statement/],
  [PLY.replace("vertex 4", "vertex 3"), /more lines than its header/],
  [PLY.replace("vertex 4", "vertex 4000000000"), /ends before/],
  [PLY.replace("float x", "float u"), /no vertices with x and y/],
  [OFF.replace("4 2 0", "3 3 0"), /line 7: this is not a face/],
  [STL.replace("vertex 0 0 3\n", ""), /fewer than three/],
  [BINARY_MESHES["binary.stl"].subarray(0, 150), /does not match its count/, "a.stl"],
])("refuses: %#", (content, message, name?) => expectRefusal(parseSet(content, { name }), message));

test("a mesh is not inequalities", () =>
  expectRefusal(parseSet(OBJ, { as: "polytope" }), /holds a mesh/));

test.skipIf(!hasShared)("the public meshes have their known radii", async () => {
  for (const { file, rank, radius } of sharedJson("public/real.json")) {
    if (!file.startsWith("meshes/")) continue;
    const { ellipsoid } = await enclose((await readSet(sharedPath(`public/${file}`))).set);
    expect(ellipsoid.rank, file).toBe(rank);
    if (radius) expect(ellipsoid.radius / radius, file).toBeCloseTo(1, 4);
  }
});
