import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { createRandom } from "../../../src/core/random.js";
import { logVolumeOf } from "../../../src/ellipsoid/packed.js";
import { enclose, verify } from "../../../src/index.js";
import { expectProven, stored } from "../../support/sets.js";
import { fixture } from "./fixture.js";
import { exactVertices, holdsAll } from "./oracle.js";
import { blurredSets, runs, shrunk } from "./sets.js";

describe("a proof by vertices", () => {
  test("holds the exact vertices of rounded and noisy rows, and passes", () =>
    fc.assert(
      fc.asyncProperty(blurredSets(), async (set) => {
        const result = stored(await enclose(set, { method: "exact", threads: 1 }));
        const vertices = exactVertices(set);
        expect(holdsAll(result.ellipsoid, vertices)).toBe(true);
        expect(result.lowerBound / result.ellipsoid.radius).toBeGreaterThan(1 - 1e-5);
        await expectProven(set, result);

        // Near the boundary either verdict may be right, but never a false one.
        for (const factor of [1 - 1e-8, 1 - 3e-8, 1 - 5e-8, 1 - 1e-7, 1 - 1e-4]) {
          const smaller = shrunk(result, factor);
          if (holdsAll(smaller.ellipsoid, vertices)) continue;
          expect((await verify(set, smaller)).valid).toBe(false);
        }
      }),
      runs(25),
    ));

  test.each(["hull-facets", "rounded-cross"])("passes on %s", async (name) => {
    const set = fixture(name);
    const result = stored(await enclose(set, { method: "exact" }));
    expect(result.status).toBe("optimal");
    expect(holdsAll(result.ellipsoid, exactVertices(set))).toBe(true);
    await expectProven(set, result);
  });

  test("passes for results that the first release stored", async () => {
    for (const { set, result } of fixture("released")) await expectProven(set, result);
  });
});

describe("a cloud", () => {
  const claim = (A, b, center) => ({
    format: 1,
    method: "exact",
    ellipsoid: {
      dimension: 2,
      rank: 2,
      center,
      shape: [
        [16 + 1e-12, 0],
        [0, 16 + 1e-12],
      ],
      A,
      b,
      radius: 1 / A[0][0],
      logVolume: logVolumeOf(2, 1 / A[0][0]),
    },
    certificate: { proofs: [{ type: "vertices" }] },
  });

  test.each([0, 2 ** 40])("is decided to the last bit, at %d from the origin", async (far) => {
    const disc = claim(
      [
        [0.25, 0],
        [0, 0.25],
      ],
      [-far / 4, 0],
      [far, 0],
    );
    const cloud = (y) => ({
      type: "points",
      points: [
        [far - 4, 0],
        [far + 4, 0],
        [far, y],
      ],
    });
    expect((await verify(cloud(4), disc)).valid).toBe(true);
    expect(await verify(cloud(4 + 2 ** -50), disc)).toMatchObject({
      valid: false,
      reason: "Point 2 lies outside the ellipsoid.",
    });
  });

  test("is checked in every sum of points, across strips", async () => {
    const random = createRandom(3);
    const cloud = (count) => ({
      type: "points",
      points: Array.from({ length: count }, () => [random.uniform(), random.uniform()]),
    });
    const set = { type: "sum", sets: [cloud(3), cloud(12_000), cloud(2)] };
    const result = stored(await enclose(set));
    await expectProven(set, result);
    set.sets[1].points[11_111] = [9, 9];
    expect((await verify(set, result)).reason).toMatch(/^Point \d \+ 11111 \+ \d lies outside/);
  });
});
