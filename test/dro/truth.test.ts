import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { inventoryProblem, randomInventory, solveDro } from "../../src/dro/index.js";
import { standInLibrary } from "../support/mosek.js";
import { referenceCases } from "../support/cases.js";
import {
  ball,
  box,
  costAt,
  distance,
  dot,
  exampleTwo,
  eye,
  filled,
  leastSlack,
  mixtures,
  pinned,
  randomProblem,
  range,
  relative,
  verticesOf,
} from "./problems.js";

const VARIANTS = {
  pwl: {},
  pws: { rule: "pws" },
  ldr: { rule: "ldr" },
  pwl2: { inflate: 2 },
  pwlProducts: { multipliers: "products" },
};

async function expectOptimum(problem, options, truth) {
  const result = await solveDro(problem, options);
  expect(result.status).toBe("optimal");
  expect(relative(result.objective, truth)).toBeLessThan(1e-5);
  return result;
}

describe.each(["auto", "csdp"])("on the solver %s", (solver) => {
  for (const { name, problem, objective } of referenceCases("dro")) {
    test.each(Object.keys(objective))(`${name} has the reference objective for %s`, async (key) => {
      const result = await expectOptimum(problem, { ...VARIANTS[key], solver }, objective[key]);
      expect(result.solver).toBe(solver === "auto" ? "newton" : solver);
    });
  }

  test.each([2, 3, 6])("Example 2 in %i dimensions follows z(s)", async (K) => {
    const z = (s) => (s <= 2 ? 9 / (8 - s) : Math.min(1 + s / 4, 2));
    for (const s of [0, 1, 2, 3, 4, 9]) {
      const given = ball(filled(K, 0.5), Math.sqrt((K * (1 + s)) / 4));
      await expectOptimum(exampleTwo(K), { ellipsoids: [given], solver }, z(s));
      await expectOptimum(exampleTwo(K), { inflate: Math.sqrt(1 + s), solver }, z(s));
    }
  });

  test("the worst mean distance from the mean is the standard deviation", async () => {
    const moments = { type: "moments", mean: [5], secondMoment: [[25 + 4]] };
    const { x } = await expectOptimum(
      distance(moments, { constructors: [[4], [6]] }),
      { solver },
      2,
    );
    expect(x[0]).toBeCloseTo(5, 2);
  });

  test("a variance that the support cannot reach leaves the mass at its ends", async () => {
    for (const variance of [100, 1e12]) {
      const moments = { type: "moments", mean: [2], secondMoment: [[variance]] };
      await expectOptimum(pinned(box([0], [10]), moments, [[1], 0], [[1], 0]), { solver }, 20);
    }
  });

  test("a convex quadratic cost reaches the second moment, also a singular one", async () => {
    for (const covariance of [
      [
        [0.5, 0.2],
        [0.2, 0.3],
      ],
      [
        [0.25, 0.5],
        [0.5, 1],
      ],
      eye(2, 0),
    ]) {
      const [mean, a] = [
        [1, 2],
        [1, -3],
      ];
      const secondMoment = covariance.map((row, i) => row.map((v, j) => v + mean[i] * mean[j]));
      const problem = pinned(
        box([-9, -9], [9, 9]),
        { type: "moments", mean, secondMoment },
        [a, 0],
        [a, 0],
      );
      await expectOptimum(
        problem,
        { solver, cells: 3 },
        dot(
          a,
          secondMoment.map((row) => dot(row, a)),
        ),
      );
    }
  });

  test("the robust distance is half the width, under every rule", async () => {
    for (const options of Object.values(VARIANTS)) {
      await expectOptimum(distance({ type: "robust" }), { ...options, solver }, 5);
    }
  });

  test("samples give the mean distance from their median", async () => {
    const samples = [[0], [1], [3], [7], [10]];
    const problem = distance({ type: "samples", samples }, { constructors: [[2], [4]] });
    const { x } = await expectOptimum(problem, { solver }, (3 + 2 + 0 + 4 + 7) / 5);
    expect(x[0]).toBeCloseTo(3, 4);
  });

  test("the worst point of an intersection with a ball is found exactly", async () => {
    const support = { type: "intersection", sets: [box([-2, -2], [0.6, 2]), ball([0, 0], 1)] };
    const robust = { type: "robust" };
    const { cells } = await expectOptimum(pinned(support, robust, [[1, 1], 0]), { solver }, 1.4);
    expect(cells[0].set.type).toBe("intersection");
    await expectOptimum(pinned(ball([1, 0], 2), robust, [[3, 4], 0]), { solver, rule: "ldr" }, 13);
    for (const multipliers of ["ellipsoid", "products"]) {
      const square = pinned(support, robust, [[0, 2], 0], [[0, 1], 0]);
      await expectOptimum(square, { solver, multipliers, cells: 2 }, 2);
    }
  });
});

test("MOSEK's binding gives the same answer", async () => {
  const options = { solver: "mosek", mosek: { library: standInLibrary() } };
  expect((await expectOptimum(exampleTwo(2), options, 9 / 8)).solver).toBe("mosek");
});

test("random problems: feasible everywhere, a true bound, and the same on CSDP", async () => {
  const types = fc.constantFrom("moments", "robust", "samples");
  const property = fc.asyncProperty(fc.nat(1e6), types, async (seed, type) => {
    const problem = randomProblem(seed, type);
    const found = {};
    for (const [key, options] of Object.entries(VARIANTS)) {
      const result = await solveDro(problem, { ...options, cells: 3, seed });
      expect(result.status).toBe("optimal");
      found[key] = result.objective;
      result.cells.forEach(({ set, ellipsoid }, j) => {
        const vertices = verticesOf(set);
        const { Y, y } = result.policy.pieces[j];
        for (const xi of [...vertices, ...mixtures(vertices, 20)]) {
          const decision = y.map((value, i) => value + dot(Y[i], xi));
          expect(leastSlack(problem, result.x, decision, xi)).toBeGreaterThan(-1e-6);
          expect(ellipsoid.contains(xi, 1e-7)).toBe(true);
        }
      });
      const { samples, mean } = problem.ambiguity;
      const costs = (samples ?? (mean ? [mean] : verticesOf(problem.support))).map((xi) =>
        costAt(problem, result, xi),
      );
      if (samples)
        expect(costs.reduce((a, b) => a + b) / costs.length).toBeCloseTo(result.objective, 8);
      else expect(Math.max(...costs)).toBeLessThan(result.objective + 1e-8);
    }
    expect(found.pwlProducts).toBeLessThan(found.pwl + 1e-5);
    expect(found.pwl).toBeLessThan(found.pwl2 + 1e-5);
    expect(found.pwl2).toBeLessThan(found.pws + 1e-5);
    await expectOptimum(problem, { cells: 3, seed, solver: "csdp" }, found.pwl);
  });
  await fc.assert(property, { numRuns: 9 });
});

test("generated products reach the value of all products", async () => {
  const problem = exampleTwo(3);
  const { objective } = await solveDro(problem, { multipliers: "products" });
  // Redundant rows change no product's span, but there are too many to start with every pair.
  const far = range(50).map((k) => [Math.cos(k), Math.sin(k), Math.cos(3 * k)]);
  const support = {
    S: [...problem.support.S, ...far],
    t: [...problem.support.t, ...filled(50, 4)],
  };
  await expectOptimum({ ...problem, support }, { multipliers: "products", inflate: 3 }, objective);
});

test("the paper's inventory size is solved, and its policy holds at corners and inside", async () => {
  const problem = randomInventory({ seed: 2 });
  const result = await solveDro(problem);
  expect(result).toMatchObject({ status: "optimal", solver: "newton" });
  const { t } = problem.support;
  const corners = range(2 ** 14).map((bits) =>
    range(14).map((k) => ((bits >> k) & 1 ? t[k] : -t[14 + k])),
  );
  const points = [
    ...corners.filter((_, i) => i % 7 === 0),
    ...mixtures(
      corners.filter((_, i) => i % 997 === 0),
      300,
    ),
  ];
  const slacks = points.map((xi) => leastSlack(problem, result.x, result.policy.evaluate(xi), xi));
  expect(Math.min(...slacks)).toBeGreaterThan(-1e-6);
});

test("one product at a known cost is Scarf's newsvendor", async () => {
  // At costs 1 and 4 he orders μ + σ(√4 − 1/√4)/2 and expects σ√4.
  const problem = inventoryProblem({
    demand: { mean: [50], deviation: 8, lower: 0, upper: 200 },
    stockoutCost: 4,
    risk: 1,
    constructors: [
      [55, 4],
      [57, 4],
    ],
  });
  const { x } = await expectOptimum(problem, {}, 16);
  expect(x[0]).toBeCloseTo(56, 1);
});
