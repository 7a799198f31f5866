import { afterEach, expect, test, vi } from "vitest";
import { randomPolytope } from "../../src/index.js";
import { range } from "../../src/linalg/matrix.js";
import { toNormalForm } from "../../src/sets/read-set.js";
import { isLarge } from "../../src/sets/size.js";

afterEach(() => void vi.restoreAllMocks());

/** Bounded fluxes, with equalities that each tie two neighbours. */
function network(cols, rows) {
  const index = range(2 * rows);
  const S = {
    rows,
    cols,
    row: index.map((e) => e >> 1),
    col: index.map((e) => (e + 1) >> 1),
    value: index.map((e) => (e % 2 ? 1 : -1)),
  };
  const [lower, upper] = [-1, 1].map((bound) => range(cols).map(() => bound));
  return {
    type: "polytope",
    S: [],
    t: [],
    equalities: { S, t: range(rows).map(() => 0) },
    lower,
    upper,
  };
}

test("a sparse set of genome scale goes to a child, and fits in 2 GB", () => {
  vi.spyOn(process, "constrainedMemory").mockReturnValue(2e9);
  expect(isLarge(toNormalForm(network(3741, 2766)))).toBe(true);
});

test("a set with no equalities to shrink its answer is refused where that cannot fit", () => {
  vi.spyOn(process, "constrainedMemory").mockReturnValue(1e9);
  expect(() => isLarge(toNormalForm(network(5000, 1)))).toThrow("GiB of memory");
});

test("small sets stay in the caller's process, unless there are very many", () => {
  expect(isLarge(toNormalForm(network(20, 10)))).toBe(false);
  expect(isLarge(toNormalForm(randomPolytope(40, 120)))).toBe(false);
  const sets = range(1000).map((seed) => randomPolytope(2, 3, seed));
  expect(isLarge(toNormalForm({ type: "union", sets }))).toBe(true);
});
