import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { randomCorrelation } from "../../src/dro/correlation.js";
import { inventoryProblem, randomInventory, solveDro } from "../../src/dro/index.js";
import { symmetricEigen } from "../../src/linalg/lapack.js";
import { packagePath } from "../../src/core/package-root.js";
import { createRandom } from "../../src/core/random.js";
import { referenceCases } from "../support/cases.js";
import { range } from "./problems.js";

const input = { demand: { mean: [3, 4], deviation: 1, lower: 0, upper: 10 }, stockoutCost: 5 };

test("a random correlation matrix has a unit diagonal and the eigenvalues that were drawn", () => {
  const property = fc.property(fc.integer({ min: 1, max: 14 }), fc.nat(), (n, seed) => {
    const C = randomCorrelation(n, createRandom(seed));
    const again = createRandom(seed);
    const draws = range(n)
      .map(() => again.uniform())
      .sort((a, b) => a - b);
    const total = draws.reduce((a, b) => a + b);
    symmetricEigen(C).values.forEach((value, k) => {
      expect(value).toBeCloseTo((n * draws[k]) / total, 10);
      expect(C.data[k * n + k]).toBe(1);
    });
  });
  fc.assert(property, { numRuns: 30 });
});

test("instances are plain data and follow the seed", () => {
  const problem = randomInventory({ seed: 3 });
  expect(JSON.parse(JSON.stringify(problem))).toEqual(problem);
  expect(randomInventory({ seed: 3 })).toEqual(problem);
  expect(randomInventory({ seed: 4 })).not.toEqual(problem);
  expect([problem.constructors.length, problem.constraints.length]).toEqual([4, 30]);
  expect(problem.firstStage.t.at(-1)).toBe(30);
});

test("the generator states the model as the references do", () => {
  const [{ problem }] = referenceCases("dro");
  const { ambiguity, constructors } = problem;
  expect({ ...randomInventory({ products: 2 }), ambiguity, constructors }).toEqual(problem);
});

test("the budget binds at the given prices", async () => {
  const { x } = await solveDro(inventoryProblem({ ...input, budget: 6, price: [1, 2] }));
  expect(x[0] + 2 * x[1]).toBeCloseTo(6, 4);
});

test.each([
  [{ risk: 0 }, /risk must be above 0/],
  [{ budget: -1 }, /budget cannot be negative/],
  [{ holdingCost: [1] }, /holdingCost has 1 entries where 2/],
  [{ stockoutCost: undefined }, /stockoutCost must be a finite number/],
  [{ demand: { ...input.demand, upper: 3.5 } }, /demand.mean\[1\] is 4, outside/],
  [{ correlation: [[1]] }, /2 × 2 or 4 × 4/],
  [
    {
      correlation: [
        [2, 0],
        [0, 1],
      ],
    },
    /1 on its diagonal/,
  ],
  [
    {
      correlation: [
        [1, 2],
        [2, 1],
      ],
    },
    /correlation.*semidefinite/,
  ],
  [{ budgets: 1 }, /Did you mean "budget"/],
])("a bad inventory is named: %j", (change, message) => {
  expect(() => inventoryProblem({ ...input, ...change })).toThrow(message);
});

test("the example runs, and the example file is solved", async () => {
  const output = execFileSync(process.execPath, [packagePath("examples", "inventory.mjs")], {
    encoding: "utf8",
  });
  expect(output.match(/optimal/g)).toHaveLength(4);
  const problem = JSON.parse(readFileSync(packagePath("examples", "inventory.json"), "utf8"));
  expect((await solveDro(problem)).status).toBe("optimal");
});
