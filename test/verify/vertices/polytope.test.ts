import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { createContext } from "../../../src/core/context.js";
import { createRandom } from "../../../src/core/random.js";
import { appendColumn, fromRows, identity, tabulate, toRows } from "../../../src/linalg/matrix.js";
import { Checker } from "../../../src/verify/checker.js";
import { reachOfPolytope } from "../../../src/verify/vertices/polytope.js";
import { birkhoff, crossPolytope, gaussian } from "../../solvers/kernels/geometry.js";
import { allWithin, exactVertices } from "./oracle.js";
import { blurredSets, runs } from "./sets.js";

const checker = new Checker(createContext({ threads: 1 }));
const slacksOf = ({ S, t }) => fromRows(S.map((s, j) => [...s.map((x) => -x), t[j]]));
const norm = (K) => appendColumn(identity(K), new Float64Array(K));

describe("reachOfPolytope", () => {
  test("is above the farthest exact vertex, and within the margin of it", () =>
    fc.assert(
      fc.asyncProperty(blurredSets("solid"), fc.nat(), async (set, seed) => {
        const K = set.S[0].length;
        const map = gaussian(1 + (seed % K), K + 1, seed);
        const reach = await reachOfPolytope(slacksOf(set), map, checker);
        const rows = toRows(map);
        const [A, b] = [rows.map((row) => row.slice(0, K)), rows.map((row) => row[K])];
        const vertices = exactVertices(set);
        expect(allWithin(vertices, A, b, reach)).toBe(true);
        expect(allWithin(vertices, A, b, reach * (1 - 2e-8))).toBe(false);
      }),
      runs(40),
    ));

  test("covers every polytope within the rows' radius", async () => {
    const square = slacksOf({
      S: [
        [1, 0],
        [-1, 0],
        [0, 1],
        [0, -1],
      ],
      t: [1, 1, 1, 1],
    });
    const radius = square.data.map(() => 0.01);
    // At worst 0.99·x − 0.01·y ≤ 1.01, and the same with x and y swapped.
    const reach = await reachOfPolytope({ ...square, radius }, norm(2), checker);
    expect(reach).toBeGreaterThan((Math.SQRT2 * 1.01) / 0.98);
    expect(reach).toBeLessThan((Math.SQRT2 * 1.01) / 0.98 + 1e-12);
  });

  test.each([0, 1e-15, 1e-13])(
    "takes vertices of millions of bases, with noise of %d",
    async (noise) => {
      const random = createRandom(1);
      const blur = (A) => ({ ...A, data: A.data.map((x) => x + noise * random.normal()) });
      const cross = await reachOfPolytope(blur(slacksOf(crossPolytope(10))), norm(10), checker);
      expect(cross).toBeGreaterThan(1 - 100 * noise);
      expect(cross).toBeLessThan(1 + 1e-8);

      // Around the matrix of sixths. The farthest permutations have five ones in these 25 entries.
      const { S, t } = birkhoff(6);
      const centred = { S, t: t.map((bound, j) => bound - S[j].reduce((a, b) => a + b) / 6) };
      const reach = await reachOfPolytope(blur(slacksOf(centred)), norm(25), checker);
      expect(reach / Math.sqrt((5 * 25 + 20) / 36)).toBeCloseTo(1, 7);
    },
  );

  test("refuses rows that bound nothing in some direction", async () => {
    const open = slacksOf({
      S: [
        [1, 0],
        [-1, 0],
        [0, 1],
        [1, 1],
      ],
      t: [1, 1, 1, 1],
    });
    await expect(
      reachOfPolytope(
        open,
        tabulate(1, 3, () => 0),
        checker,
      ),
    ).rejects.toThrow(/do not bound/);
  });
});
