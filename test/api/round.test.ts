import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { inscribe, points, roundPolytope } from "../../src/index.js";
import {
  apply,
  box,
  dot,
  expectClose,
  gaussian,
  plus,
  polytopes,
  seeds,
  transpose,
} from "../support/sets.js";

const placed = ({ origin, basis }, v) => plus(origin, apply(transpose(basis), v));
/** How far along a ray the polytope ends. */
const exit = ({ S, t }, direction) =>
  Math.min(...S.map((row, j) => (dot(row, direction) > 0 ? t[j] / dot(row, direction) : Infinity)));

describe("roundPolytope", () => {
  test("turns a box of any proportions into the cube around the unit ball", async () => {
    const { set, origin, basis, status } = await roundPolytope(box([0, -1e6, 5], [1e-6, 1e6, 7]));
    expect(status).toBe("optimal");
    set.t.forEach((distance) => expectClose(distance, 1, 1e-5));
    expectClose(origin[0], 5e-7, 1e-5);
    transpose(basis).forEach((row, k) => expectClose(Math.hypot(...row), [5e-7, 1e6, 1][k], 1e-5));
  });

  test("maps the boundary to the boundary, and leaves the unit ball as the largest inside", async () => {
    await fc.assert(
      fc.asyncProperty(polytopes(), seeds, async (given, seed) => {
        const rounded = await roundPolytope(given);
        expectClose((await inscribe(rounded.set)).ellipsoid.radius, 1, 1e-5);
        expect(Math.min(...rounded.set.t)).toBeGreaterThan(1 - 1e-12);
        const direction = gaussian(seed).vector(rounded.basis.length);
        const x = placed(
          rounded,
          direction.map((value) => value * exit(rounded.set, direction)),
        );
        expect(Math.min(...given.S.map((row, j) => given.t[j] - dot(row, x)))).toBeCloseTo(0, 10);
      }),
      { numRuns: 30 },
    );
  });

  test("gives a flat polytope the dimension of its hull", async () => {
    const triangle = {
      lower: [0, 0, 0, 2],
      upper: [null, null, null, 2],
      equalities: { S: [[1, 1, 1, 0]], t: [1] },
    };
    const { set, origin, basis } = await roundPolytope(triangle);
    expect([set.S.length, set.S[0].length, basis.length, basis[0].length]).toEqual([3, 2, 2, 4]);
    expect(origin).toEqual([1 / 3, 1 / 3, 1 / 3, 2].map((value) => expect.closeTo(value, 5)));
    basis.forEach((axis) => expectClose(Math.hypot(...axis), 1 / Math.sqrt(6), 1e-5));
  });

  test("says what it needs, and when nothing is left to round", async () => {
    await expect(roundPolytope(points([[0], [1]]))).rejects.toMatchObject({ code: "UNSUPPORTED" });
    const point = await roundPolytope({ lower: [1, 2], upper: [1, 2] });
    expect(point).toMatchObject({
      origin: [1, 2],
      basis: [],
      warnings: [expect.stringMatching(/point/)],
    });
  });
});
