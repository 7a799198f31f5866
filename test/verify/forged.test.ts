import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { hasUnreadShape } from "../../src/ellipsoid/packed.js";
import {
  enclose,
  image,
  inscribe,
  points,
  randomPolytope,
  sum,
  union,
  verify,
  zonotope,
} from "../../src/index.js";
import { ball, box, gaussian, seeds, stored } from "../support/sets.js";
import { scaled } from "./forge.js";

const square = box([-1, -1], [1, 1]);
const solid = randomPolytope(3, 4, 1);
const flat = { ...solid, equalities: { S: [[1, 2, -1]], t: [1] } };

const times = (A, factor) => A.map((row) => row.map((value) => factor * value));

/** A field that cannot be read is refused by an error, and any other by the verdict. */
async function isAccepted(set, result, options = {}) {
  const verdict = await verify(set, result, options).catch((error) => {
    expect(error.code).toBe("INVALID_INPUT");
  });
  return verdict?.valid === true;
}

describe.each([
  ["a solid enclosure", solid, false],
  ["a flat enclosure", flat, false],
  ["a solid inscribed ellipsoid", solid, true],
  ["a flat inscribed ellipsoid", flat, true],
])("an edit to %s", (_, set, inner) => {
  const common = {
    dimension: (e) => e.dimension++,
    rank: (e) => e.rank--,
    center: (e) => (e.center[1] += 1e-5),
    "a smaller shape": (e) => (e.shape = times(e.shape, inner ? 0.99 : 1 - 1e-6)),
    "a larger shape": (e) => (e.shape = times(e.shape, inner ? 1 + 1e-6 : 1.01)),
    "one side of shape": (e) => (e.shape[0][1] += 1e-12),
    "both sides of shape": (e) => (e.shape[0][1] = e.shape[1][0] += 1e-6),
    "a smaller radius": (e) => (e.radius *= 1 - 1e-6),
    "a larger radius and volume": (e) => {
      e.radius *= 1 + 1e-6;
      e.logVolume += e.rank * 1e-6;
    },
    logVolume: (e) => (e.logVolume += 1e-5),
    "logVolume as text": (e) => (e.logVolume = `${e.logVolume}`),
  };
  const ofSolid = {
    A: (e) => (e.A[0][0] *= 1 + 1e-5),
    "one side of A": (e) => (e.A[0][1] += 1e-12),
    "the sign of A and b": (e) => Object.assign(e, { A: times(e.A, -1), b: e.b.map((x) => -x) }),
    b: (e) => (e.b[0] += 1e-5),
    "axes beside A": (e) => (e.axes = e.A),
  };
  const ofFlat = {
    axes: (e) => (e.axes[1][0] += 1e-8),
    "a repeated axis": (e) => (e.axes[1] = e.axes[0]),
    "no thickness": (e) => e.thickness.fill(0),
    "a wide thickness": (e) => (e.thickness[0] = 1e-6),
    "A beside axes": (e) => (e.A = e.shape),
  };
  const answer = (inner ? inscribe : enclose)(set);

  test("is needed for a refusal", async () => {
    expect(await isAccepted(set, stored(await answer), { inner })).toBe(true);
  });

  test.each(Object.entries({ ...common, ...(set === flat ? ofFlat : ofSolid) }))(
    "is refused: %s",
    async (_, edit) => {
      const result = stored(await answer);
      edit(result.ellipsoid);
      for (const exact of [false, true])
        expect(await isAccepted(set, result, { inner, exact })).toBe(false);
    },
  );
});

test("terms that cancel to nothing prove nothing, however large", async () => {
  const small = stored(await enclose(ball([0, 0], 0.1)));
  await fc.assert(
    fc.asyncProperty(seeds, fc.integer({ min: 0, max: 300 }), async (seed, digits) => {
      const draw = gaussian(seed);
      const large = () => (1 + draw.uniform()) * 10 ** (digits / 2);
      const cancelling = (j) => {
        const rho = large();
        return [
          { type: "lorentz", rows: [j], rho: [rho], Lambda: [[0, -rho]] },
          { type: "allPairs", rows: [j], weights: [large()] },
        ];
      };
      const all = [0, 1, 2, 3].flatMap(cancelling);
      for (const terms of [all, all.slice(1, 2)]) {
        const certificate = { proofs: [{ type: "forms", terms }] };
        expect(await isAccepted(square, { ...small, certificate })).toBe(false);
      }
    }),
    { numRuns: Number(process.env.LOEWNER_TEST_RUNS ?? 40) },
  );
});

test("a term of matrices with no rows proves nothing", async () => {
  const terms = [{ type: "matrices", rows: [], factors: [], epsilon: 0, weight: 1 }];
  const certificate = { proofs: [{ type: "forms", terms }] };
  expect(await isAccepted(square, { ...stored(await enclose(square)), certificate })).toBe(false);
});

/** |x + y| ≤ size and |x − y| ≤ size in the plane z = 0, with each row times `unit`. */
const diamond = (size, unit = 1) => ({
  S: times(
    [
      [1, 1, 0],
      [-1, -1, 0],
      [1, -1, 0],
      [-1, 1, 0],
    ],
    unit,
  ),
  t: new Array(4).fill(size * unit),
  equalities: { S: [[0, 0, 1]], t: [0] },
});

describe("an inscribed ellipsoid", () => {
  test("is refused with a far centre and a negative shape", async () => {
    const result = stored(await inscribe(square));
    Object.assign(result.ellipsoid, {
      center: [1e13, 0],
      shape: [
        [-1, 0],
        [0, -1],
      ],
    });
    expect(await isAccepted(square, result, { inner: true })).toBe(false);
  });

  test("is refused with a lower bound, which nothing proves", async () => {
    const result = { ...stored(await inscribe(square)), lowerBound: 100 };
    expect(await isAccepted(square, result, { inner: true })).toBe(false);
  });

  test.each([1, 1e-150])("that is flat must keep to rows in units of %s", async (unit) => {
    const result = stored(await inscribe(diamond(100)));
    expect(await isAccepted(diamond(101, unit), result, { inner: true })).toBe(true);
    expect(await isAccepted(diamond(1, unit), result, { inner: true })).toBe(false);
  });
});

describe("a flat answer", () => {
  test("gains no lower bound from a far point of no weight", async () => {
    const result = stored(await enclose(diamond(1), { method: "exact", lowerBound: true }));
    const outside = [
      [1.25, 0.75, 0],
      [0.75, 1.25, 0],
    ];
    result.certificate.lowerBound = {
      points: [...outside, ...times(outside, -1), [1e15, -1e15, 0]],
      weights: [1, 1, 1, 1, 0],
    };
    result.lowerBound = 0.99;
    expect((await verify(diamond(1), result)).reason).toMatch(/not in the set/);
  });

  test.each([
    [
      "points",
      (height) =>
        points([
          [-1e10, 0],
          [1e10, 0],
          [0, height],
        ]),
    ],
    ["a box", (height) => box([-1e10, 0], [1e10, height])],
    [
      "an image",
      (height) =>
        image(
          [
            [1e10, 0],
            [0, height],
          ],
          [0, 0],
          square,
        ),
    ],
  ])("does not hide a small coordinate behind a large one: %s", async (_, make) => {
    const result = stored(await enclose(make(0)));
    delete result.ellipsoid.thickness;
    expect(await verify(make(0), result)).toMatchObject({ valid: true });
    expect(await isAccepted(make(1e-9), result)).toBe(false);
  });

  test("gains no thickness from a frame that is far from its body", async () => {
    const make = (height) =>
      image(
        [
          [1, 0],
          [1, height],
        ],
        [0, 0],
        square,
      );
    const result = stored(await enclose(make(0)));
    delete result.ellipsoid.thickness;
    result.certificate.frames[0].origin = [0, 1e6];
    expect(await isAccepted(make(1e-7), result)).toBe(false);
  });

  test("has orthogonal axes however far their lengths differ", async () => {
    const set = points([
      [-2e50, 1e-274, -2],
      [-1e-155, -9e-114, 8e104],
      [-6e-141, 1e-245, 2],
    ]);
    expect(await isAccepted(set, await enclose(set))).toBe(true);
  });

  test("is checked without computing its shape", async () => {
    const result = await enclose(flat);
    const { valid, thickness, thicknesses } = await verify(flat, result);
    expect([valid, hasUnreadShape(result.ellipsoid)]).toEqual([true, true]);
    expect(thickness).toBeGreaterThanOrEqual(Math.hypot(...thicknesses));
    result.ellipsoid.shape[0][0] *= 0.999;
    expect(await isAccepted(flat, result)).toBe(false);
  });

  test("reaches the tolerance with axes from 1e-7 to 1e6", async () => {
    const set = {
      ...box([0, 0, 0, 0], [1e6, 2e6, 1e-7, 1]),
      equalities: { S: [[1, -1, 1, 0.3]], t: [0] },
    };
    const { status, gap, ellipsoid } = await enclose(set);
    expect([status, ellipsoid.rank]).toEqual(["optimal", 3]);
    expect(ellipsoid.semiAxes().lengths[2]).toBeLessThan(1e-6);
    expect(ellipsoid.thickness[2]).toBeLessThan(1e-20);
    expect(gap).toBeLessThan(1e-6);
  });
});

describe("the quick checks", () => {
  const shaped = {
    type: "ellipsoid",
    center: [3, 1],
    shape: [
      [2, 1],
      [1, 1],
    ],
  };
  const segments = zonotope(
    [1, 0],
    [
      [1, 2],
      [0.5, -1],
      [0, 1],
    ],
  );

  test.each([
    [
      "a sum",
      sum(
        ball([1, 2], 2),
        image(
          [
            [1, 1],
            [0, 2],
          ],
          [0, 1],
          shaped,
        ),
        segments,
      ),
    ],
    ["a union", union(ball([1, 2], 2), shaped, square)],
  ])("agree with exact arithmetic on %s", async (_, set) => {
    const result = await enclose(set);
    for (const factor of [1, 0.95]) {
      for (const exact of [false, true]) {
        expect(await isAccepted(set, scaled(result, factor), { exact })).toBe(factor === 1);
      }
    }
  });

  test("leave no room around a sum of balls", async () => {
    const set = sum(ball([1, 2, 3], 2), ball([0, -1, 5], 0.5));
    const result = await enclose(set);
    const fitted = (radius) => scaled(result, radius / result.ellipsoid.radius);
    expect(await isAccepted(set, fitted(2.5 * (1 + 1e-5)))).toBe(true);
    expect(await isAccepted(set, fitted(2.5 * (1 - 1e-13)))).toBe(false);
  });
});
