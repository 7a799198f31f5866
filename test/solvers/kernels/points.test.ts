import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { createContext } from "../../../src/core/context.js";
import {
  fromRows,
  norm,
  range,
  row,
  scaleRows,
  selectRows,
  stackRows,
  tabulate,
  zeros,
} from "../../../src/linalg/matrix.js";
import { enclosePoints } from "../../../src/solvers/kernels/points.js";
import {
  expectProvenBound,
  expired,
  gaussian,
  radiusOf,
  reach,
  ROUNDING,
  signs,
  simplexRadius,
  unlimited,
} from "./geometry.js";
import { withoutCutoff } from "../../support/clock.js";

const tolerance = 1e-9;

async function enclosed(points, context = unlimited) {
  const result = await enclosePoints({ points, tolerance }, context);
  expect(reach(result, points)).toBeLessThan(1 + ROUNDING);
  expectProvenBound(result, selectRows(points, result.support));
  expect(result.converged).toBe(radiusOf(result) / result.lowerRadius - 1 <= tolerance);
  return result;
}

async function optimalRadius(points) {
  const result = await enclosed(points);
  expect(result.converged).toBe(true);
  return radiusOf(result);
}

function onSphere(N, K, thickness = 0) {
  const points = gaussian(N, K);
  const lengths = range(N).map((i) => norm(row(points, i)) * (1 + (thickness * i) / N));
  return scaleRows(
    points,
    lengths.map((length) => 1 / length),
  );
}

describe("enclosePoints", () => {
  test("proves its answer on any cloud, with repeats", () =>
    fc.assert(
      fc.asyncProperty(
        fc.integer({ min: 1, max: 8 }),
        fc.integer({ min: 2, max: 600 }),
        fc.nat(),
        async (K, extra, seed) => {
          const points = gaussian(K + extra, K, seed);
          await optimalRadius(stackRows([points, points]));
        },
      ),
    ));

  test.each([1, 2, 7, 40])("matches the closed form on a simplex, K = %i", async (K) => {
    const corners = tabulate(K + 1, K, (i, k) => +(i === k));
    expect((await optimalRadius(corners)) / simplexRadius(K)).toBeCloseTo(1, 8);
  });

  test("finds the ball around all the vertices of a cube", async () => {
    expect(await optimalRadius(fromRows(signs(10)))).toBeCloseTo(Math.sqrt(10), 8);
  });

  test.each([2, 3, 10])("finds the sphere that the points lie on, K = %i", async (K) => {
    expect(await optimalRadius(onSphere(5000, K))).toBeCloseTo(1, 8);
    expect(await optimalRadius(onSphere(5000, K, 1e-6))).toBeCloseTo(1, 5);
  });

  test("solves a support of hundreds", async () => {
    expect((await enclosed(gaussian(1500, 40))).support.length).toBeGreaterThan(200);
  });

  test("starts well when the farthest points all lie on a line", async () => {
    const line = tabulate(2000, 3, (i, k) => (k === 0 ? (-1) ** i * (5 + i / 2000) : 0));
    await optimalRadius(stackRows([line, gaussian(4, 3)]));
  });

  test.each([2, 3, 4, 5, 6])("starts well on %i tight clusters", async (count) => {
    const noise = gaussian(1800, 1).data;
    const points = tabulate(
      1800,
      1,
      (i) => (i % count === 0 ? 3 : -1 / (i % count)) + 1e-11 * noise[i],
    );
    expect(await optimalRadius(points)).toBeCloseTo(2, 8);
  });

  test("still contains every point when there is no time", async () => {
    expect((await withoutCutoff(() => enclosed(gaussian(3000, 12), expired()))).converged).toBe(
      false,
    );
  });

  test("ends when the tolerance is out of reach", async () => {
    const points = gaussian(2000, 6);
    const result = await enclosePoints({ points, tolerance: 1e-300 }, unlimited);
    expect(radiusOf(result) / result.lowerRadius).toBeCloseTo(1, 11);
  });

  test("reports its gap", async () => {
    const gaps = [];
    await enclosed(gaussian(20_000, 8), createContext({ onProgress: ({ gap }) => gaps.push(gap) }));
    expect(gaps.length).toBeGreaterThan(0);
    expect(gaps.every((gap) => gap >= 0)).toBe(true);
  });

  test.each([
    ["too few points", gaussian(3, 3), tolerance, /span/],
    ["one repeated point", zeros(50, 2), tolerance, /span/],
    ["points on a line", tabulate(500, 2, (i) => i), tolerance, /span/],
    ["no columns", zeros(3, 0), tolerance, /columns/],
    ["NaN", fromRows([[0], [NaN], [1]]), tolerance, /finite/],
    ["a zero tolerance", gaussian(9, 2), 0, /tolerance/],
  ])("refuses %s", async (_, points, tolerance, message) => {
    await expect(enclosePoints({ points, tolerance }, unlimited)).rejects.toMatchObject({
      code: "SOLVER_FAILED",
      message: expect.stringMatching(message),
    });
  });
});
