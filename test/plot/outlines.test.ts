import { expect, test } from "vitest";
import { setOutline } from "../../src/plot/outlines.js";

test("a large sparse polytope's shadow has its true corners", async () => {
  // Along a chain of equalities x₁ = x₂ = … = x₁₉₉, with 1000·x₀ + x₁ ≤ 3 in the box [0, 1/500] × [0, 2].
  const K = 200;
  const links = Array.from({ length: K - 2 }, (_, k) => k);
  const set = {
    S: { rows: 1, cols: K, row: [0, 0], col: [0, 1], value: [1000, 1] },
    t: [3],
    equalities: {
      S: {
        rows: K - 2,
        cols: K,
        row: [...links, ...links],
        col: [...links.map((k) => k + 1), ...links.map((k) => k + 2)],
        value: [...links.map(() => 1), ...links.map(() => -1)],
      },
      t: links.map(() => 0),
    },
    lower: new Array(K).fill(0),
    upper: [0.002, ...new Array(K - 1).fill(2)],
  };
  const { regions } = await setOutline(set, [0, K - 1]);
  const named = regions[0].map(([x, y]) => [1000 * x, y].map((z) => +z.toFixed(6) + 0).join());
  expect(new Set(named)).toEqual(new Set(["0,0", "2,0", "2,1", "1,2", "0,2"]));
});
