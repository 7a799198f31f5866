import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { enclose, verify } from "../../../src/index.js";
import {
  apply,
  ball,
  box,
  expectProven,
  plus,
  simplex,
  simplexRadius,
  stored,
} from "../../support/sets.js";
import { fixture } from "../vertices/fixture.js";
import { blurredSets, runs } from "../vertices/sets.js";

const bounded = async (set, method = "exact") =>
  stored(await enclose(set, { method, lowerBound: true, threads: 1 }));

/** Stretches the points about their mean in each coordinate by its own factor. */
function stretched(points, factors) {
  const mean = points.reduce(plus).map((total) => total / points.length);
  return points.map((x) => x.map((value, k) => mean[k] + factors[k] * (value - mean[k])));
}

describe("a lower bound", () => {
  test("is rejected above a verified radius, wherever its points are moved", () =>
    fc.assert(
      fc.asyncProperty(
        blurredSets("solid", "displaced", "flat", "embedded", "projected"),
        fc.constantFrom(0, 1e-5, 1e-3, 0.1, 10),
        fc.option(fc.nat()),
        async (set, excess, only) => {
          const result = await bounded(set);
          await expectProven(set, result, [false]);
          const { lowerBound: witness } = result.certificate;
          const own = witness.sources?.map(({ summands }) => summands[0]) ?? witness.points;
          const factors = own[0].map((_, k, all) =>
            only === null || k === only % all.length ? 1 + excess : 1,
          );
          const moved = stretched(own, factors);
          witness.points = set.C ? moved.map((x) => plus(apply(set.C, x), set.d)) : moved;
          witness.sources?.forEach((source, k) => (source.summands[0] = moved[k]));
          const verdict = await verify(set, { ...result, lowerBound: result.ellipsoid.radius });
          expect(verdict).toMatchObject({
            valid: false,
            reason: expect.stringContaining("lowerBound"),
          });
        },
      ),
      runs(30),
    ));

  test("stays below the radius of an answer that is thicker than its shortest axis", async () => {
    const set = JSON.parse(readFileSync("test/fixtures/proof/thick-flat-sum.json", "utf8"));
    const result = await bounded(set);
    const { radius } = result.ellipsoid;
    expect(result.lowerBound).toBeLessThanOrEqual(radius);
    expect((await verify(set, result)).valid).toBe(true);
    expect((await verify(set, { ...result, lowerBound: 1.01 * radius })).valid).toBe(false);
  });

  test("is rejected when its points leave a long set sideways", async () => {
    const [set, result] = ["set", "result"].map((part) => fixture(`high-lower-bound.${part}`));
    for (const exact of [false, true]) {
      expect((await verify(set, result, { exact })).reason).toMatch(/not in the set/);
    }
    // Its points prove the true radius once they are pulled in.
    expect((await verify(set, { ...result, lowerBound: 4e5 })).valid).toBe(true);
  });

  test("is rejected when its points use a row that a far, flat set's frame leaves out", async () => {
    const far = 2 ** 40;
    const set = {
      ...box([far, far, -1], [far + 1, far + 1, 1]),
      equalities: { S: [[0, 0, 1]], t: [0] },
    };
    const result = await bounded(set);
    const { lowerBound: witness } = result.certificate;
    witness.points = stretched(witness.points, [1.5, 1.5, 1]);
    expect((await verify(set, { ...result, lowerBound: 0.71 })).valid).toBe(false);
  });

  test.each([
    ["a simplex", simplex(6), simplexRadius(6)],
    ["a graded box", box([0, 0, 0], [2e-9, 2, 2e9]), Math.sqrt(3)],
    [
      "a ball by its shape",
      {
        type: "ellipsoid",
        center: [1, 2],
        shape: [
          [5, 4],
          [4, 5],
        ],
      },
      Math.sqrt(3),
    ],
    [
      "a flat disc",
      {
        type: "ellipsoid",
        center: [1, 2, 3],
        shape: [
          [2, 2, 0],
          [2, 2, 0],
          [0, 0, 4],
        ],
      },
      2,
    ],
    ["a sum of balls", { type: "sum", sets: [ball([0, 1], 1), ball([3, 0], 2)] }, 3],
    [
      "a triangle in space",
      {
        type: "points",
        points: [
          [1, 0, 0],
          [0, 1, 0],
          [0, 0, 1],
        ],
      },
      Math.sqrt(2 / 3),
    ],
    [
      "a triangle with repeated and hidden equalities",
      {
        S: [
          [-1, 0, 0],
          [0, -1, 0],
          [0, 0, -1],
          [1, 1, 1],
          [-3, -3, -3],
        ],
        t: [0, 0, 0, 1, -3],
        equalities: {
          S: [
            [2, 2, 2],
            [0.5, 0.5, 0.5],
          ],
          t: [2, 0.5],
        },
      },
      Math.sqrt(2 / 3),
    ],
  ])("lies just below the true radius of %s", async (_, set, radius) => {
    const result = await bounded(set, "copositive");
    await expectProven(set, result);
    expect(result.lowerBound).toBeLessThanOrEqual(radius);
    expect(result.lowerBound).toBeGreaterThan(radius * (1 - 1e-4));
    expect((await verify(set, { ...result, lowerBound: radius * (1 + 1e-12) })).valid).toBe(false);
  });
});
