import { expect, test } from "vitest";
import { buildCertificate } from "../../src/certificate/build.js";
import { createContext } from "../../src/core/context.js";
import { unpack } from "../../src/ellipsoid/packed.js";
import { roundToDoubles } from "../../src/ellipsoid/to-doubles.js";
import { enclose, intersection, randomPolytope, unitCube, verify } from "../../src/index.js";
import { radiusOf } from "../../src/ellipsoid/framed.js";
import { splitByNewton } from "../../src/methods/best/split-newton.js";
import { prepare } from "../../src/prepare/problem.js";
import { toNormalForm } from "../../src/sets/read-set.js";
import { ball, expectProven, stored } from "../support/sets.js";
import { withoutCutoff } from "../support/clock.js";

test("cutting a polytope closes in on the exact ellipsoid, with a proof for every piece", async () => {
  const set = randomPolytope(6, 18, 4);
  const [loose, exact] = [await enclose(set), await enclose(set, { method: "exact" })];
  const problem = await prepare(toNormalForm(set), createContext());
  const cut = async (goal) => {
    const found = await splitByNewton(problem, goal, createContext());
    const packed = roundToDoubles(problem.frame, found, problem.margin);
    const certificate = buildCertificate(problem, found, {
      inner: false,
      proofScale: packed.proofScale,
      strictness: 0,
    });
    return { found, result: { ...loose, ellipsoid: unpack(packed), certificate } };
  };
  const first = await cut(Number.MAX_VALUE);
  const unit = first.result.ellipsoid.radius / radiusOf(first.found);
  const [from, to] = [loose.ellipsoid.radius, exact.ellipsoid.radius];
  const { result } = await cut((to + (from - to) / 4) / unit);

  expect(result.ellipsoid.radius).toBeGreaterThanOrEqual(exact.lowerBound);
  expect(result.ellipsoid.radius).toBeLessThanOrEqual(1.000001 * (to + (from - to) / 4));
  await expectProven(set, result);

  const tampered = stored(result);
  tampered.certificate.proofs[0].sides.reverse();
  expect((await verify(set, tampered)).valid).toBe(false);
});

test.each(["newton", "csdp"])(
  "best on %s beats Theorem 4 on an intersection by cutting it",
  async (solver) => {
    const set = intersection(randomPolytope(2, 3, 7), unitCube(2), ball([0.45, 0.55], 0.55));
    const loose = await enclose(set, { lowerBound: true });
    const result = await enclose(set, { method: "best", solver, tolerance: 1e-3, timeLimit: 100 });
    expect(loose.ellipsoid.radius / loose.lowerBound).toBeGreaterThan(1.002);
    expect(result).toMatchObject({ status: "optimal", solver });
    expect(result.ellipsoid.radius).toBeLessThan(loose.ellipsoid.radius);
    await expectProven(set, result);
  },
);

test("best is no worse than copositive when time is short", async () => {
  const set = randomPolytope(20, 60, 1);
  const result = await withoutCutoff(() => enclose(set, { method: "best", timeLimit: 1.5 }));
  expect(result.status).toBe("feasible");
  expect(result.gap).toBeCloseTo(result.ellipsoid.radius / result.lowerBound - 1, 6);
  expect(result.ellipsoid.radius).toBeLessThanOrEqual(
    (await enclose(set)).ellipsoid.radius * (1 + 1e-7),
  );
  await expectProven(set, result, [false]);
});
