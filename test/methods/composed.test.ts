import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  ellipsoid,
  enclose,
  image,
  inscribe,
  intersection,
  points,
  polytope,
  randomPolytope,
  sum,
  union,
  unitCube,
  verify,
  zonotope,
} from "../../src/index.js";
import {
  apply,
  ball,
  box,
  dot,
  expectClose,
  expectProven,
  gaussian,
  multiply,
  plus,
  polytopes,
  range,
  seeds,
  simplex,
  transpose,
} from "../support/sets.js";

const radius = async (set, options?) => (await enclose(set, options)).ellipsoid.radius;

/** A random nested set, with a function that draws one of its extreme points. */
function randomSet(K, draw, depth) {
  const pick = (list) => list[Math.floor(draw.uniform() * list.length)];
  const kind = pick(
    depth > 0
      ? ["image", "union", "sum"]
      : ["box", "simplex", "ellipsoid", "cap", "points", "zonotope", "flat"],
  );
  const center = draw.vector(K);
  const onSphere = () => {
    const u = draw.vector(K);
    return u.map((value) => value / Math.hypot(...u));
  };
  switch (kind) {
    case "box":
      return {
        set: box(
          center,
          center.map((value) => value + 1),
        ),
        sample: () => center.map((value) => value + pick([0, 1])),
      };
    case "flat": {
      const widths = range(K).map((k) => +(k > 0));
      return {
        set: box(center, plus(center, widths)),
        sample: () => center.map((value, k) => value + pick([0, widths[k]])),
      };
    }
    case "simplex":
      return {
        set: simplex(K),
        sample: () =>
          range(K).map((k, _, all) => +(k === Math.floor(center[0] ** 2 * 7) % (all.length + 1))),
      };
    case "ellipsoid": {
      const L = draw.matrix(K, K);
      return {
        set: ellipsoid({ center, shape: multiply(L, transpose(L)) }),
        sample: () => plus(center, apply(L, onSphere())),
      };
    }
    case "cap": {
      const normal = draw.vector(K);
      const sample = () => {
        const u = onSphere();
        return plus(center, dot(normal, u) > 0 ? u.map((value) => -value) : u);
      };
      return {
        set: intersection(ball(center, 1), polytope([normal], [dot(normal, center)])),
        sample,
      };
    }
    case "points": {
      const rows = draw.matrix(pick([1, 2, 4]), K);
      return { set: points(rows), sample: () => pick(rows) };
    }
    case "zonotope": {
      const generators = draw.matrix(pick([1, 3]), K);
      return {
        set: zonotope(center, generators),
        sample: () =>
          plus(
            center,
            apply(
              transpose(generators),
              generators.map(() => pick([-1, 1])),
            ),
          ),
      };
    }
    case "image": {
      const inner = pick([1, 2, 3]);
      const [C, { set, sample }] = [draw.matrix(K, inner), randomSet(inner, draw, depth - 1)];
      return { set: image(C, center, set), sample: () => plus(apply(C, sample()), center) };
    }
    default: {
      const [a, b] = [randomSet(K, draw, depth - 1), randomSet(K, draw, 0)];
      return kind === "union"
        ? { set: union(a.set, b.set), sample: () => pick([a, b]).sample() }
        : { set: sum(a.set, b.set), sample: () => plus(a.sample(), b.sample()) };
    }
  }
}

describe("nested sets", () => {
  test("sampled extreme points lie inside, and the proof and the lower bound hold", () =>
    fc.assert(
      fc.asyncProperty(
        fc.integer({ min: 1, max: 3 }),
        fc.integer({ min: 0, max: 2 }),
        seeds,
        async (K, depth, seed) => {
          const { set, sample } = randomSet(K, gaussian(seed), depth);
          const result = await enclose(set, { lowerBound: true });
          expect(result.status).toBe("optimal");
          const samples = range(100).map(sample);
          for (const point of samples)
            expect(result.ellipsoid.gauge(point)).toBeLessThanOrEqual(1 + 1e-9);
          expect(result.lowerBound).toBeLessThanOrEqual(result.ellipsoid.radius);
          const sampled = (await enclose(points(samples))).ellipsoid;
          if (sampled.rank === result.ellipsoid.rank)
            expect(result.lowerBound).toBeGreaterThanOrEqual(0.97 * sampled.radius);
          await expectProven(set, result, [false]);
          const verdict = await verify(set, result, { exact: true });
          if (!verdict.valid) expect(verdict.reason).toMatch(/holds only in doubles/);
        },
      ),
      { numRuns: Number(process.env.LOEWNER_TEST_RUNS ?? 50), endOnFailure: true },
    ));

  test("the kernel agrees with CSDP", () =>
    fc.assert(
      fc.asyncProperty(
        fc.integer({ min: 1, max: 4 }),
        fc.integer({ min: 1, max: 2 }),
        seeds,
        async (K, depth, seed) => {
          const { set } = randomSet(K, gaussian(seed), depth);
          const result = await enclose(set, { solver: "newton" });
          expect(result.status).toBe("optimal");
          expect(result.solver).not.toBe("csdp");
          expectClose(result.ellipsoid.radius, await radius(set, { solver: "csdp" }));
        },
      ),
      { numRuns: Number(process.env.LOEWNER_TEST_RUNS ?? 25), endOnFailure: true },
    ));

  test("the printed program agrees with the reduced one", () =>
    fc.assert(
      fc.asyncProperty(seeds, async (seed) => {
        const { set } = randomSet(2, gaussian(seed), 1);
        const result = await enclose(set, { formulation: "printed" });
        expect(result.status).toBe("optimal");
        expectClose(result.ellipsoid.radius, await radius(set));
      }),
      { numRuns: 20, endOnFailure: true },
    ));

  test("exact on a composed set is the ellipsoid of its vertices", async () => {
    const corners = [
      [0, 0],
      [1, 0],
      [0, 1],
      [1, 1],
    ];
    const [C, shifts] = [
      [
        [2, 1],
        [0, 1],
      ],
      [
        [0, 0],
        [3, 1],
      ],
    ];
    const triangle = [
      [0, 0],
      [1, 0],
      [0, 1],
    ];
    const set = union(
      sum(image(C, [1, -1], unitCube(2)), simplex(2), points(shifts)),
      points([[-2, 4]]),
    );
    const vertices = corners.flatMap((x) =>
      triangle.flatMap((y) => shifts.map((s) => [apply(C, x), [1, -1], y, s].reduce(plus))),
    );
    for (const options of [
      { method: "exact" },
      { method: "exact", solver: "csdp" },
      { method: "best" },
    ]) {
      const result = await enclose(set, options);
      expect(result.status).toBe("optimal");
      expectClose(result.ellipsoid.radius, await radius(points([...vertices, [-2, 4]])));
      await expectProven(set, result);
    }
  });
});

describe("closed forms", () => {
  test("an ellipsoid is its own answer, in either form", async () => {
    const result = await enclose(
      ellipsoid({
        center: [1, 2],
        shape: [
          [4, 1],
          [1, 1],
        ],
      }),
    );
    expect(result).toMatchObject({ status: "optimal", solver: "none" });
    expectClose(result.ellipsoid.radius, 3 ** 0.25, 1e-8);
    expectClose(await radius(result.ellipsoid), 3 ** 0.25, 1e-8);
    expectClose(
      await radius(
        ellipsoid(
          [
            [1, 0],
            [0, 1],
            [0, 0],
          ],
          [0, 0, 0.6],
        ),
      ),
      0.8,
      1e-8,
    );
  });

  test("the radii of balls add in a sum", async () => {
    expectClose(
      await radius(sum(ball([0, 0, 0], 1), ball([5, 1, 1], 2), ball([1, 1, 1], 0.5))),
      3.5,
    );
  });

  test("half a ball gives the step of the ellipsoid method", async () => {
    const K = 4;
    const expected = (K / Math.sqrt(K * K - 1)) ** (1 - 1 / K) * (K / (K + 1)) ** (1 / K);
    expectClose(
      await radius(intersection(ball([0, 0, 0, 0], 1), polytope([[1, 0, 0, 0]], [0]))),
      expected,
    );
  });

  test("a ball swept over many points is the larger ball", async () => {
    const circle = range(60).map((k) =>
      [Math.cos(k), Math.sin(k)].map((value) => (k % 3 ? value : value / 2)),
    );
    const set = sum(points(circle), ball([0, 0], 0.5));
    const result = await enclose(set);
    expect(result.status).toBe("optimal");
    expectClose(result.ellipsoid.radius, 1.5);
    await expectProven(set, result);
  });

  test("a zonotope has the same ellipsoid by the fixed point and on CSDP", () =>
    fc.assert(
      fc.asyncProperty(
        fc.integer({ min: 1, max: 4 }),
        fc.integer({ min: 5, max: 12 }),
        seeds,
        async (K, count, seed) => {
          const draw = gaussian(seed);
          const set = zonotope(draw.vector(K), [...draw.matrix(count, K), range(K).fill(0)]);
          const result = await enclose(set, { solver: "newton" });
          expect(result.status).toBe("optimal");
          expectClose(result.ellipsoid.radius, await radius(set, { solver: "csdp" }));
          await expectProven(set, result);
        },
      ),
      { numRuns: 10 },
    ));

  test("a cloud has the same ellipsoid on the kernel and on CSDP", () =>
    fc.assert(
      fc.asyncProperty(
        fc.integer({ min: 1, max: 5 }),
        fc.integer({ min: 1, max: 200 }),
        seeds,
        async (K, count, seed) => {
          const set = points(gaussian(seed).matrix(count, K));
          const [native, sdp] = [
            await enclose(set),
            await enclose(set, { solver: "csdp", lowerBound: true }),
          ];
          expect(sdp.status).toBe("optimal");
          expectClose(sdp.ellipsoid.radius, native.ellipsoid.radius);
          expectClose(sdp.lowerBound, native.ellipsoid.radius);
          await expectProven(set, sdp);
        },
      ),
      { numRuns: 15 },
    ));
});

describe("intersections with ellipsoids", () => {
  test("Theorem 4 is never worse than the S-procedure or the scaled inscribed ellipsoid", () =>
    fc.assert(
      fc.asyncProperty(polytopes(4), seeds, async (rows, seed) => {
        const K = rows.S[0].length;
        const near = gaussian(seed)
          .vector(K)
          .map((value) => 0.5 + 0.15 * Math.tanh(value));
        const set = intersection(rows, ball(near, 0.6));
        const tight = await radius(set);
        for (const method of ["sprocedure", "smvie"]) {
          const result = await enclose(set, { method });
          expect(result.status).toBe("optimal");
          expect(tight).toBeLessThanOrEqual(result.ellipsoid.radius * (1 + 2e-6));
          await expectProven(set, result);
        }
        const inner = await inscribe(set);
        expectClose(K * inner.ellipsoid.radius, await radius(set, { method: "smvie" }));
        expect((await verify(set, inner, { inner: true })).valid).toBe(true);
      }),
      { numRuns: 12, endOnFailure: true },
    ));

  test("the largest ellipsoid in a ball is the ball", async () => {
    expectClose(
      (await inscribe(intersection(ball([1, 2], 3), box([-9, -9], [9, 9])))).ellipsoid.radius,
      3,
    );
  });
});

test.each([
  ["ktt", union(unitCube(2), randomPolytope(2, 2)), "copositive, exact, best."],
  ["exact", intersection(unitCube(2), ball([0, 0], 1)), "copositive, best, smvie, sprocedure."],
  ["smvie", points([[0], [1]]), "copositive, exact, best."],
])("%s names the methods that apply instead", async (method, set, others) => {
  await expect(enclose(set, { method })).rejects.toMatchObject({
    code: "UNSUPPORTED",
    message: expect.stringContaining(others),
  });
});
