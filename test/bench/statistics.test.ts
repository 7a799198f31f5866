import { expect, it } from "vitest";
import { chippedRadius } from "../../src/bench/chipped.js";
import { against, estimate, mean, percentile, quantile } from "../../src/bench/statistics.js";
import { chippedCube, enclose } from "../../src/index.js";
import { createRandom } from "../../src/core/random.js";

const recordsOf = (...list) => new Map([["a", new Map(list.map((record, k) => [k, record]))]]);
const normals = (count, random) => Array.from({ length: count }, () => 50 + 10 * random.normal());

it("gives the mean with its standard error", () => {
  expect(mean([1, 2, 3, 6])).toEqual({ value: 3, error: Math.sqrt(14 / 3) / 2 });
  expect(mean([4])).toEqual({ value: 4 });
});

it("places the k-th of n values at (k − ½)/n", () => {
  expect([0, 0.125, 0.25, 0.5, 1].map((share) => quantile([40, 10, 30, 20], share))).toEqual([
    10, 10, 15, 25, 40,
  ]);
});

it("gives a percentile the standard error that theory does", () => {
  const { value, error } = percentile(0.9)(normals(2000, createRandom(1)));
  expect(Math.abs(value - 62.816)).toBeLessThan(1.5);
  // √(p(1 − p)/n) over the density there
  expect(Math.abs(error / (Math.sqrt(0.09 / 2000) / 0.01755) - 1)).toBeLessThan(0.4);
});

it("seldom flags samples of one distribution, and mostly flags a shifted one", () => {
  const random = createRandom(1);
  const flagged = (shift) =>
    Array.from({ length: 1000 }, () => {
      const ours = { ...mean(normals(20, random)), count: 20 };
      return against(ours, mean(normals(50, random)).value + shift, 50).differs;
    }).filter(Boolean).length;
  expect(flagged(0)).toBeLessThan(5);
  expect(flagged(16)).toBeGreaterThan(900);
  expect(against({ value: 1, error: 0.1, count: 3 }, 100, 50)).toEqual({ paper: 100 });
});

it("gives no mean for a cell with an instance over the limit", () => {
  const done = { values: { x: 2 } };
  const of = (...list) => estimate(recordsOf(...list), ["a"], 2, ({ x }) => x);
  expect(of(done, { shortfall: "over the limit" })).toEqual({
    status: "over the limit",
    count: 0,
    planned: 2,
  });
  expect(of(done, { shortfall: "failed" })).toMatchObject({
    status: "partial",
    value: 2,
    count: 1,
  });
  expect(of(done, done).status).toBe("done");
  expect(of().status).toBe("pending");
});

it.each([2, 3, 4, 7, 9, 11])("reduces the chipped cube by symmetry at K = %i", async (K) => {
  const { ellipsoid } = await enclose(chippedCube(K), { method: "exact" });
  expect(chippedRadius(K) / ellipsoid.radius).toBeCloseTo(1, 5);
});
