import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Ellipsoid, enclose, randomPolytope } from "../../src/index.js";
import {
  apply,
  dot,
  expectClose,
  gaussian,
  multiply,
  plus,
  seeds,
  stored,
  transpose,
} from "../support/sets.js";

const upright = Ellipsoid.fromJSON({
  center: [1, 2, 3],
  shape: [
    [9, 0, 0],
    [0, 1, 0],
    [0, 0, 4],
  ],
});
const closeTo = (values) => values.map((value) => expect.closeTo(value, 8));

describe("Ellipsoid", () => {
  test("measures an upright ellipsoid", () => {
    expectClose(upright.volume(), (4 / 3) * Math.PI * 6, 1e-9);
    expectClose(upright.radius, 6 ** (1 / 3), 1e-9);
    expect(upright.semiAxes().lengths).toEqual(closeTo([3, 2, 1]));
    expect(upright.semiAxes().directions[1].map(Math.abs)).toEqual(closeTo([0, 0, 1]));
    expect(upright.boundingBox()).toEqual({
      lower: closeTo([-2, 1, 1]),
      upper: closeTo([4, 3, 5]),
    });
    expectClose(upright.support([0, 0, -2]), -2, 1e-9);
    expectClose(upright.project([2, 0]).volume(), 6 * Math.PI, 1e-9);
  });

  test("at every rank, 0.99 of the boundary is inside and 1.01 is not", () =>
    fc.assert(
      fc.property(
        fc.integer({ min: 1, max: 5 }),
        fc.integer({ min: 1, max: 5 }),
        seeds,
        (K, columns, seed) => {
          const draw = gaussian(seed);
          const rank = Math.min(K, columns);
          const [L, center, u, direction] = [
            draw.matrix(K, rank),
            draw.vector(K),
            draw.vector(rank),
            draw.vector(K),
          ];
          const ellipsoid = Ellipsoid.fromJSON({ center, shape: multiply(L, transpose(L)) });
          const at = (share) =>
            plus(
              center,
              apply(
                L,
                u.map((value) => (share * value) / Math.hypot(...u)),
              ),
            );
          expect(ellipsoid.rank).toBe(rank);
          expect([0.99, 1.01].map((share) => ellipsoid.contains(at(share)))).toEqual([true, false]);
          expect(ellipsoid.support(direction)).toBeCloseTo(
            dot(direction, center) + Math.hypot(...apply(transpose(L), direction)),
            6,
          );
          if (rank < K)
            expect(
              ellipsoid.contains(
                plus(
                  center,
                  direction.map((value) => 1e-5 * value),
                ),
              ),
            ).toBe(false);
        },
      ),
    ));

  test("an affine map moves the support function with it", () =>
    fc.assert(
      fc.property(fc.integer({ min: 1, max: 5 }), seeds, (rows, seed) => {
        const draw = gaussian(seed);
        const [C, d, y] = [draw.matrix(rows, 3), draw.vector(rows), draw.vector(rows)];
        const mapped = upright.map(C, d);
        expect(mapped.rank).toBe(Math.min(rows, 3));
        expect(mapped.support(y)).toBeCloseTo(
          upright.support(apply(transpose(C), y)) + dot(y, d),
          7,
        );
      }),
    ));

  test("JSON goes both ways, and each form gives the others", async () => {
    const { ellipsoid } = await enclose(randomPolytope(4, 6));
    expect(Object.keys(stored(ellipsoid))).toEqual([
      "dimension",
      "rank",
      "center",
      "shape",
      "A",
      "b",
      "radius",
      "logVolume",
    ]);
    expect(Ellipsoid.fromJSON(JSON.stringify(ellipsoid))).toEqual(ellipsoid);
    expect(Ellipsoid.fromJSON({ A: ellipsoid.A, b: ellipsoid.b }).shape).toEqual(
      ellipsoid.shape.map(closeTo),
    );
    expect(Ellipsoid.fromJSON({ center: ellipsoid.center, shape: ellipsoid.shape }).A).toEqual(
      ellipsoid.A.map(closeTo),
    );
    const flat = upright.map([
      [1, 0, 0],
      [1, 0, 0],
    ]);
    expect(Ellipsoid.fromJSON(stored(flat))).toEqual(flat);
  });

  test("a point has rank 0 and holds only itself", () => {
    const point = upright.map([[0, 0, 0]], [5]);
    expect(point).toMatchObject({ rank: 0, radius: 0, A: null });
    expect([point.contains([5]), point.contains([5.001]), point.support([2])]).toEqual([
      true,
      false,
      10,
    ]);
    expect(point.semiAxes().lengths).toEqual([]);
  });

  test.each([
    [() => upright.contains([1, 2]), "point has 2 entries"],
    [() => upright.project([3]), "from 0 to 2"],
    [() => upright.map([[1, 2]]), "C has 2 columns"],
    [() => Ellipsoid.fromJSON("{"), "not JSON"],
    [
      () =>
        Ellipsoid.fromJSON({
          A: [
            [1, 1],
            [2, 2],
          ],
          b: [0, 0],
        }),
      "singular",
    ],
  ])("refuses bad argument %#", (call, words) => {
    expect(call).toThrow(words);
  });
});
