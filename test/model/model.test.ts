import { describe, expect, test } from "vitest";
import {
  cholesky,
  logDetCholesky,
  timesTranspose,
  solveCholesky,
} from "../../src/linalg/lapack.js";
import { add, identity, maxAbs, range, scale, tabulate } from "../../src/linalg/matrix.js";
import { constant, Model, sumOf } from "../../src/model/index.js";
import { createRandom } from "../../src/core/random.js";

function definite(K) {
  const random = createRandom(K);
  return add(timesTranspose(tabulate(K, K, () => random.normal() / Math.sqrt(K))), identity(K));
}

describe.each(["primal", "dual"])("the %s form", (form) => {
  function solve(build) {
    const model = new Model();
    build(model);
    return model.solve({ form });
  }

  test.each([1, 2, 3, 4, 5, 6, 7, 8, 9, 13])(
    "detRoot of order %i has the determinant's value and gradient",
    async (K) => {
      const A = definite(K);
      const model = new Model();
      const root = model.detRoot(A);
      model.maximize(root);
      const solution = await model.solve({ form });
      const expected = Math.exp(logDetCholesky(cholesky(A)) / K);
      const gradient = scale(solveCholesky(cholesky(A), identity(K)), expected / K);
      expect(solution.status).toBe("optimal");
      expect(solution.objective).toBeCloseTo(expected, 7);
      // A point converges only as the square root of the gap.
      expect(maxAbs(add(solution.dual(root), gradient, -1).data)).toBeLessThan(1e-4);
    },
  );

  test.each([1, 2, 3])("detRoot of order %i requires a semidefinite matrix", async (K) => {
    const { status } = await solve((model) => model.detRoot(scale(identity(K), -1)));
    expect(status).toBe("infeasible");
  });

  test("finds the least ellipsoid around a box", async () => {
    const sides = [1, 2, 4];
    const { objective } = await solve((model) => {
      const [A, b] = [model.symmetric(3), model.vector(3)];
      for (const corner of range(8)) {
        const vertex = sides.map((side, i) => 5 + (corner & (1 << i) ? side : -side));
        model.secondOrder(1, A.rightMultiply(vertex).add(b));
      }
      model.maximize(model.detRoot(A));
    });
    expect(1 / objective).toBeCloseTo(2 * Math.sqrt(3), 6);
  });

  test("dependent equalities, unused variables and empty constraints do no harm", async () => {
    const solution = await solve((model) => {
      const [x, outside] = [model.vector(3), model.vector(2)];
      model.matrix(2, 2);
      for (const row of [
        [0.1, 0.2, 0.3],
        [0.7, 0.1, 0.3],
        [0.8, 0.3, 0.6],
        [0.1, 0.2, 0.3],
      ]) {
        model.equal(x.dot(row), row[0] + row[1] + row[2]);
      }
      model.equal(outside.dot([0.3, 0.7]), x.entry(0));
      model.nonnegative(x);
      model.nonnegative([0, 1]);
      model.nonnegative(model.vector(0));
      model.semidefinite(model.symmetric(0));
      model.minimize(outside.dot([0.9, 2.1]));
    });
    // x = (1, 1, 1) + s (3, 18, −13), and x₁ reaches 0 first.
    expect(solution.status).toBe("optimal");
    expect(solution.objective).toBeCloseTo(3 * (1 - 3 / 18), 7);
  });

  test("the scale of a constraint changes only its dual", async () => {
    const model = new Model();
    const x = model.vector(2);
    const ball = model.secondOrder(1e-9, x.scale(1e-9));
    model.nonnegative(x.add([1e12, 5]).scale(1e3));
    model.maximize(x.dot([3, 4]));
    const solution = await model.solve({ form });
    expect(solution.status).toBe("optimal");
    expect(solution.objective).toBeCloseTo(5, 6);
    expect(solution.dual(ball).data[0] / 1e9).toBeCloseTo(5, 6);
  });

  test("an offset that cancels the SDP's objective costs no accuracy", async () => {
    const { status, objective } = await solve((model) => {
      const x = model.vector(2);
      model.secondOrder(1, x.sub([700, 300]));
      model.minimize(x.dot([3, 4]).sub(3300));
    });
    expect(status).toBe("optimal");
    expect(objective).toBeCloseTo(-5, 6);
  });

  test.each([
    [
      "contradictory equalities",
      "infeasible",
      (model, x) => [1, 2].map((b) => model.equal(x.sum(), b)),
    ],
    ["a false constant", "infeasible", (model) => model.nonnegative(-1)],
    [
      "disjoint cones",
      "infeasible",
      (model, x) => [0, 3].map((c) => model.secondOrder(1, x.sub(c))),
    ],
    [
      "a ray but no point",
      "infeasible",
      (model, x) => model.nonnegative(x.entry(0).times([1, -1]).sub(1)),
    ],
    ["a ray in a cone", "unbounded", (model, x) => model.nonnegative(x)],
    ["a ray in no cone", "unbounded", (model, x) => model.equal(x.entry(0), x.entry(1))],
    ["no constraint", "unbounded", () => undefined],
  ])("a model with %s is %s", async (_, status, constrain) => {
    const solution = await solve((model) => {
      const x = model.vector(2);
      constrain(model, x);
      model.maximize(x.sum());
    });
    expect(solution).toMatchObject({
      status,
      objective: status === "unbounded" ? Infinity : -Infinity,
    });
    expect(() => solution.value(constant(1))).toThrow(status);
  });
});

test("auto takes the form with fewer variables", () => {
  const model = new Model();
  const matrices = range(5).map(() => model.symmetric(6));
  matrices.forEach((X) => model.semidefinite(X));
  model.equal(sumOf(matrices), identity(6));
  const count = (form) => model.lower({ form }).problem.c.length;
  expect([count("primal"), count("dual"), count("auto")]).toEqual([21, 84, 21]);

  const lmi = new Model();
  lmi.semidefinite(lmi.scalar().times(identity(6)).sub(definite(6)));
  expect(lmi.lower()).toMatchObject({ form: "dual", problem: { c: { length: 1 } } });
});

test("a solution is not changed by what the model gains later", async () => {
  const model = new Model();
  const x = model.scalar();
  const floor = model.nonnegative(x.sub(2));
  model.minimize(x.scale(3));
  const solution = await model.solve();
  const later = model.nonnegative(x.sub(4));
  expect(solution.scalar(x)).toBeCloseTo(2, 7);
  expect(solution.dual(floor).data[0]).toBeCloseTo(3, 7);
  expect(() => solution.dual(later)).toThrow("as it was solved");
  expect(() => solution.value(model.scalar())).toThrow("after the solve");
  expect((await model.solve()).objective).toBeCloseTo(12, 6);
  await expect(model.solve({ from: "dual" })).rejects.toThrow('Did you mean "form"');
});
