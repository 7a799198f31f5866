import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { randomPolytope, tangentPolytope, unitCube } from "../../../src/sets/families.js";
import { cholesky, transposeTimes, multiply, solveCholesky } from "../../../src/linalg/lapack.js";
import {
  add,
  addVectors,
  apply,
  applyTransposed,
  asColumn,
  asRow,
  dot,
  fromRows,
  norm,
  range,
  row,
  zeros,
} from "../../../src/linalg/matrix.js";
import { inscribePolytope } from "../../../src/solvers/kernels/inscribe.js";
import { referenceCases } from "../../support/cases.js";
import {
  crossPolytope,
  expired,
  highest,
  radiusOf,
  rounded,
  ROUNDING,
  simplex,
  simplexRadius,
  unlimited,
} from "./geometry.js";
import { withoutCutoff } from "../../support/clock.js";

const tolerance = 1e-9;

/** Of {v : ‖Σ Λⱼsⱼ‖ ≤ Σ ρⱼsⱼ}, which is ‖a − B v‖ ≤ c − rᵀv. */
function outerRadius(S, { rho, Lambda }) {
  const ones = rho.map(() => 1);
  const [a, B] = [applyTransposed(Lambda, ones), transposeTimes(Lambda, S)];
  const [c, r] = [dot(rho, ones), applyTransposed(S, rho)];
  const factor = cholesky(add(transposeTimes(B), transposeTimes(asRow(r)), -1));
  const w = addVectors(applyTransposed(B, a), r, -c);
  const level = c * c - dot(a, a) + dot(w, solveCholesky(factor, asColumn(w)).data);
  return Math.sqrt(level) / radiusOf({ factor });
}

async function inscribed(S, context = unlimited) {
  const result = await inscribePolytope({ S, tolerance }, context);
  const [images, heights] = [multiply(S, result.factor), apply(S, result.center)];
  const rows = range(S.rows);
  expect(highest(rows.map((j) => norm(row(images, j)) + heights[j]))).toBeCloseTo(1, 11);
  const excess = rows.map((j) => norm(row(result.Lambda, j)) - (1 + ROUNDING) * result.rho[j]);
  expect(highest(excess)).toBeLessThanOrEqual(0);
  const bound = outerRadius(S, result) / S.cols;
  expect(bound / result.upperRadius).toBeLessThan(1 + ROUNDING);
  expect(radiusOf(result) / bound).toBeLessThan(1 + ROUNDING);
  return result;
}

async function optimalRadius(polytope) {
  const { S, unit } = rounded(polytope);
  const result = await inscribed(S);
  expect(result.converged).toBe(true);
  expect(result.upperRadius / radiusOf(result) - 1).toBeLessThanOrEqual(tolerance);
  return unit * radiusOf(result);
}

describe("inscribePolytope", () => {
  test("proves its answer on cut cubes", () =>
    fc.assert(
      fc.asyncProperty(
        fc.integer({ min: 1, max: 10 }),
        fc.integer({ min: 0, max: 400 }),
        fc.nat(),
        async (K, M, seed) => void (await optimalRadius(randomPolytope(K, M, seed))),
      ),
    ));

  test.each([
    ["a simplex", simplex(7), simplexRadius(7) / 7],
    ["a cube", unitCube(12), 0.5],
    ["a cross polytope", crossPolytope(9), 1 / 3],
    ["many tangent facets", tangentPolytope(4, 5000), 1],
  ])("matches the closed form on %s", async (_, polytope, radius) => {
    expect((await optimalRadius(polytope)) / radius).toBeCloseTo(1, 8);
  });

  test.each([5, 2000])("ignores %i repeats of a row, and far rows", async (repeats) => {
    const { S, t } = unitCube(3);
    for (let i = 0; i < repeats; i++) t[S.push(S[0]) - 1] = 1;
    for (const far of [1e6, 1e13, 1e200]) t[S.push([1, 2, 3]) - 1] = far;
    t[S.push([0, 0, 0]) - 1] = 1;
    expect(await optimalRadius({ S, t })).toBeCloseTo(0.5, 8);
  });

  test("agrees with the reference radii", async () => {
    for (const { set, inscribedRadius } of referenceCases("polytopes")) {
      if (inscribedRadius) expect((await optimalRadius(set)) / inscribedRadius).toBeCloseTo(1, 6);
    }
  });

  test.each([30, 900])("still gives both bounds when there is no time, M = %i", async (M) => {
    const { S } = rounded(randomPolytope(10, M));
    expect((await withoutCutoff(() => inscribed(S, expired()))).converged).toBe(false);
  });

  test.each([20, 900])("ends when the tolerance is out of reach, M = %i", async (M) => {
    const { S } = rounded(randomPolytope(5, M));
    const result = await inscribePolytope({ S, tolerance: 1e-300 }, unlimited);
    expect(result.upperRadius / radiusOf(result)).toBeCloseTo(1, 9);
  });

  test.each([
    ["too few rows", zeros(2, 2), /more rows/],
    ["zero rows", zeros(5, 2), /span/],
    ["an infinite entry", fromRows([[1], [-Infinity]]), /finite/],
  ])("refuses %s", async (_, S, message) => {
    await expect(inscribePolytope({ S, tolerance }, unlimited)).rejects.toThrow(message);
  });

  test("fails on an unbounded polytope", async () => {
    const S = fromRows([[1], [2], [3]]);
    await expect(inscribePolytope({ S, tolerance }, unlimited)).rejects.toThrow(/No bound/);
  });
});
