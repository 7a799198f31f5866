import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { createContext } from "../../../src/core/context.js";
import { enclose, tangentPolytope } from "../../../src/index.js";
import { addVectors, apply, norm } from "../../../src/linalg/matrix.js";
import { startRoutine } from "../../../src/runtime/addon.js";
import { expectClose, expectProven, gaussian, range, seeds } from "../../support/sets.js";
import { birkhoff, radiusOf, rounded, simplex, simplexRadius, unlimited } from "./geometry.js";

const RUNS = Number(process.env.LOEWNER_TEST_RUNS ?? 8);

/** The kernel with no Newton steps. Radii are in the polytope's own units. */
async function sweep(set, tolerance, { context = unlimited, ...more } = {}) {
  const { S, unit } = rounded(set);
  const input = { S, tolerance, memoryBytes: 1e9, newtonShare: 0, ...more };
  const solution = await startRoutine("newton", input, context);
  expectCertificate(S, solution);
  const radius = radiusOf(solution) * unit;
  return { ...solution, radius, lowerRadius: radius / (1 + solution.gap) };
}

/** At the point center + factor·u, the weighted products of slacks sum to 1 − ‖u‖². */
function expectCertificate(S, { center, factor, pairs, weights, aggregate }) {
  expect(weights.every((weight) => weight > 0) && aggregate >= 0).toBe(true);
  const u = Float64Array.from(gaussian(7).vector(S.cols));
  const slacks = apply(S, addVectors(center, apply(factor, u))).map((height) => 1 - height);
  const all = slacks.reduce((a, b) => a + b) ** 2 - norm(slacks) ** 2;
  const listed = weights.reduce(
    (sum, weight, p) => sum + weight * slacks[pairs[2 * p]] * slacks[pairs[2 * p + 1]],
    0,
  );
  expect(listed + aggregate * all).toBeCloseTo(1 - norm(u) ** 2, 8);
}

/**
 * A simplex with cuts whose coefficients span three orders. As in a metabolic model, most pairs of
 * rows have weight at the optimum, and many rows nearly depend on a few others.
 */
function gradedSimplex(K, cuts, seed) {
  const { uniform } = gaussian(seed);
  const coefficient = () => (uniform() < 4 / K ? 10 ** (-3 * uniform()) : 0);
  const rows = range(cuts).map((cut) =>
    range(K).map((k) => (k === cut % K ? -1 : k === (cut + 1) % K ? 0.1 : coefficient())),
  );
  const { S, t } = simplex(K);
  return { S: [...S, ...rows], t: [...t, ...rows.map(() => 0.01 * uniform())] };
}

describe("sweeps through the rows", () => {
  test.each([1, 2, 9, 40])("find a simplex's ellipsoid in %i dimensions", async (K) => {
    const { radius, gap } = await sweep(simplex(K), 1e-9);
    expect(gap).toBeLessThanOrEqual(1e-9);
    expectClose(radius, simplexRadius(K), 2e-9);
  });

  test("bracket CSDP's radius at every tolerance", () =>
    fc.assert(
      fc.asyncProperty(
        fc.integer({ min: 3, max: 8 }),
        fc.boolean(),
        seeds,
        async (K, cut, seed) => {
          const set = cut ? gradedSimplex(K, K, seed) : tangentPolytope(K, 4 * K + 8, seed);
          const truth = await enclose(set, { solver: "csdp" });
          for (const tolerance of [0.2, 1e-2, 1e-4, 1e-6]) {
            const { radius, lowerRadius, gap } = await sweep(set, tolerance);
            expect(gap).toBeLessThanOrEqual(tolerance);
            expect(lowerRadius).toBeLessThanOrEqual(truth.ellipsoid.radius * (1 + 1e-12));
            expect(radius).toBeGreaterThanOrEqual(truth.ellipsoid.radius * (1 - 2e-6));
          }
        },
      ),
      { numRuns: RUNS },
    ));

  test("agree with Newton's method, from the start or from part of the way", async () => {
    for (const set of [birkhoff(7), gradedSimplex(30, 20, 1)]) {
      const newton = await sweep(set, 1e-8, { newtonShare: Infinity });
      for (const newtonShare of [0, 1e-3]) {
        const { radius, lowerRadius } = await sweep(set, 1e-6, { newtonShare });
        expectClose(radius, newton.radius);
        expect(lowerRadius).toBeLessThanOrEqual(newton.radius);
      }
    }
  });

  test("bear repeated and redundant rows", async () => {
    const { S, t } = simplex(6);
    const set = { S: [...S, ...S, ...S], t: [...t, ...t, ...t.map((bound) => bound + 0.5)] };
    expectClose((await sweep(set, 1e-7)).radius, simplexRadius(6));
  });

  test("end by themselves when the tolerance cannot be met", async () => {
    const set = gradedSimplex(12, 12, 3);
    const { radius, gap } = await sweep(set, -1);
    expect(gap).toBeLessThan(1e-8);
    expectClose(radius, (await enclose(set)).ellipsoid.radius);
  });

  test("give their best answer and bound when stopped", async () => {
    const set = gradedSimplex(80, 60, 2);
    const stop = new AbortController();
    const gaps = [];
    const onProgress = ({ gap }) => gaps.push(gap) > 3 && stop.abort();
    const context = createContext({ stop: stop.signal, onProgress });
    const stopped = await sweep(set, -1, { context });
    expect(stopped.gap).toBeLessThanOrEqual(Math.min(...gaps) + 1e-12);
    const finished = await sweep(set, 1e-4);
    expect(stopped.lowerRadius).toBeLessThanOrEqual(finished.radius);
    expect(stopped.radius).toBeGreaterThanOrEqual(finished.lowerRadius);
  });

  test("are left out when memory is short", async () => {
    const { gap, radius } = await sweep(simplex(9), 1e-6, { memoryBytes: 1000 });
    expect(gap).toBeLessThanOrEqual(1e-6);
    expectClose(radius, simplexRadius(9));
  });
});

test("a dense, badly conditioned optimum is reached and proven", async () => {
  const set = gradedSimplex(100, 60, 5);
  const result = await enclose(set, { threads: 1 });
  expect(result).toMatchObject({ status: "optimal", solver: "newton" });
  await expectProven(set, result, [false]);
});
