import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  chippedCube,
  enclose,
  inscribe,
  randomPolytope,
  tangentPolytope,
  unitCube,
  verify,
} from "../../src/index.js";
import {
  apply,
  ball,
  expectClose,
  expectProven,
  gaussian,
  invertible,
  plus,
  polytopes,
  preimage,
  range,
  seeds,
  simplex,
  simplexRadius,
} from "../support/sets.js";

const radius = async (set, options?) => (await enclose(set, options)).ellipsoid.radius;
const SLACK = 1 + 2e-6;

describe("closed forms", () => {
  test.each([1, 2, 7, 24])("a cube in %i dimensions gives its ball", async (K) => {
    for (const method of ["copositive", "exact"]) {
      const { ellipsoid, status } = await enclose(unitCube(K), { method });
      expect(status).toBe("optimal");
      ellipsoid.center.forEach((value) => expectClose(value, 0.5));
      ellipsoid.semiAxes().lengths.forEach((length) => expectClose(length, Math.sqrt(K) / 2));
    }
    expectClose((await inscribe(unitCube(K))).ellipsoid.radius, 0.5);
  });

  test("every method is exact on a simplex", () =>
    fc.assert(
      fc.asyncProperty(fc.integer({ min: 1, max: 5 }), seeds, async (K, seed) => {
        const { M, determinant } = invertible(K, seed);
        const set = preimage(simplex(K), M, gaussian(seed).vector(K));
        for (const method of ["copositive", "exact", "best", "smvie", "sprocedure", "zrh"]) {
          const result = await enclose(set, { method });
          expectClose(result.ellipsoid.radius, simplexRadius(K) / determinant ** (1 / K));
          await expectProven(set, result, [false]);
        }
      }),
      { numRuns: 10 },
    ));
});

describe("invariance", () => {
  test("the ellipsoid moves with an affine map", () =>
    fc.assert(
      fc.asyncProperty(polytopes(8), seeds, async (set, seed) => {
        const K = set.S[0].length;
        const [{ M, determinant }, c] = [invertible(K, seed), gaussian(seed).vector(K)];
        const options = { tolerance: 1e-8 };
        const [before, after] = [
          await enclose(set, options),
          await enclose(preimage(set, M, c), options),
        ];
        expectClose(after.ellipsoid.radius * determinant ** (1 / K), before.ellipsoid.radius, 1e-7);
        expect(before.ellipsoid.gauge(plus(apply(M, after.ellipsoid.center), c))).toBeLessThan(
          1e-3,
        );
      }),
      { numRuns: 40 },
    ));

  test("row scales, units, position, order and repeats change nothing", () =>
    fc.assert(
      fc.asyncProperty(polytopes(6), seeds, async (set, seed) => {
        const K = set.S[0].length;
        const draw = gaussian(seed);
        const units = draw.vector(K).map((value) => 10 ** (4 * value));
        const M = range(K).map((i) => range(K).map((j) => (i === j ? 1 / units[i] : 0)));
        const moved = preimage(
          set,
          M,
          draw.vector(K).map((value) => 1e5 * value),
        );
        const rows = [...range(set.t.length).reverse(), 0, 1].map((j) => [
          j,
          10 ** (5 * draw.vector(1)[0]),
        ]);
        const awkward = {
          S: rows.map(([j, by]) => moved.S[j].map((value) => by * value)),
          t: rows.map(([j, by]) => by * moved.t[j]),
        };
        awkward.S.push(moved.S[0]);
        awkward.t.push(1e30);
        const result = await enclose(awkward);
        expectClose(
          result.ellipsoid.radius,
          (await radius(set)) * units.reduce((a, b) => a * b) ** (1 / K),
        );
        await expectProven(awkward, result);
      }),
      { numRuns: 40 },
    ));
});

describe("solvers and formulations", () => {
  test("the kernel, the reduced program and the printed one agree", () =>
    fc.assert(
      fc.asyncProperty(polytopes(), async (set) => {
        const expected = await radius(set, { solver: "newton" });
        for (const formulation of ["reduced", "printed"]) {
          const result = await enclose(set, { solver: "csdp", formulation });
          expect(result).toMatchObject({ status: "optimal", solver: "csdp" });
          expectClose(result.ellipsoid.radius, expected);
          await expectProven(set, result, [false]);
        }
      }),
      { numRuns: 15 },
    ));

  test.each([
    ["dense pairs", tangentPolytope(16, 60, 3)],
    ["one row in half of the pairs", chippedCube(25)],
    ["many rows", tangentPolytope(3, 3500, 2)],
  ])("the kernel agrees with CSDP on %s", async (_, set) => {
    const result = await enclose(set, { solver: "newton" });
    expect(result.status).toBe("optimal");
    expectClose(result.ellipsoid.radius, await radius(set, { solver: "csdp" }));
  });

  test("the gap bounds the distance to the optimum at any tolerance", () =>
    fc.assert(
      fc.asyncProperty(
        seeds,
        fc.constantFrom(0.3, 1e-2, 1e-4),
        fc.constantFrom("newton", "csdp"),
        async (seed, tolerance, solver) => {
          const set = randomPolytope(6, 18, seed);
          const { gap, ellipsoid } = await enclose(set, { tolerance, solver });
          expect(gap).toBeLessThanOrEqual(tolerance);
          expect(ellipsoid.radius / (1 + gap)).toBeLessThanOrEqual(
            await radius(set, { tolerance: 1e-8 }),
          );
        },
      ),
      { numRuns: 20 },
    ));
});

describe("the paper's claims", () => {
  test("exact ≤ copositive ≤ smvie ≤ zrh, and exact ≤ ktt", () =>
    fc.assert(
      fc.asyncProperty(polytopes(4), async (set) => {
        const radii = {};
        for (const method of ["exact", "copositive", "smvie", "zrh", "ktt"]) {
          const result = await enclose(set, { method });
          expect(result.status).toBe("optimal");
          await expectProven(set, result, [false]);
          radii[method] = result.ellipsoid.radius;
        }
        expect(radii.exact).toBeLessThanOrEqual(SLACK * Math.min(radii.copositive, radii.ktt));
        expect(radii.copositive).toBeLessThanOrEqual(SLACK * radii.smvie);
        expect(radii.smvie).toBeLessThanOrEqual(SLACK * radii.zrh);
        expectClose(radii.smvie, set.S[0].length * (await inscribe(set)).ellipsoid.radius);
      }),
      { numRuns: 15 },
    ));

  test("Proposition 1: the S-procedure returns a redundant ellipsoid whose centre is inside", () =>
    fc.assert(
      fc.asyncProperty(
        polytopes(4),
        fc.constantFrom("copositive", "exact"),
        async (set, method) => {
          expectClose(
            await radius(set, { method: "sprocedure" }),
            await radius(set, { method: "smvie" }),
          );
          const redundant = (await enclose(set, { method })).ellipsoid;
          const result = await enclose(set, { method: "sprocedure", redundant });
          expectClose(result.ellipsoid.radius, redundant.radius, 1e-5);
          await expectProven(set, result);
        },
      ),
      { numRuns: 10 },
    ));

  test("a stop is not blamed on the redundant ellipsoid", async () => {
    const redundant = ball(Array(16).fill(0.5), 2.05);
    const options = { method: "sprocedure", redundant, stop: AbortSignal.abort() };
    await expect(radius(unitCube(16), options)).rejects.toMatchObject({
      code: "SOLVER_FAILED",
      details: { timedOut: true },
    });
  });

  test("an ellipsoid that is not redundant is refused", async () => {
    await expect(
      enclose(unitCube(2), { method: "sprocedure", redundant: ball([0.5, 0.5], 0.7) }),
    ).rejects.toMatchObject({
      code: "INVALID_INPUT",
      message: expect.stringContaining("does not contain"),
    });
  });
});

describe("distance from the true optimum", () => {
  test.each([10, 30])("the lower bound is within 0.5 %% of exact at K = 10, M = %i", async (M) => {
    const set = randomPolytope(10, M, M);
    const [bounded, exact] = [
      await enclose(set, { lowerBound: true }),
      await radius(set, { method: "exact" }),
    ];
    expect(bounded.lowerBound).toBeLessThanOrEqual(exact);
    expectClose(bounded.lowerBound, exact, 0.005);
    expect(await verify(set, bounded)).toMatchObject({
      valid: true,
      lowerBound: bounded.lowerBound,
    });
  });

  test("best is exact where the vertices are few", async () => {
    const set = randomPolytope(8, 24, 5);
    const result = await enclose(set, { method: "best", timeLimit: 100 });
    expect(result.status).toBe("optimal");
    expectClose(result.ellipsoid.radius, await radius(set, { method: "exact" }));
    await expectProven(set, result, [false]);
  });
});
