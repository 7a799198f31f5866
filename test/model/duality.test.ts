// Random models, checked against the optimality conditions in plain arithmetic.

import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { timesTranspose } from "../../src/linalg/lapack.js";
import {
  add,
  dot,
  identity,
  maxAbs,
  norm,
  range,
  symmetrise,
  tabulate,
  zeros,
} from "../../src/linalg/matrix.js";
import { Model, solveSdp, weightedSum } from "../../src/model/index.js";
import { createRandom } from "../../src/core/random.js";
import { leastEigenvalue } from "../solvers/sdp/problems.js";
import { standInLibrary } from "../support/mosek.js";

/** For each kind: a direction, a point inside the cone and its dual, and the distance inside. */
const KINDS = {
  nonnegative: {
    direction: (n, draw) => tabulate(n, 2, draw),
    inside: (n, draw) => tabulate(n, 2, () => 0.1 + Math.abs(draw())),
    depth: (M) => Math.min(...M.data),
    constrain: (model, x) => model.nonnegative(x),
  },
  secondOrder: {
    direction: (n, draw) => tabulate(n, 1, draw),
    inside: (n, draw) => tabulate(n, 1, (i) => (i ? Math.sin(draw()) : n)),
    depth: ({ data }) => data[0] - norm(data.subarray(1)),
    constrain: (model, x) => model.secondOrder(x.entry(0), x.slice(1, 0, x.rows - 1, 1)),
  },
  semidefinite: {
    direction: (n, draw) => symmetrise(tabulate(n, n, draw)),
    inside: (n, draw) => add(timesTranspose(tabulate(n, n, draw)), identity(n)),
    depth: (M) => leastEigenvalue([M]),
    constrain: (model, x) => model.semidefinite(x),
  },
  equal: {
    direction: (n, draw) => symmetrise(tabulate(1 + (n % 2), 1 + (n % 2), draw)),
    inside: (n) => zeros(1 + (n % 2), 1 + (n % 2)),
    depth: (M) => -maxAbs(M.data),
    constrain: (model, x) => model.equal(x),
  },
};

const combine = (weights, matrices, start) =>
  matrices.reduce((sum, M, k) => add(sum, M, weights[k]), start);

/** Both the model and its dual have an interior point. Columns and equalities may be dependent. */
function randomModel({ seed, count, shapes, sense, density }) {
  const random = createRandom(seed);
  const draw = () => (random.uniform() < density ? random.normal() : 0);
  const model = new Model();
  const x = model.vector(count);
  const start = range(count).map(() => -random.normal());
  const parts = shapes.map(([name, n]) => {
    const kind = KINDS[name];
    const matrices = range(count).map(() => kind.direction(n, draw));
    const offset = combine(start, matrices, kind.inside(n, draw));
    const expression = weightedSum(x, matrices).add(offset);
    const multiplier = name === "equal" ? kind.direction(n, draw) : kind.inside(n, draw);
    return { name, matrices, offset, multiplier, handle: kind.constrain(model, expression) };
  });
  const gradient = (duals) =>
    range(count).map(
      (k) =>
        sense *
        parts.reduce((sum, { matrices }, p) => sum + dot(duals[p].data, matrices[k].data), 0),
    );
  const cost = gradient(parts.map((part) => part.multiplier));
  model[sense > 0 ? "minimize" : "maximize"](x.dot(cost).add(3));
  return { model, x, parts, cost, gradient };
}

const recipes = fc.record({
  seed: fc.nat(),
  count: fc.integer({ min: 1, max: 12 }),
  shapes: fc.array(
    fc.tuple(fc.constantFrom(...Object.keys(KINDS)), fc.integer({ min: 1, max: 5 })),
    { minLength: 1, maxLength: 6 },
  ),
  sense: fc.constantFrom(1, -1),
  density: fc.constantFrom(0.15, 0.5, 1),
});

describe.each([
  ["dual", "csdp", 150],
  ["primal", "csdp", 150],
  ["auto", "mosek", 20],
])("the %s form on %s", (form, solver, numRuns) => {
  test("meets the optimality conditions", () =>
    fc.assert(
      fc.asyncProperty(recipes, async (recipe) => {
        const { model, x, parts, cost, gradient } = randomModel(recipe);
        const solution = await model.solve({ form, solver, mosek: { library: standInLibrary() } });
        expect(solution.status).toBe("optimal");
        const point = solution.value(x).data;
        const duals = parts.map(({ handle }) => solution.dual(handle));
        const margin = 1e-6 * (1 + Math.abs(solution.objective) + maxAbs(cost));

        parts.forEach(({ name, matrices, offset }, p) => {
          const slack = combine(point, matrices, offset);
          expect([duals[p].rows, duals[p].cols]).toEqual([slack.rows, slack.cols]);
          expect(KINDS[name].depth(slack)).toBeGreaterThan(-margin);
          if (name === "equal") expect(duals[p]).toEqual(symmetrise(duals[p]));
          else expect(KINDS[name].depth(duals[p])).toBeGreaterThan(-margin);
          expect(Math.abs(dot(slack.data, duals[p].data))).toBeLessThan(margin);
        });
        expect(maxAbs(gradient(duals).map((value, k) => value - cost[k]))).toBeLessThan(margin);
        expect(Math.abs(dot(cost, point) + 3 - solution.objective)).toBeLessThan(margin);
        expect(Math.abs(solution.bound - solution.objective)).toBeLessThan(margin);
      }),
      { numRuns },
    ));
});

test("the lowered problem gives the model's optimum through its sign and offset", () =>
  fc.assert(
    fc.asyncProperty(recipes, fc.constantFrom("primal", "dual"), async (recipe, form) => {
      const { model } = randomModel(recipe);
      const { problem, sign, offset } = model.lower({ form });
      const lowered = sign * (await solveSdp(problem)).objective + offset;
      const { objective } = await model.solve();
      expect(Math.abs(lowered - objective)).toBeLessThan(1e-6 * (1 + Math.abs(objective)));
    }),
    { numRuns: 30 },
  ));
