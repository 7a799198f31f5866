import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { describeFrame } from "../../src/certificate/frame.js";
import { createContext } from "../../src/core/context.js";
import { packagePath } from "../../src/core/package-root.js";
import { enclose, inscribe, verify } from "../../src/index.js";
import { readSet } from "../../src/io/index.js";
import { prepareBody } from "../../src/prepare/body.js";
import { readBody } from "../../src/sets/read-set.js";
import { checkFrame } from "../../src/verify/hull/frame.js";
import { expectClose, expectProven, gaussian, identity, range, stored } from "../support/sets.js";
import {
  add,
  atMost,
  ExactPolytope,
  fraction,
  over,
  size,
  subtract,
  times,
  toNumber,
  total,
} from "./exact-polytope.js";
import { networks, withBoundRows } from "./networks.js";

const runs = (count) => ({
  numRuns: Number(process.env.LOEWNER_TEST_RUNS ?? count),
  endOnFailure: true,
});
const exactDot = (row, x) => total(row.map((a, k) => times(fraction(a), x[k])));
const negate = (x) => x.map((value) => 0 - value);

/** The true rank, and the vertices that are farthest along each coordinate and some random directions. */
function truthOf(rows) {
  const exact = new ExactPolytope(rows);
  if (exact.isEmpty) return undefined;
  const units = identity(rows.S[0].length);
  const directions = [...units, ...units.map(negate), ...gaussian(1).matrix(4, units.length)];
  const vertices = directions.map((direction) => exact.farthest(direction)!);
  const fixed = units.filter((_, k) => atMost(vertices[k][k], vertices[units.length + k][k]));
  const S = [...rows.equalities.S, ...fixed];
  const rank = new ExactPolytope({ S: [], t: [], equalities: { S, t: S.map(() => 0) } }).freedom;
  return { rank, directions, vertices };
}

/** direction·x ≤ direction·center + ‖axes·direction‖ + |direction|·thickness */
function isWithinSupport({ center, axes, thickness }, direction, x) {
  const offset = exactDot(
    direction,
    x.map((value, k) => subtract(value, fraction(center[k]))),
  );
  const excess = subtract(offset, exactDot(direction.map(Math.abs), thickness.map(fraction)));
  const along = axes.map((axis) => exactDot(axis, direction.map(fraction)));
  return excess[0] <= 0n || atMost(times(excess, excess), total(along.map((a) => times(a, a))));
}

/** x is L·[v; 1] for an L within the frame's radius, with v from the free coordinates. */
function isInFrame({ rank, free, high, low, radius }, x) {
  const entry = (A, k, l) => fraction(A.data[k * (rank + 1) + l]);
  const z = [...range(rank).map(() => fraction(0)), fraction(1)];
  const rowTimesZ = (A, k) => total(z.map((value, l) => times(entry(A, k, l), value)));
  for (let l = rank - 1; l >= 0; l--) {
    z[l] = over(subtract(x[free[l]], rowTimesZ(high, free[l])), entry(high, free[l], l));
  }
  return x.every((value, k) => {
    const miss = subtract(value, add(rowTimesZ(high, k), rowTimesZ(low, k)));
    return atMost(size(miss), total(z.map((part, l) => times(entry(radius, k, l), size(part)))));
  });
}

describe("generated flux networks, against exact arithmetic", () => {
  test("the rank is exact, and the proven ellipsoid holds the vertices", () =>
    fc.assert(
      fc.asyncProperty(networks(12), async (set) => {
        const truth = truthOf(withBoundRows(set));
        if (!truth)
          return void (await expect(enclose(set)).rejects.toHaveProperty("code", "EMPTY_SET"));
        const result = await enclose(set);
        expect(result).toMatchObject({ status: "optimal", ellipsoid: { rank: truth.rank } });
        await expectProven(set, result, [false]);
        const ellipsoid = stored(result.ellipsoid);
        truth.vertices.forEach((x, i) => {
          expect(isWithinSupport(ellipsoid, truth.directions[i], x)).toBe(true);
          expect(result.ellipsoid.contains(x.map(toNumber), 1e-6)).toBe(true);
        });
        expect((await verify(set, await inscribe(set), { inner: true })).valid).toBe(true);
      }),
      runs(60),
    ));

  test("the rows that are kept are the facets", () =>
    fc.assert(
      fc.asyncProperty(networks(7), async (set) => {
        const rows = withBoundRows(set);
        fc.pre(!new ExactPolytope(rows).isEmpty);
        const { rowIndex, flatness } = await prepareBody(readBody(rows, ""), createContext());
        const tight = flatness!.hullRows.filter((j) => j < rows.t.length);
        const equalities = {
          S: [...rows.equalities.S, ...tight.map((j) => rows.S[j])],
          t: [...rows.equalities.t, ...tight.map((j) => rows.t[j])],
        };
        const isImplied = (j) => {
          const others = rowIndex.filter((i) => i !== j);
          const [S, t] = [rows.S, rows.t].map((part) => others.map((i) => part[i]));
          const x = new ExactPolytope({ S, t, equalities }).farthest(rows.S[j]);
          return x && atMost(exactDot(rows.S[j], x), fraction(rows.t[j]));
        };
        expect(range(rows.t.length).filter((j) => !isImplied(j))).toEqual(rowIndex);
      }),
      runs(40),
    ));

  test("the checked frame reaches every vertex", () =>
    fc.assert(
      fc.asyncProperty(networks(6), async (set) => {
        const truth = truthOf(withBoundRows(set));
        fc.pre(truth !== undefined);
        const [body, context] = [readBody(set, ""), createContext()];
        const round = await prepareBody(body, context);
        const frame = await checkFrame(body, stored(describeFrame(round, round)), "frame", context);
        for (const x of truth!.vertices.slice(-4)) expect(isInFrame(frame, x)).toBe(true);
        expect(Math.max(...frame.radius.data)).toBeLessThan(1e-12);
      }),
      runs(25),
    ));

  test("the rows that an empty network names conflict with its equalities", () =>
    fc.assert(
      fc.asyncProperty(networks(8), async (set) => {
        const rows = withBoundRows({ ...set, lower: set.lower.map((x, k) => (k < 3 ? 5 : x)) });
        fc.pre(new ExactPolytope(rows).isEmpty);
        const { code, details } = await enclose(rows).catch((error) => error);
        expect(code).toBe("EMPTY_SET");
        const [S, t] = [rows.S, rows.t].map((part) => details.rows.map((j) => part[j]));
        expect(new ExactPolytope({ ...rows, S, t }).isEmpty).toBe(true);
      }),
      runs(20),
    ));
});

const fixture = (name) => packagePath("test", "fixtures", "flux", name);

test.each(JSON.parse(readFileSync(fixture("expected.json"), "utf8")))("$file", async (known) => {
  const { set } = await readSet(fixture(known.file));
  const [outer, inner] = [await enclose(set), await inscribe(set)];
  expect(outer).toMatchObject({ status: "optimal", ellipsoid: { rank: known.rank } });
  if (known.radius) expectClose(outer.ellipsoid.radius, known.radius);
  if (known.inscribedRadius) expectClose(inner.ellipsoid.radius, known.inscribedRadius);
  await expectProven(set, outer, [false]);
});
