import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { createContext } from "../../src/core/context.js";
import { enclose, polytope } from "../../src/index.js";
import { prepareBody } from "../../src/prepare/body.js";
import { readBody } from "../../src/sets/read-set.js";
import {
  apply,
  box,
  expectClose,
  expectProven,
  gaussian,
  identity,
  range,
  seeds,
} from "../support/sets.js";
import { ExactPolytope, toNumber } from "./exact-polytope.js";
import { network } from "./networks.js";

const round = (set, options?, run?) => prepareBody(readBody(set, ""), createContext(run), options);
const negate = (x) => x.map((value) => 0 - value);
const withRows = (set, S, t) => ({ ...set, S: [...set.S, ...S], t: [...set.t, ...t] });

describe("the rounding of the data", () => {
  test("changing every unit and scale of a network keeps its rank", () =>
    fc.assert(
      fc.asyncProperty(seeds, async (seed) => {
        const { lower, upper, equalities } = network(40, seed);
        lower[0] = Math.min(lower[0], 0);
        const { uniform } = gaussian(seed);
        const factor = () => 10 ** (8 * uniform() - 4);
        const units = lower.map(factor);
        const inUnits = (x) => x.map((value, k) => value / units[k]);
        const S = equalities.S.map((row) => {
          const scale = factor();
          return row.map((a, k) => scale * a * units[k]);
        });
        const changed = {
          lower: inUnits(lower),
          upper: inUnits(upper),
          equalities: { ...equalities, S },
        };
        const plain = await round({ lower, upper, equalities });
        expect((await round(changed)).basis.cols).toBe(plain.basis.cols);
      }),
      { numRuns: Number(process.env.LOEWNER_TEST_RUNS ?? 15) },
    ));

  test.each([
    [
      "a side that is a rounded zero",
      [
        [1, 1],
        [-1, -1],
      ],
      [0.1 + 0.2 - 0.3, 0],
      Math.SQRT1_2,
    ],
    [
      "sides that cross by a rounding",
      [
        [1, 0],
        [-1, 0],
      ],
      [0.3, -(0.1 + 0.2)],
      0.5,
    ],
  ])("%s leaves a segment", async (_, S, t, radius) => {
    const set = withRows(box([0, -1], [1, 0]), S, t);
    const result = await enclose(set);
    expect(result.ellipsoid.rank).toBe(1);
    expectClose(result.ellipsoid.radius, radius);
    await expectProven(set, result, [false]);
  });

  test("an entry that is a rounded zero does not make an equality independent", async () => {
    const S = [
      [1, Math.cos(Math.PI / 2)],
      [-1, Math.sin(Math.PI)],
    ];
    const set = { ...box([-1, -1], [1, 1]), equalities: { S, t: [0, 0] } };
    const result = await enclose(set);
    expectClose(result.ellipsoid.radius, 1);
    await expectProven(set, result, [false]);
  });

  test.each([1, -1])("nor does it tilt a row that leaves only a side of a square", async (sign) => {
    const set = withRows(box([-1, -1], [1, 0.3]), [[sign * Math.cos(Math.PI / 2), -1]], [-0.3]);
    const result = await enclose(set);
    expectClose(result.ellipsoid.radius, 1);
    await expectProven(set, result, [false]);
  });

  test("a narrow flux between two wide ones is not lost in their difference", async () => {
    const set = {
      lower: [0, 0, 0],
      upper: [1e-12, 1e6, 1e6],
      equalities: { S: [[1, 1, -1]], t: [0] },
    };
    const { basis, flatness } = await round(set);
    expect(basis.cols).toBe(2);
    expect(flatness!.free).toContain(0);
  });

  test.each(["stated", "opposite"])(
    "dependent %s equalities of a dense polytope count once",
    async (how) => {
      const [K, draw] = [70, gaussian(3)];
      const S = [...draw.matrix(2 * K, K), ...identity(K), ...identity(K).map(negate)];
      const independent = draw.matrix(10, K);
      const mixed = draw.matrix(10, 10).map((w) =>
        range(K).map(
          (k) =>
            apply(
              [w],
              independent.map((e) => e[k]),
            )[0],
        ),
      );
      const E = [...independent, ...mixed];
      const f = apply(
        E,
        draw.vector(K).map((x) => x / 100),
      );
      const solid = { S, t: S.map(() => 1) };
      const set =
        how === "stated"
          ? { ...solid, equalities: { S: E, t: f } }
          : withRows(solid, [...E, ...E.map(negate)], [...f, ...negate(f)]);
      expect((await round(set)).basis.cols).toBe(K - 10);
    },
  );
});

describe("rows that are left out", () => {
  // The triangle x + y + z = 1, x ≥ 0, with a looser copy of a facet, a row through a corner, and a far one.
  const triangle = polytope(
    [...identity(3).map(negate), [-2, 0, 0], [1, 0, 0], [1, 2, 0]],
    [0, 0, 0, 1, 1, 9],
    { S: [[1, 1, 1]], t: [1] },
  );

  test("only the facets stay", async () => {
    expect((await round(triangle)).rowIndex).toEqual([0, 1, 2]);
  });

  test("of rows that are nearly equal, one stays", () =>
    fc.assert(
      fc.asyncProperty(
        fc.integer({ min: 3, max: 5 }),
        fc.integer({ min: 9, max: 16 }),
        seeds,
        async (K, digits, seed) => {
          const draw = gaussian(seed);
          const cube = box(range(K).fill(-2), range(K).fill(2));
          const own = [...cube.S, ...draw.matrix(K, K)].map((row) =>
            row.map((a) => a + draw.uniform() / 8),
          );
          const rounded = own.map((row) => row.map((a) => +a.toPrecision(digits)));
          const S = [...own, ...rounded];
          const set = { S, t: S.map(() => 1), equalities: { S: draw.matrix(1, K), t: [0.1] } };
          const { rowIndex, basis } = await round(set);
          expect(basis.cols).toBe(K - 1);
          const kept = new ExactPolytope({ ...set, S: rowIndex.map((j) => S[j]) });
          for (const row of S) {
            expect(apply([row], kept.farthest(row)!.map(toNumber))[0]).toBeLessThan(1 + 1e-10);
          }
        },
      ),
      { numRuns: Number(process.env.LOEWNER_TEST_RUNS ?? 60), endOnFailure: true },
    ));

  test("a stopped run still has its hull, and loses the parallel row", async () => {
    const { rowIndex, basis } = await round(triangle, {}, { stop: AbortSignal.abort() });
    expect(basis.cols).toBe(2);
    expect(rowIndex).not.toContain(3);
  });
});

describe("control", () => {
  const large = network(150, 2);

  test("the search reports its progress, and an abort ends it", async () => {
    const control = new AbortController();
    const onProgress = ({ stage }) => stage === "hull" && control.abort();
    await expect(round(large, {}, { signal: control.signal, onProgress })).rejects.toHaveProperty(
      "code",
      "ABORTED",
    );
  });

  test("with no time left it says so, and does not blame the set", async () => {
    const late = { deadline: 0, cutoff: 0, threads: 1 };
    await expect(prepareBody(readBody(large, ""), late)).rejects.toMatchObject({
      code: "SOLVER_FAILED",
      details: { timedOut: true },
    });
  });
});

test("a long unbounded direction is given by its nonzero entries", async () => {
  const upper = range(14).map((k) => (k < 12 ? 1 : null));
  const equalities = { S: [[...range(12).fill(0), 2, -1]], t: [0] };
  await expect(enclose({ lower: range(14).fill(0), upper, equalities })).rejects.toMatchObject({
    code: "UNBOUNDED_SET",
    message: expect.stringContaining("x[12] = 0.5, x[13] = 1"),
  });
});
