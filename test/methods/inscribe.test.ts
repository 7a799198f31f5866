import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  image,
  inscribe,
  intersection,
  points,
  sum,
  union,
  verify,
  zonotope,
} from "../../src/index.js";
import {
  apply,
  ball,
  box,
  dot,
  expectClose,
  gaussian,
  identity,
  invertible,
  plus,
  range,
  seeds,
  stored,
  transpose,
} from "../support/sets.js";
import { withoutCutoff } from "../support/clock.js";

async function expectInside(set, radius) {
  const result = await inscribe(set);
  expect(result.status).toBe("optimal");
  expectClose(result.ellipsoid.radius, radius);
  for (const exact of [false, true]) {
    const verdict = await verify(set, stored(result), { inner: true, exact });
    expect(verdict.valid, verdict.reason).toBe(true);
  }
  return result;
}

const cross = ([a, b, c], [d, e, f]) => [b * f - c * e, c * d - a * f, a * e - b * d];
const minus = (x, y) => x.map((value, k) => value - y[k]);
const pairs = (list) => list.flatMap((x, i) => list.slice(0, i).map((y) => [x, y]));
const bothWays = (normals) => normals.flatMap((n) => [n, n.map((value) => -value)]);
const corners = (K) => range(2 ** K).map((bits) => range(K).map((k) => ((bits >> k) & 1 ? 1 : -1)));

describe("inscribing in a hull of points", () => {
  test.each([1, 2, 3, 5])("finds the ball in a mapped cube of %i dimensions", async (K) => {
    const { M, determinant } = invertible(K, K);
    const inside = gaussian(K)
      .matrix(50, K)
      .map((x) => x.map(Math.tanh));
    const cloud = [...inside, ...corners(K), ...corners(K)].map((x) => apply(M, x));
    await expectInside(points(cloud), determinant ** (1 / K));
  });

  test("agrees with the planes through every three points", async () => {
    await fc.assert(
      fc.asyncProperty(fc.integer({ min: 4, max: 14 }), seeds, async (count, seed) => {
        const cloud = gaussian(seed).matrix(count, 3);
        const S = bothWays(
          cloud.flatMap((p, i) =>
            pairs(cloud.slice(0, i)).map(([q, r]) => cross(minus(q, p), minus(r, p))),
          ),
        );
        const t = S.map((normal) => Math.max(...apply(cloud, normal)));
        await expectInside(points(cloud), (await inscribe({ S, t })).ellipsoid.radius);
      }),
      { numRuns: 15 },
    );
  });

  test("stays within the plane of a flat hull", async () => {
    const { ellipsoid } = await expectInside(points(identity(3)), 1 / Math.sqrt(6));
    expect(ellipsoid.rank).toBe(2);
  });

  test("says why it cannot be done in many dimensions, or in a union", async () => {
    await expect(inscribe(points(gaussian(1).matrix(200, 24)))).rejects.toMatchObject({
      code: "TOO_LARGE",
      message: expect.stringMatching(/^Inscribing .* in 24 dimensions/),
    });
    await expect(inscribe(union(ball([0], 1), ball([5], 1)))).rejects.toThrow(
      /inscribed in a polytope/,
    );
  });
});

describe("inscribing in a zonotope", () => {
  test("agrees with the planes along every two generators", async () => {
    await fc.assert(
      fc.asyncProperty(fc.integer({ min: 3, max: 12 }), seeds, async (count, seed) => {
        const [center, ...generators] = gaussian(seed).matrix(count + 1, 3);
        const S = bothWays(pairs(generators).map(([g, h]) => cross(g, h)));
        const t = S.map((n) =>
          generators.reduce((total, g) => total + Math.abs(dot(g, n)), dot(center, n)),
        );
        await expectInside(
          zonotope(center, generators),
          (await inscribe({ S, t })).ellipsoid.radius,
        );
      }),
      { numRuns: 10 },
    );
  });

  test("takes parallel generators, and sums with points", async () => {
    const doubled = zonotope([0, 0], [...identity(2), ...identity(2)]);
    await expectInside(doubled, 2);
    await expectInside(sum(doubled, points(corners(2))), 3);
  });
});

describe("inscribing among ellipsoids", () => {
  // A thin cap of depth h is nearly the parabola's segment y² ≤ 2x, x ≤ h.
  test.each([1e-4, 1e-6, 1e-8])("reaches the tolerance in a cap of depth %d", async (depth) => {
    const cap = intersection(ball([0, 0], 1), { S: [[-1, 0]], t: [depth - 1] });
    const result = await inscribe(cap);
    expect(result.status).toBe("optimal");
    // The largest ellipse in that segment has the semi-axes 4h/9 and √(8h)/3.
    expectClose(
      result.ellipsoid.radius,
      Math.sqrt(((4 * depth) / 27) * Math.sqrt(8 * depth)),
      depth + 2e-6,
    );
    expect((await verify(cap, result, { inner: true })).valid).toBe(true);
  });

  test("does not poke out of a square that a huge disc cuts", async () => {
    const R = 1e8;
    const set = intersection(box([-1, -1], [1, 1]), ball([R, 0], R));
    const { ellipsoid } = await expectInside(set, Math.sqrt(0.5));
    expect(ellipsoid.boundingBox().lower[0]).toBeGreaterThanOrEqual(-1e-16);
  });
});

describe("a false inscribed ellipsoid", () => {
  const triangle = [
    [0, 0],
    [4, 0],
    [0, 3],
  ];
  const sets = {
    polytope: {
      S: [
        [-1, 0],
        [0, -1],
        [3, 4],
      ],
      t: [0, 0, 12],
    },
    flat: { lower: [0, 0, 0], equalities: { S: [[1, 1, 1]], t: [1] } },
    graded: { lower: [0, 0, 1], upper: [1, 1e-20, 1] },
    intersection: intersection(ball([0, 0], 1), ball([1, 0], 1)),
    points: points(triangle),
    "flat points": points(identity(3)),
    zonotope: zonotope([1, 1], triangle),
    image: image(
      transpose([
        [1, 2, 0],
        [0, 1, 1],
      ]),
      [1, 1, 1],
      box([0, 0], [1, 2]),
    ),
  };

  test.each(Object.entries(sets))("is rejected in %s, grown or moved", async (_, set) => {
    const result = await inscribe(set);
    const { dimension, center } = result.ellipsoid;
    const isValid = async (ellipsoid) =>
      (await verify(set, { ...result, ellipsoid }, { inner: true })).valid;
    const scaled = (factor, shift = center.map(() => 0)) =>
      result.ellipsoid.map(
        identity(dimension).map((row) => row.map((x) => factor * x)),
        plus(
          center.map((x) => (1 - factor) * x),
          shift,
        ),
      );
    expect(await isValid(result.ellipsoid)).toBe(true);
    expect(await isValid(scaled(1.0001))).toBe(false);
    for (const k of range(dimension)) {
      const shift = center.map((x, l) =>
        l === k ? 0.01 * Math.sqrt(result.ellipsoid.shape[k][k] || 1) : 0,
      );
      expect(await isValid(scaled(1, shift))).toBe(false);
    }
  });
});

test.each([2, 6])("a ball in %i dimensions has a true gap when there is no time", async (K) => {
  const set = ball(Array(K).fill(0), 1);
  const { ellipsoid, gap } = await withoutCutoff(() => inscribe(set, { timeLimit: 1e-6 }));
  expect(ellipsoid.radius * (1 + gap)).toBeGreaterThan(1 - 1e-9);
});
