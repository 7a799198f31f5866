import { expect, test } from "vitest";
import { radiusOf } from "../../src/ellipsoid/framed.js";
import { enclose, image, points } from "../../src/index.js";
import { fromRows } from "../../src/linalg/matrix.js";
import { expectClose, expectProven, identity } from "../support/sets.js";

test("two thin directions in a row do not make a flat image solid", async () => {
  const S = [
    [0, 0, 0, 0, -1, -1],
    [0, -1, -1, 0, 0, 1],
    [-0.001, 0, 0, 0, 0, -1],
    [1, 0, 1, -2e-6, 1, 0],
  ];
  const network = {
    equalities: { S, t: [0, 0, 0, 0] },
    lower: [-1000, -1000, 0, 0, -1000, -10],
    upper: [1000, 1000, 1000, 1000, 1000, 0.001],
  };
  const set = image(
    [2, 5, 3].map((k) => identity(6)[k]),
    undefined,
    network,
  );
  const corners = [
    [0, 0, 0],
    [1.001, 1e-3, 0],
    [1.003, 1e-3, 1000],
    [0, -0.002 / 1001, 1000],
  ];
  const result = await enclose(set, { method: "exact" });
  expect(result).toMatchObject({ status: "optimal", ellipsoid: { rank: 2 } });
  expectClose(result.ellipsoid.radius, (await enclose(points(corners))).ellipsoid.radius, 1e-5);
  await expectProven(set, result);
});

test.each([0, Infinity])(
  "a candidate with an entry of %d is not taken for the smallest",
  (entry) => {
    const factor = fromRows([
      [1, 0],
      [0, entry],
    ]);
    expect(radiusOf({ center: new Float64Array(2), factor }) < 1).toBe(false);
  },
);
