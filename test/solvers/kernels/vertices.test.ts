import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { createContext } from "../../../src/core/context.js";
import {
  chippedCube,
  randomPolytope,
  tangentPolytope,
  unitCube,
} from "../../../src/sets/families.js";
import { cholesky, transposeTimes, solveCholesky } from "../../../src/linalg/lapack.js";
import {
  apply,
  dot,
  fromRows,
  range,
  row,
  selectRows,
  tabulate,
  zeros,
} from "../../../src/linalg/matrix.js";
import { callRoutine, startRoutine } from "../../../src/runtime/addon.js";
import { createRandom } from "../../../src/core/random.js";
import { enclosePoints } from "../../../src/solvers/kernels/points.js";
import {
  boundFromVertices,
  encloseVertices,
  listVertices,
  maximiseLinear,
} from "../../../src/solvers/kernels/vertices.js";
import { referenceCases } from "../../support/cases.js";
import {
  birkhoff,
  crossPolytope,
  expectInside,
  expectProvenBound,
  expired,
  gaussian,
  highest,
  radiusOf,
  reach,
  rounded,
  ROUNDING,
  simplex,
  simplexRadius,
  unlimited,
} from "./geometry.js";
import { withoutCutoff } from "../../support/clock.js";

const tolerance = 1e-9;

const subsets = (count, size) =>
  size === 0
    ? [[]]
    : range(count).flatMap((last) => subsets(last, size - 1).map((rest) => [...rest, last]));

/** Solves every choice of K rows. A degenerate vertex comes more than once. */
function bruteForceVertices(S) {
  const ones = tabulate(S.cols, 1, () => 1);
  const vertices = subsets(S.rows, S.cols).flatMap((rows) => {
    const B = selectRows(S, rows);
    const L = cholesky(transposeTimes(B));
    const v = L && solveCholesky(L, transposeTimes(B, ones)).data;
    const excess = v && highest(apply(S, v)) - 1;
    return excess < 1e-9 ? [v.map((entry) => entry / (1 + excess))] : [];
  });
  return fromRows(vertices);
}

async function listed(S) {
  const { complete, vertices } = await listVertices({ S, limit: 1e5 }, unlimited);
  expect(complete).toBe(true);
  return vertices;
}

async function exact(S, options = {}) {
  const result = await encloseVertices({ S, tolerance, ...options }, unlimited);
  expect(result.complete).toBe(true);
  expectInside(S, result.points);
  expectProvenBound(result, result.points);
  expect(radiusOf(result) / result.lowerRadius - 1).toBeLessThan(options.tolerance ?? tolerance);
  return result;
}

const twice = ({ S, t }) => ({ S: [...S, ...S], t: [...t, ...t] });

function withNoise({ S, t }, size, seed) {
  const random = createRandom(seed);
  return { S: S.map((s) => s.map((entry) => entry + size * random.normal())), t };
}

/** Cuts of the cube with whole coefficients, which mostly pass through vertices. */
const degenerateCubes = fc.integer({ min: 2, max: 4 }).chain((K) => {
  const normal = fc.array(fc.integer({ min: -2, max: 2 }), { minLength: K, maxLength: K });
  return fc.array(normal, { maxLength: 5 }).map((cuts) => {
    const { S, t } = unitCube(K);
    const levels = cuts.map((s) => Math.floor(s.reduce((a, b) => a + b) / 2) + 1);
    return { S: [...S, ...cuts], t: [...t, ...levels] };
  });
});

const randomCubes = fc
  .tuple(fc.integer({ min: 1, max: 4 }), fc.nat(6), fc.nat())
  .map(([K, M, seed]) => randomPolytope(K, M, seed));

describe("listVertices", () => {
  test.each([
    ["a segment", unitCube(1), 2],
    ["a cube", unitCube(10), 1024],
    ["a cube with repeated rows", twice(unitCube(6)), 64],
    ["a simplex", simplex(30), 31],
    ["a chipped cube", chippedCube(9), 1 + 9 + 36 + 84],
    ["a polygon", tangentPolytope(2, 500), 500],
    ["a simple polyhedron", tangentPolytope(3, 400), 2 * 400 - 4],
    ["a cross polytope", crossPolytope(5), 10],
    ["a cross polytope of 4,096 rows", crossPolytope(12), 24],
    ["Birkhoff's polytope of order 4", birkhoff(4), 24],
    ["Birkhoff's polytope of order 6", birkhoff(6), 720],
  ])("counts the vertices of %s", async (_, polytope, count) => {
    const { S } = rounded(polytope);
    const vertices = await listed(S);
    expect(vertices.rows).toBe(count);
    expectInside(S, vertices);
  });

  test("gives up past the limit", async () => {
    const { S } = rounded(unitCube(6));
    expect((await listVertices({ S, limit: 64 }, unlimited)).complete).toBe(true);
    expect((await listVertices({ S, limit: 63 }, unlimited)).complete).toBe(false);
    const huge = rounded(unitCube(60));
    expect((await listVertices({ S: huge.S, limit: 1000 }, unlimited)).complete).toBe(false);
  });

  test("finds the same vertices on several threads", async () => {
    const input = { S: rounded(randomPolytope(9, 20)).S, limit: 1e6, memoryBytes: 1e9 };
    const alone = callRoutine("listVertices", input);
    const shared = await startRoutine("listVertices", input, { ...unlimited, threads: 4 });
    expect(shared.complete).toBe(true);
    expect(shared.vertices.rows).toBe(alone.vertices.rows);
  });
});

describe("encloseVertices", () => {
  test("agrees with trying every basis", () =>
    fc.assert(
      fc.asyncProperty(fc.oneof(randomCubes, degenerateCubes), async (polytope) => {
        const { S } = rounded(polytope);
        const [result, points] = [await exact(S), bruteForceVertices(S)];
        expect(reach(result, points)).toBeLessThan(1 + ROUNDING);
        const direct = await enclosePoints({ points, tolerance }, unlimited);
        expect(radiusOf(result) / radiusOf(direct)).toBeCloseTo(1, 7);
      }),
    ));

  test("survives data that are degenerate up to noise", () =>
    fc.assert(
      fc.asyncProperty(
        fc.oneof(degenerateCubes.map(twice), fc.constantFrom(birkhoff(4), crossPolytope(5))),
        fc.integer({ min: 7, max: 15 }),
        fc.nat(),
        async (polytope, digits, seed) => {
          const clean = rounded(polytope);
          const radius = clean.unit * radiusOf(await exact(clean.S));
          const { S, unit } = rounded(withNoise(polytope, 10 ** -digits, seed));
          const result = await exact(S, { tolerance: 5e-7 });
          expect((unit * radiusOf(result)) / radius).toBeCloseTo(1, 5);
          const directions = gaussian(50, S.cols, seed);
          const { points } = await maximiseLinear({ S, directions }, unlimited);
          expect(reach(result, points)).toBeLessThan(1 + 1e-9);
        },
      ),
    ));

  test.each([
    ["a simplex", simplex(8), simplexRadius(8)],
    ["a cube", unitCube(12), Math.sqrt(12) / 2],
    ["a cross polytope", crossPolytope(8), 1],
  ])("matches the closed form on %s", async (_, polytope, radius) => {
    const { S, unit } = rounded(polytope);
    expect(unit * radiusOf(await exact(S))).toBeCloseTo(radius, 8);
  });

  test("agrees with the reference radii and vertices", async () => {
    for (const { set, radius, vertices } of referenceCases("polytopes")) {
      if (!radius.exact) continue;
      const { S, unit } = rounded(set);
      const result = await exact(S);
      expect((unit * radiusOf(result)) / radius.exact).toBeCloseTo(1, 6);
      if (vertices) expect(result.vertexCount).toBe(vertices.length);
    }
  });

  test.each([0, 30])("is exact with room for few of the vertices, M = %i", async (M) => {
    const { S } = rounded(randomPolytope(11, M));
    const result = await exact(S, { memoryBytes: M ? 1.2e7 : 1.5e6 });
    expect(reach(result, await listed(S))).toBeLessThan(1 + ROUNDING);
  });

  test.each([
    ["time", {}, () => createContext({ timeLimit: 0.2 })],
    ["memory", { memoryBytes: 1000 }, () => unlimited],
  ])("keeps its lower bound when it runs out of %s", async (_, options, context) => {
    const { S } = rounded(unitCube(options.memoryBytes ? 8 : 40));
    const result = await withoutCutoff(() =>
      encloseVertices({ S, tolerance, ...options }, context()),
    );
    expect(result).toMatchObject({ complete: false });
    expectInside(S, result.points);
    expectProvenBound(result, result.points);
  });

  test("fails on an unbounded polytope", async () => {
    const S = fromRows([
      [1, -1],
      [-1, 1],
      [-1, -1],
    ]);
    await expect(encloseVertices({ S, tolerance }, unlimited)).rejects.toThrow(/unbounded/);
    expect((await listVertices({ S, limit: 100 }, unlimited)).complete).toBe(false);
  });
});

describe("boundFromVertices", () => {
  test.each([10, 20, 30])("is nearly exact at K = 10, M = %i", async (M) => {
    const { S } = rounded(randomPolytope(10, M));
    const bound = await boundFromVertices({ S, tolerance, seed: 5 }, unlimited);
    expectInside(S, bound.points);
    expectProvenBound(bound, bound.points);
    const ratio = bound.lowerRadius / radiusOf(await exact(S));
    expect(ratio).toBeGreaterThan(0.995);
    expect(ratio).toBeLessThan(1 + ROUNDING);
  });

  test("reaches the optimum of a simplex in 60 dimensions", async () => {
    const { S, unit } = rounded(simplex(60));
    const bound = await boundFromVertices({ S, tolerance }, unlimited);
    expectInside(S, bound.points);
    expectProvenBound(bound, bound.points);
    expect((unit * bound.lowerRadius) / simplexRadius(60)).toBeCloseTo(1, 7);
  });

  test("repeats itself for a seed", async () => {
    const input = { S: rounded(randomPolytope(8, 24)).S, tolerance, seed: 3 };
    const shared = await startRoutine("boundFromVertices", input, { ...unlimited, threads: 3 });
    expect(shared).toEqual(callRoutine("boundFromVertices", input));
  });

  test("spans the space when there is no time", async () => {
    const { S } = rounded(randomPolytope(12, 30));
    const bound = await withoutCutoff(() => boundFromVertices({ S, tolerance }, expired()));
    expectInside(S, bound.points);
    expectProvenBound(bound, bound.points);
  });
});

describe("maximiseLinear", () => {
  test("reaches the best of all vertices", () =>
    fc.assert(
      fc.asyncProperty(fc.oneof(randomCubes, degenerateCubes), async (polytope) => {
        const { S } = rounded(polytope);
        const [directions, vertices] = [gaussian(20, S.cols), bruteForceVertices(S)];
        directions.data.fill(0, 0, S.cols);
        const { points } = await maximiseLinear({ S, directions }, unlimited);
        expectInside(S, points);
        for (const i of range(directions.rows)) {
          const direction = row(directions, i);
          expect(dot(direction, row(points, i))).toBeCloseTo(
            highest(apply(vertices, direction)),
            7,
          );
        }
      }),
    ));

  test("refuses directions of another dimension, and says when time ran out", async () => {
    const { S } = rounded(unitCube(3));
    const solve = (K, context) => maximiseLinear({ S, directions: zeros(1, K) }, context);
    await expect(solve(2, unlimited)).rejects.toThrow(/dimension/);
    await expect(solve(3, expired())).rejects.toThrow(/time limit/);
  });
});
