import fc from "fast-check";
import { expect, test } from "vitest";
import { enclose, inscribe, verify } from "../../src/index.js";
import { seeds, stored } from "../support/sets.js";
import { awkwardSet, FAMILY_NAMES } from "./awkward-sets.js";
import { scaled } from "./forge.js";
import { falseClaim, liesInside, logRadiusOf } from "./oracle.js";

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
      ellipsoid.thickness?.forEach((distance, k) => {
        const extent = Math.hypot(...ellipsoid.axes.map((axis) => axis[k]));
        expect(distance).toBeLessThanOrEqual(1e-11 * (Math.abs(ellipsoid.center[k]) + extent));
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
