import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  enclose,
  image,
  inscribe,
  intersection,
  LIMITS,
  points,
  polytope,
  sum,
  union,
  unitCube,
  verify,
} from "../../src/index.js";
import {
  apply,
  ball,
  box,
  dot,
  expectClose,
  expectProven,
  gaussian,
  identity,
  invertible,
  multiply,
  polytopes,
  preimage,
  range,
  seeds,
  simplex,
  transpose,
} from "../support/sets.js";

const failure = (set, options?) =>
  enclose(set, options).then(
    () => ({}),
    (error) => error,
  );
const negate = (x) => x.map((value) => -value);

function rotation(K, seed) {
  const rows = [];
  for (let x of gaussian(seed).matrix(K, K)) {
    for (const u of [...rows, ...rows]) {
      const along = dot(x, u);
      x = x.map((value, k) => value - along * u[k]);
    }
    rows.push(x.map((value) => value / Math.hypot(...x)));
  }
  return rows;
}

/** The polytope in a rotated space with `extra` more coordinates, which are held at zero in the given way. */
function embedded({ S, t }, extra, how, seed) {
  const K = S[0].length;
  const pad = (row) => [...row, ...range(extra).map(() => 0)];
  const fixed = identity(K + extra).slice(K);
  const hidden = {
    stated: [],
    opposite: [...fixed, ...fixed.map(negate)],
    cycle: [...fixed, negate(fixed.reduce((a, b) => a.map((v, k) => v + b[k])))],
  }[how];
  const [M, c] = [rotation(K + extra, seed), gaussian(seed + 1).vector(K + extra)];
  const rows = preimage({ S: [...S.map(pad), ...hidden], t: [...t, ...hidden.map(() => 0)] }, M, c);
  return how === "stated"
    ? { ...rows, equalities: preimage({ S: fixed, t: fixed.map(() => 0) }, M, c) }
    : rows;
}

describe("flat sets", () => {
  test("a polytope keeps its ellipsoid in a larger space, however its equalities are given", () =>
    fc.assert(
      fc.asyncProperty(
        polytopes(4),
        fc.integer({ min: 1, max: 4 }),
        fc.constantFrom("stated", "opposite", "cycle"),
        fc.constantFrom("copositive", "exact", "smvie", "ktt"),
        seeds,
        async (set, extra, how, method, seed) => {
          const flat = embedded(set, extra, how, seed);
          const result = await enclose(flat, { method, lowerBound: true });
          expect(result).toMatchObject({
            status: "optimal",
            ellipsoid: { rank: set.S[0].length, A: null, b: null },
          });
          expectClose(result.ellipsoid.radius, (await enclose(set, { method })).ellipsoid.radius);
          await expectProven(flat, result, ["exact", "ktt"].includes(method) ? [false] : undefined);
          expect((await verify(flat, await inscribe(flat), { inner: true })).valid).toBe(true);
        },
      ),
      { numRuns: Number(process.env.LOEWNER_TEST_RUNS ?? 40), endOnFailure: true },
    ));

  test("a flux polytope with blocked reactions holds the zero flux", () =>
    fc.assert(
      fc.asyncProperty(fc.integer({ min: 3, max: 40 }), seeds, async (species, seed) => {
        const draw = gaussian(seed);
        const n = species + 6;
        const S = draw
          .matrix(species, n)
          .map((row) => row.map((x) => (draw.uniform() < 3 / species ? Math.round(2 * x) : 0)));
        const bounds = box(
          range(n).map((k) => (k % 3 ? 0 : -1000)),
          range(n).map(() => 1000),
        );
        const set = { ...bounds, equalities: { S, t: S.map(() => 0) } };
        const result = await enclose(set, { lowerBound: true });
        expect(result.status).toBe("optimal");
        expect(result.ellipsoid.contains(range(n).fill(0), 1e-6)).toBe(true);
        await expectProven(set, result, [false]);
      }),
      { numRuns: Number(process.env.LOEWNER_TEST_RUNS ?? 30), endOnFailure: true },
    ));

  test("equalities may join coordinates of very different units", () =>
    fc.assert(
      fc.asyncProperty(fc.integer({ min: 1, max: 3 }), seeds, async (count, seed) => {
        const draw = gaussian(seed);
        const units = range(4).map(() => 10 ** (10 * draw.uniform()));
        const E = draw.matrix(count, 4);
        const equalities = {
          S: E.map((row) => row.map((x, k) => x / units[k])),
          t: apply(E, [0.5, 0.5, 0.5, 0.5]),
        };
        const set = { ...box([0, 0, 0, 0], units), equalities };
        const result = await enclose(set);
        expect(result).toMatchObject({ status: "optimal", ellipsoid: { rank: 4 - count } });
        await expectProven(set, result);
      }),
      { numRuns: 30 },
    ));

  test("a long chain of rotations keeps a set solid", async () => {
    const turned = range(60).reduce(
      (set, k) => image(rotation(6, k + 1), undefined, set),
      unitCube(6),
    );
    const result = await enclose(turned);
    expect(result).toMatchObject({ status: "optimal", ellipsoid: { rank: 6 } });
    expectClose(result.ellipsoid.radius, Math.sqrt(6) / 2);
    await expectProven(turned, result, [false]);
  });

  test("an equality that appears only within another is found", async () => {
    const set = polytope(
      [
        [1, 0, 0],
        [-1, 0, 0],
        [5, 1, 0],
        [3, -1, 0],
        [0, 0, 1],
        [0, 0, -1],
      ],
      [0, 0, 0, 0, 4, 0],
    );
    const result = await enclose(set);
    expect(result.ellipsoid.rank).toBe(1);
    expectClose(result.ellipsoid.radius, 2);
    await expectProven(set, result);
  });

  test.each([
    [
      "a plane through a ball",
      intersection(ball([0, 0, 0], 1), polytope([], [], { S: [[0, 0, 1]], t: [0.6] })),
      2,
      0.8,
    ],
    [
      "a rank-one image",
      image(
        [
          [1, 1],
          [2, 2],
        ],
        [7, 7],
        unitCube(2),
      ),
      1,
      Math.sqrt(5),
    ],
    ["a zero image", image([[0, 0]], [3], unitCube(2)), 0, 0],
    ["one point many times", points(range(1000).map(() => [0.1, 0.7])), 0, 0],
    ["collinear segments", union(box([0, 1], [1, 1]), box([3, 1], [4, 1])), 1, 2],
    ["a sum of crossing segments", sum(box([0, 1], [2, 1]), box([3, 0], [3, 2])), 2, Math.SQRT2],
  ])("%s", async (_, set, rank, radius) => {
    const result = await enclose(set, { lowerBound: true });
    expect(result.ellipsoid.rank).toBe(rank);
    expectClose(result.ellipsoid.radius, radius);
    await expectProven(set, result);
  });
});

describe("thin is not flat", () => {
  test("a rotated box down to a width of 1e-9", () =>
    fc.assert(
      fc.asyncProperty(
        fc.integer({ min: 2, max: 6 }),
        fc.integer({ min: 3, max: 9 }),
        fc.boolean(),
        seeds,
        async (K, digits, asPoints, seed) => {
          const widths = range(K).map((k) => (k === 0 ? 10 ** -digits : 1));
          const M = rotation(K, seed);
          const corners = range(2 ** K).map((bits) =>
            widths.map((width, k) => ((bits >> k) & 1) * width),
          );
          const set = asPoints
            ? points(multiply(corners, M))
            : preimage(
                box(
                  widths.map(() => 0),
                  widths,
                ),
                M,
                widths.map(() => 0),
              );
          const result = await enclose(set);
          expect(result.ellipsoid.rank).toBe(K);
          expectClose(
            result.ellipsoid.radius,
            (Math.sqrt(K) / 2) * 10 ** (-digits / K),
            2e-6 + 1e-13 * 10 ** digits,
          );
          await expectProven(set, result);
        },
      ),
      { numRuns: Number(process.env.LOEWNER_TEST_RUNS ?? 40), endOnFailure: true },
    ));

  test("a thin direction beside a flat one", async () => {
    const set = box([0, 0, 5, 0], [1, 1e-10, 5, 1e4]);
    const result = await enclose(set);
    expect(result.ellipsoid.rank).toBe(3);
    expectClose(result.ellipsoid.radius, (Math.sqrt(3) / 2) * 1e-2);
    await expectProven(set, result);
  });
});

describe("errors", () => {
  test("an unbounded set gives a direction along which no row tightens", () =>
    fc.assert(
      fc.asyncProperty(fc.integer({ min: 1, max: 6 }), seeds, async (K, seed) => {
        const draw = gaussian(seed);
        const away = draw.vector(K);
        const S = draw.matrix(4 * K, K).map((row) => (dot(row, away) > 0 ? negate(row) : row));
        const { code, details } = await failure(
          preimage({ S, t: S.map(() => 1) }, identity(K), draw.vector(K)),
        );
        expect(code).toBe("UNBOUNDED_SET");
        expect(Math.max(...details.direction.map(Math.abs))).toBe(1);
        expect(Math.max(...apply(S, details.direction))).toBeLessThan(1e-8);
      }),
      { numRuns: 25 },
    ));

  test("an empty set names rows that are empty by themselves", () =>
    fc.assert(
      fc.asyncProperty(
        fc.integer({ min: 1, max: 6 }),
        fc.constantFrom(1, 1e-4, 1e-9),
        seeds,
        async (K, shortfall, seed) => {
          const rows = simplex(K);
          rows.t[K] = -shortfall;
          const loose = box(
            range(K).map(() => -9),
            range(K).map(() => 9),
          );
          const set = preimage(
            { S: [...loose.S, ...rows.S], t: [...loose.t, ...rows.t] },
            invertible(K, seed).M,
            gaussian(seed).vector(K),
          );
          expect(await failure(set)).toMatchObject({
            code: "EMPTY_SET",
            details: { rows: range(K + 1).map((j) => 2 * K + j) },
          });
        },
      ),
      { numRuns: 25 },
    ));

  const cyclic = { type: "union", sets: [] };
  cyclic.sets.push(cyclic);
  test.each([
    [null, "INVALID_INPUT", "The set must be an object"],
    [{}, "INVALID_INPUT", "no type"],
    [{ type: "polytop" }, "INVALID_INPUT", 'Did you mean "polytope"'],
    [{ S: [[1, NaN]], t: [1] }, "INVALID_INPUT", "S[0][1]"],
    [{ S: [[1], ["2"]], t: [1, 1] }, "INVALID_INPUT", "S[1][0]"],
    [{ S: [], t: [] }, "INVALID_INPUT", "no coordinates"],
    [{ ...unitCube(2), Aeq: [[1, 1]], beq: [1] }, "INVALID_INPUT", "Aeq"],
    [
      {
        ...unitCube(2),
        equalities: {
          S: [
            [1, 1],
            [2, 2],
          ],
          t: [1, 3],
        },
      },
      "EMPTY_SET",
      "equalities 0, 1",
    ],
    [union(unitCube(2), unitCube(3)), "INVALID_INPUT", "sets[1] has dimension 3"],
    [
      union(unitCube(1), sum(unitCube(1), polytope([[1]], [0]))),
      "UNBOUNDED_SET",
      "sets[1].sets[1]",
    ],
    [
      {
        type: "ellipsoid",
        center: [0, 0],
        shape: [
          [1, 2],
          [2, 1],
        ],
      },
      "INVALID_INPUT",
      "semidefinite",
    ],
    [{ type: "ellipsoid", A: [[1, 0]], b: [0] }, "UNBOUNDED_SET", "[0, "],
    [intersection(ball([0, 0], 1), ball([1.5, 1.5], 1)), "EMPTY_SET", "ellipsoids 0, 1"],
    [intersection(ball([0, 0], 1), ball([1.2, 1.6], 1)), "UNSUPPORTED", "only touches"],
    [intersection(unitCube(1), points([[0]])), "UNSUPPORTED", "sets[1]"],
    [points([]), "EMPTY_SET", "no rows"],
    [points([[0], [1e200]]), "UNSUPPORTED", "Change the units"],
    [box([0], [1e-200]), "UNSUPPORTED", "Change the units"],
    [points([range(LIMITS.dimension + 1)]), "TOO_LARGE", "transposed"],
    [sum(range(20).map(() => union(unitCube(1), unitCube(1)))), "TOO_LARGE", "parts"],
    [cyclic, "TOO_LARGE", "nested"],
  ])("set %#", async (set, code, words) => {
    expect(await failure(set)).toMatchObject({
      name: "LoewnerError",
      code,
      message: expect.stringContaining(words),
    });
  });

  test.each([
    [{ tolerence: 1e-3 }, 'Did you mean "tolerance"'],
    [{ tolerance: 0 }, "tolerance"],
    [{ method: "exakt" }, 'Did you mean "exact"'],
    [{ timeLimit: -1 }, "timeLimit"],
    [{ threads: 1.5 }, "threads"],
    [{ solver: "newton", formulation: "printed" }, "printed"],
  ])("options %j", async (options, words) => {
    expect(await failure(unitCube(2), options)).toMatchObject({
      code: "INVALID_INPUT",
      message: expect.stringContaining(words),
    });
  });

  test("any numbers give a proven answer, or the error that is true of them", () => {
    const number = fc.oneof(
      fc.integer({ min: -2, max: 2 }),
      fc.double({ noNaN: true, noDefaultInfinity: true }),
      fc.double({ min: -1, max: 1, noNaN: true }),
    );
    const rows = fc.array(fc.array(number, { minLength: 3, maxLength: 3 }), {
      minLength: 1,
      maxLength: 6,
    });
    return fc.assert(
      fc.asyncProperty(rows, fc.constantFrom("points", "rows", "boxed"), async (table, kind) => {
        const own = { S: table.map((row) => row.slice(0, 2)), t: transpose(table)[2] };
        const set = {
          points: points(table),
          rows: own,
          boxed: intersection(own, box([-1, -1], [1, 1])),
        }[kind];
        const result = await enclose(set).catch((error) => error);
        if (!(result instanceof Error)) return expectProven(set, result, [false]);
        const isExtreme = (x) => x !== 0 && Math.abs(Math.log10(Math.abs(x))) > 12;
        const possible = {
          UNSUPPORTED: table.flat().some(isExtreme),
          EMPTY_SET: kind !== "points" && own.t.some((bound) => bound < 0),
          UNBOUNDED_SET: kind === "rows",
        };
        expect(possible[result.code], result.message).toBe(true);
        if (result.code !== "UNBOUNDED_SET") return;
        const { direction } = result.details;
        expect(Math.hypot(...direction)).toBeGreaterThan(0);
        for (const row of own.S) {
          const size = Math.max(...row.map(Math.abs)) || 1;
          expect(
            dot(
              row.map((x) => x / size),
              direction,
            ),
          ).toBeLessThanOrEqual(1e-9 * Math.hypot(...direction));
        }
      }),
      { numRuns: Number(process.env.LOEWNER_TEST_RUNS ?? 150) },
    );
  });
});
