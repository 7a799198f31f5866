import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Ellipsoid } from "../../src/index.js";
import { apply, dot, gaussian, identity, plus, seeds, stored, transpose } from "../support/sets.js";

const times = (x, factor) => x.map((value) => factor * value);
const length = (x) => Math.sqrt(dot(x, x));
const unitBall = (K) => Ellipsoid.fromJSON({ A: identity(K), b: Array(K).fill(0) });
/** {center + G u} */
const spanned = (G, center) => unitBall(G[0].length).map(G, center);
/** The offset of the point that is farthest along a direction. */
const extreme = (G, direction) => {
  const u = apply(transpose(G), direction);
  return apply(G, times(u, 1 / length(u)));
};

const sizes = fc
  .tuple(fc.constantFrom(1, 2, 3, 3, 4, 6, 20), fc.nat(), fc.nat(), seeds)
  .map(([K, a, b, seed]) => ({ K, first: K - (a % K), second: K - (b % K), seed }));

describe("two ellipsoids of any ranks", () => {
  test("meet until a plane that touches both parts them", () => {
    fc.assert(
      fc.property(sizes, ({ K, first, second, seed }) => {
        const draw = gaussian(seed);
        const [G, H, center, normal] = [
          draw.matrix(K, first),
          draw.matrix(K, second),
          draw.vector(K),
          draw.vector(K),
        ];
        const touching = plus(extreme(G, normal), extreme(H, normal));
        const one = spanned(G, center);
        for (const share of [0, 0.5, 0.9999, 1.0001, 3]) {
          const other = spanned(H, plus(center, times(touching, share)));
          expect(one.intersects(other)).toBe(share < 1);
          expect(other.intersects(one)).toBe(share < 1);
        }
      }),
      { numRuns: 200 },
    );
  });

  test("cover exactly when the inner one has not passed its tangent", () => {
    fc.assert(
      fc.property(sizes, ({ K, first, seed }) => {
        const draw = gaussian(seed);
        const [G, center, u] = [draw.matrix(K, first), draw.vector(K), draw.vector(first)];
        const outer = spanned(G, center);
        // A copy at 0.3 of the size touches from inside when it has moved 0.7 of the way.
        const moved = (share) =>
          spanned(
            G.map((row) => times(row, 0.3)),
            plus(center, apply(G, times(u, share / length(u)))),
          );
        expect(outer.covers(moved(0.6999))).toBe(true);
        expect(outer.covers(moved(0.7001))).toBe(false);
        expect(moved(0).covers(outer)).toBe(false);
        expect(outer.covers(outer)).toBe(true);
      }),
    );
  });

  test("the nearest point to one moved out along a normal is where it started", () => {
    fc.assert(
      fc.property(sizes, fc.constantFrom(1e-6, 1, 1e4), ({ K, first, seed }, distance) => {
        const draw = gaussian(seed);
        const [G, center, normal] = [draw.matrix(K, first), draw.vector(K), draw.vector(K)];
        const [body, rim] = [spanned(G, center), plus(center, extreme(G, normal))];
        const inside = plus(center, times(extreme(G, normal), 0.5));
        const near = (x) => x.map((value) => expect.closeTo(value, 5));
        expect(body.nearestPoint(plus(rim, times(normal, distance)))).toEqual(near(rim));
        expect(body.nearestPoint(inside)).toEqual(near(inside));
      }),
    );
  });
});

describe("discs, segments and points in space", () => {
  const disc = (center) =>
    spanned(
      [
        [1, 0],
        [0, 1],
        [0, 0],
      ],
      center,
    );
  const segment = (half, center) => spanned(transpose([half]), center);
  const point = (center) => segment([0, 0, 0], center);

  test.each([
    ["parallel discs", disc([0, 0, 1e-6]), false],
    ["discs that overlap in one plane", disc([1.9, 0, 0]), true],
    ["discs that touch", disc([2, 0, 0]), true],
    ["a needle through the disc", segment([0.1, 0, 1], [0.9, 0, 0.5]), true],
    ["a needle beside it", segment([0.1, 0, 1], [1.1, 0, 0.5]), false],
    ["a needle that stops short", segment([0, 0, 1], [0, 0, 1.001]), false],
    ["a needle that stands on it", segment([0, 0, 1], [0, 0, 1]), true],
    ["a point on it", point([0.5, 0.5, 0]), true],
    ["a point above it", point([0.5, 0.5, 0.1]), false],
  ])("%s", (_, other, meets) => {
    expect(disc([0, 0, 0]).intersects(other)).toBe(meets);
    expect(other.intersects(stored(disc([0, 0, 0])))).toBe(meets);
  });

  test("a disc covers no ball, however small, and a ball covers its equator", () => {
    const speck = { center: [0, 0, 0], shape: identity(3).map((row) => times(row, 1e-8)) };
    expect(disc([0, 0, 0]).covers(speck)).toBe(false);
    expect(unitBall(3).covers(disc([0, 0, 0]))).toBe(true);
    expect(unitBall(3).covers(disc([0, 0, 0.01]))).toBe(false);
    expect(point([1, 2, 3]).covers(point([1, 2, 3]))).toBe(true);
    expect(point([1, 2, 3]).nearestPoint([0, 0, 0])).toEqual([1, 2, 3]);
  });

  test("another dimension, or no ellipsoid, is named", () => {
    expect(() => unitBall(3).intersects(unitBall(2))).toThrow(/dimension 2, and this one 3/);
    expect(() => unitBall(3).covers(undefined)).toThrow(/ellipsoid/);
  });
});
