import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readAxes } from "../../src/cli/files.js";
import { parseSet, readSet } from "../../src/io/index.js";
import { MODELS } from "./samples.js";
import { expectRefusal, fixture, fixturePath, numberedRows, scratchFolder } from "./support.js";

const market = (kind, body) => `%%MatrixMarket matrix ${kind}\n% a remark\n${body}`;

function saved(content) {
  const path = join(scratchFolder(), "b");
  writeFileSync(path, content);
  return path;
}

test.each([
  ["coordinate real general", "2 2 2\n1 2 3.5\n2 1 -1", [0, 3.5, -1, 0]],
  ["coordinate pattern symmetric", "2 2 2\n1 1\n2 1", [1, 1, 1, 0]],
  ["array integer general", "2 2\n1\n2\n3\n4", [1, 3, 2, 4]],
  ["array real symmetric", "2 2\n1\n2\n3", [1, 2, 2, 3]],
  ["array real skew-symmetric", "2 2\n5", [0, -5, 5, 0]],
])("reads Matrix Market's %s", async (kind, body, entries) => {
  expect((await parseSet(market(kind, body))).set.points.flat()).toEqual(entries);
});

test.each([
  ["coordinate complex general", "1 1 1\n1 1 1 1", /a real matrix starts/],
  ["coordinate real general", "2 2 2\n1 2 1\n1 2 1", /entry 1, 2 twice/],
  ["coordinate real general", "2 2 1\n0 1 1", /line 4: there is no entry 0, 1/],
  ["coordinate real general", "20000000 5000 1\n1 1 1", /limits/, "TOO_LARGE"],
])("refuses Matrix Market's %s: %#", (kind, body, message, code?) =>
  expectRefusal(parseSet(market(kind, body)), message, code),
);

test("takes right-hand sides from a file of any layout, or as numbers", async () => {
  const files = [
    "0,6,0,2",
    "b\n0\n6\n0\n2",
    "[0, 6, 0, 2]",
    market("coordinate real general", "4 1 2\n2 1 6\n4 1 2"),
  ];
  for (const rhs of [fixturePath("faults/rectangle-b.csv"), [0, 6, 0, 2], ...files.map(saved)]) {
    const { set, warnings } = await readSet(fixturePath("faults/rectangle-A.csv"), { rhs });
    expect([set.S.flat(), set.t, warnings]).toEqual([[-1, 0, 1, 0, 0, -1, 0, 1], [0, 6, 0, 2], []]);
  }
});

test("a sparse matrix with right-hand sides stays sparse, and a header names every column", async () => {
  const { set } = await parseSet(fixture("sparse.mat"), { variable: "A", rhs: [1, 2, 3] });
  expect(set.S.value).toHaveLength(4);
  expect(numberedRows(set).inequalities.flat()).toEqual([1, 2, 1, -1, 0, 2, 0, -1.5, 3]);
  expect((await parseSet("x,y\n1,2", { rhs: [3], as: "polytope" })).labels).toEqual(["x", "y"]);
});

test.each([
  ["1,2\n3,4", "1\n2\n3", /has 2 rows, but .* has 3 numbers/],
  ["1,2\n3,4", "1,2\n3,4", /one row or one column/],
  ["1,2\n3,NA\n5,6", "1\n2", /every row must be complete/],
  ["1,2\n3,4", "1\nNA\n3", /every row must be complete/],
  ["1,2\n3,4", "NA\n1\n3", /every row must be complete/],
  ["NA,NA\n1,2\n3,4", "1\n3", /every row must be complete/],
  [MODELS["a.mps"], "1", /"rhs" does not apply/],
  [fixture("polytope.npz"), "1", /"rhs" does not apply/],
])("refuses rows that cannot be paired: %#", (matrix, sides, message) =>
  expectRefusal(parseSet(matrix, { rhs: saved(sides) }), message),
);

test("--axes takes the variables' names", async () => {
  const sbml = await parseSet(MODELS["a.xml"]);
  expect(readAxes({ axes: "b,R_in" }, sbml)).toEqual([2, 0]);
  const indexed = { ...sbml, labels: ["x[1,1]", "x[1,2]", "y"] };
  expect(readAxes({ axes: "x[1,2],x[1,1]" }, indexed)).toEqual([1, 0]);
  expect(() => readAxes({ axes: "1,width" }, sbml)).toThrow(/no coordinate "width".*in, a, b/);
});

test("a skew-symmetric matrix with a diagonal entry is refused", async () => {
  const text = market("coordinate real skew-symmetric", "2 2 1\n1 1 3");
  await expectRefusal(parseSet(text), /only zeros on its diagonal/);
});
