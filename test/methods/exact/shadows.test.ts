import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { createRandom } from "../../../src/core/random.js";
import { enclose, randomPolytope, unitCube, verify } from "../../../src/index.js";
import { expectClose, expectProven, identity, range, stored } from "../../support/sets.js";
import { exactVertices, holdsAll } from "../../verify/vertices/oracle.js";
import { blurred, runs, shrunk } from "../../verify/vertices/sets.js";

const image = (C, set) => ({ type: "image", C, d: C.map(() => 0), set });

function gaussians(rows, cols, seed) {
  const random = createRandom(seed);
  return range(rows).map(() => range(cols).map(() => random.normal()));
}

/** The polytope times a cube, which has too many vertices to list. */
const padded = ({ S, t }, extra) => ({
  S: [
    ...S.map((s) => [...s, ...range(extra).map(() => 0)]),
    ...unitCube(extra).S.map((s) => [...S[0].map(() => 0), ...s]),
  ],
  t: [...t, ...unitCube(extra).t],
});

async function byShadows(set, options = {}) {
  const result = stored(await enclose(set, { method: "exact", threads: 1, ...options }));
  expect(result.certificate.proofs.map(({ type }) => type)).toContain("shadow");
  expect(result.status).toBe("optimal");
  expectClose(result.lowerBound, result.ellipsoid.radius);
  await expectProven(set, result);
  return result;
}

describe("an image in up to three dimensions", () => {
  test("gets the ellipsoid of its exact vertices", () =>
    fc.assert(
      fc.asyncProperty(fc.integer({ min: 1, max: 3 }), fc.noBias(fc.nat()), async (rank, seed) => {
        const small = blurred(3 + (seed % 2), createRandom(seed));
        const C = gaussians(rank, small.S[0].length, seed);
        const set = image(
          C.map((row) => [...row, ...range(16).map(() => 0)]),
          padded(small, 16),
        );
        const result = await byShadows(set);
        const vertices = exactVertices(image(C, small));
        expect(holdsAll(result.ellipsoid, vertices)).toBe(true);
        const listed = await enclose(image(C, small), { method: "exact" });
        expectClose(result.ellipsoid.radius, listed.ellipsoid.radius);
        for (const factor of [1 - 3e-8, 1 - 1e-7, 1 - 1e-5]) {
          const smaller = shrunk(result, factor);
          if (!holdsAll(smaller.ellipsoid, vertices))
            expect((await verify(set, smaller)).valid).toBe(false);
        }
      }),
      runs(8),
    ));

  test.each(["exact", "best"])(
    "is solved by %s for a regular polygon of 100 generators",
    async (method) => {
      const angles = range(100).map((k) => (Math.PI * k) / 100);
      const generators = angles.map((angle) => [Math.cos(angle), Math.sin(angle)]);
      const result = await byShadows({ type: "zonotope", center: [0, 0], generators }, { method });
      expectClose(result.ellipsoid.radius, 1 / Math.sin(Math.PI / 200));
    },
  );

  const large = (rank, seed) => image(gaussians(rank, 20, seed), randomPolytope(20, 40, seed));
  const cloud = { type: "points", points: gaussians(3, 2, 5) };

  test.each([
    ["a sum", { type: "sum", sets: [large(2, 1), large(2, 2), cloud] }],
    ["a union", { type: "union", sets: [large(2, 1), image([[3], [1]], large(1, 2)), cloud] }],
    [
      "a plane in space",
      image(
        [
          [1, 0],
          [0, 1],
          [1, 1],
          [2, -1],
        ],
        large(2, 3),
      ),
    ],
    [
      "a flat polytope",
      image(identity(20).slice(0, 3), {
        ...unitCube(20),
        equalities: { S: gaussians(2, 20, 1), t: [0, 0] },
      }),
    ],
  ])("may be %s", (_, set) => byShadows(set));

  test("is solved on CSDP when that is named", async () => {
    const [named, own] = [
      await byShadows(large(2, 1), { solver: "csdp" }),
      await byShadows(large(2, 1)),
    ];
    expect(named.solver).toBe("csdp");
    expectClose(named.ellipsoid.radius, own.ellipsoid.radius);
  });

  test("is enclosed when the run is stopped after a round", async () => {
    const stopper = new AbortController();
    const onProgress = ({ stage }) => stage === "shadow" && stopper.abort();
    const result = await enclose(large(3, 1), {
      method: "exact",
      stop: stopper.signal,
      onProgress,
    });
    await expectProven(large(3, 1), stored(result), [false]);
    expect(result.lowerBound).toBeGreaterThan(0);
  });

  test.each([
    ["a negative weight", ({ halfspaces }) => (halfspaces[0].weights[0] *= -1)],
    ["a row that is not there", ({ halfspaces }) => (halfspaces[0].rows[0] = 80)],
    [
      "sums that depend on more than the shadow",
      ({ halfspaces }) => halfspaces.forEach(({ weights }) => (weights[0] = 0)),
    ],
    ["other axes", (proof) => (proof.axes = identity(20).slice(0, 2))],
    ["too few axes", ({ axes }) => axes.pop()],
    ["too few halfspaces", ({ halfspaces }) => (halfspaces.length = 4)],
    ["no halfspaces", ({ halfspaces }) => (halfspaces.length = 0)],
  ])("is not proven with %s", async (_, forge) => {
    const result = stored(await enclose(large(2, 1), { method: "exact" }));
    forge(result.certificate.proofs[0]);
    expect((await verify(large(2, 1), result)).valid).toBe(false);
  });
});
