import fc from "fast-check";
import { expect, test } from "vitest";
import { enclose, inscribe, verify } from "../../src/index.js";
import { expectProven, gaussian, multiply, seeds, stored, transpose } from "../support/sets.js";
import { awkwardSet, FAMILY_NAMES } from "./awkward-sets.js";
import { scaled } from "./forge.js";
import { falseClaim, liesInside, logRadiusOf } from "./oracle.js";
import * as q from "./rational.js";

const numRuns = Number(process.env.LOEWNER_TEST_RUNS ?? 6);

test.each(FAMILY_NAMES)("answers and verdicts agree with exact fractions: %s", (family) =>
  fc.assert(
    fc.asyncProperty(seeds, async (seed) => {
      const { set, method, points, draw } = awkwardSet(family, seed);
      const inner = method === "inscribe";
      const options = { method, ...(method === "best" && { tolerance: 1e-2 }) };
      const result = stored(await (inner ? inscribe(set) : enclose(set, options)));
      const isTrue = (ellipsoid) =>
        inner ? !ellipsoid.A || liesInside(ellipsoid, set) : !falseClaim(ellipsoid, points);

      const { ellipsoid } = result;
      expect(isTrue(ellipsoid)).toBe(true);
      expect(Math.log(ellipsoid.radius)).toBeCloseTo(logRadiusOf(ellipsoid), 7);
      // A flat input ellipsoid is read as equalities, which carry a far coordinate's rounding to the rest.
      const share = ["ellipsoid", "sum"].includes(family) ? 1e-7 : 1e-11;
      ellipsoid.thickness?.forEach((distance, k) => {
        const extent = Math.hypot(...ellipsoid.axes.map((axis) => axis[k]));
        expect(distance).toBeLessThanOrEqual(share * (Math.abs(ellipsoid.center[k]) + extent));
      });
      for (const exact of [false, true]) {
        const verdict = await verify(set, result, { exact, inner });
        expect(verdict, verdict.reason).toMatchObject({ valid: true, exact });
      }

      // From far beyond the answer's margin to well within it.
      const forged = scaled(result, 1 + (inner ? 1 : -1) * 10 ** (-4 - 8 * draw.uniform()));
      const { valid } = await verify(set, forged, { inner });
      expect(!valid || isTrue(forged.ellipsoid)).toBe(true);
    }),
    { numRuns, endOnFailure: true },
  ),
);

test("a singular shape that was rounded is enclosed with its true width", () =>
  fc.assert(
    fc.asyncProperty(seeds, fc.integer({ min: 1, max: 3 }), async (seed, rank) => {
      const draw = gaussian(seed);
      const G = draw.matrix(4, rank).map((row, k) => row.map((x) => x * 100 ** k));
      const ellipsoid = {
        type: "ellipsoid",
        center: draw.vector(4),
        shape: multiply(G, transpose(G)),
      };
      for (const set of [ellipsoid, { type: "sum", sets: [ellipsoid, ellipsoid] }]) {
        const result = await enclose(set);
        expect([result.status, result.ellipsoid.rank]).toEqual(["optimal", rank]);
        await expectProven(set, result);
      }
      // Along any direction a, the shape reaches √(aᵀ·shape·a).
      const { center, axes, thickness } = (await enclose(ellipsoid)).ellipsoid;
      const normal = G.map((_, k) => +(k === rank));
      const weights = q.solve(q.matrix(transpose(G.slice(0, rank))), q.vector(G[rank]));
      const a = q.difference(q.vector(normal), [
        ...weights,
        ...q.vector(normal.slice(rank).fill(0)),
      ]);
      const reach = Math.sqrt(
        Math.max(0, q.rough(q.dot(a, q.apply(q.matrix(ellipsoid.shape), a)))),
      );
      const shift = q.rough(q.dot(a, q.difference(q.vector(center), q.vector(ellipsoid.center))));
      const covered = Math.hypot(...q.apply(q.matrix(axes), a).map(q.rough));
      expect(reach).toBeLessThanOrEqual(
        shift + covered + q.rough(q.dot(a.map(q.size), q.vector(thickness))),
      );
    }),
    { numRuns, endOnFailure: true },
  ));
