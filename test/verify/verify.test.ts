import { readdirSync, readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  enclose,
  inscribe,
  intersection,
  points,
  randomPolytope,
  union,
  unitCube,
  verify,
} from "../../src/index.js";
import { EXACT } from "../../src/verify/dyadic.js";
import { fromRows } from "../../src/linalg/matrix.js";
import { ball, box, gaussian, polytopes, seeds, stored } from "../support/sets.js";
import { scaled } from "./forge.js";

const times = (A, factor) => A.map((row) => row.map((value) => factor * value));

async function expectRefused(set, result, words = "") {
  for (const exact of [false, true]) {
    expect(await verify(set, result, { exact })).toMatchObject({
      valid: false,
      reason: expect.stringContaining(words),
    });
  }
}

describe("verify", () => {
  test("rejects an ellipsoid shrunk by 0.1 %, whatever the proof", () =>
    fc.assert(
      fc.asyncProperty(
        polytopes(4),
        fc.constantFrom("copositive", "exact", "smvie", "ktt", "sprocedure"),
        async (set, method) => {
          const result = await enclose(set, { method });
          expect((await verify(set, scaled(result, 1))).valid).toBe(true);
          await expectRefused(set, scaled(result, 0.999));
        },
      ),
      { numRuns: 25 },
    ));

  test.each([
    ["points", points(gaussian(1).matrix(30, 3))],
    ["an intersection", intersection(unitCube(2), ball([0.2, 0.3], 0.8))],
    ["a union", union(unitCube(2), ball([2, 0], 1))],
    ["a flat box", box([0, 0, 1], [1, 2, 1])],
  ])("rejects a shrunk ellipsoid around %s", async (_, set) => {
    await expectRefused(set, scaled(await enclose(set), 0.999));
  });

  test("rejects a tampered multiplier", () =>
    fc.assert(
      fc.asyncProperty(polytopes(), fc.constantFrom(0, 0.99, 1.01, -1), async (set, factor) => {
        const result = stored(await enclose(set));
        const term = result.certificate.proofs[0].terms.findLast(
          ({ weights }) => weights.length > 0,
        );
        const largest = term.weights.indexOf(Math.max(...term.weights));
        fc.pre(
          result.certificate.proofs[0].terms.every(
            (other) => other === term || other.weights.length === 0,
          ),
        );
        term.weights[largest] *= factor;
        await expectRefused(set, result);
      }),
      { numRuns: 20 },
    ));

  const set = randomPolytope(3, 6, 2);
  test.each([
    ["shape alone", (r) => (r.ellipsoid.shape = times(r.ellipsoid.shape, 0.998)), "shape"],
    ["center alone", (r) => (r.ellipsoid.center[0] += 1e-3), "center"],
    ["radius alone", (r) => (r.ellipsoid.radius *= 0.999), "radius"],
    ["logVolume alone", (r) => (r.ellipsoid.logVolume -= 0.01), "logVolume"],
    ["no certificate", (r) => delete r.certificate, "certificate"],
    ["no proofs", (r) => (r.certificate.proofs = []), "proofs"],
    [
      "a row that does not exist",
      (r) => (r.certificate.proofs[0].terms[0].pairs[0][0] = 99),
      "row",
    ],
    [
      "a singular frame",
      (r) =>
        (r.certificate.frames = [{ origin: r.ellipsoid.center, basis: times(r.ellipsoid.A, 0) }]),
      "does not prove",
    ],
    ["a raised lower bound", (r) => (r.lowerBound *= 1.001), "lowerBound"],
    [
      "a witness outside the set",
      (r) => (r.certificate.lowerBound.points[0][0] += 2),
      "not in the set",
    ],
  ])("rejects %s", async (_, tamper, words) => {
    const result = stored(await enclose(set, { lowerBound: true }));
    tamper(result);
    await expectRefused(set, result, words);
  });

  test("rejects the result of a smaller set, and a thin set passed off as flat", async () => {
    await expectRefused(box([0, 0], [1, 1.001]), await enclose(unitCube(2)));
    await expectRefused(box([0, 0, 1], [1, 2, 1 + 1e-7]), await enclose(box([0, 0, 1], [1, 2, 1])));
    await expectRefused(
      points([
        [0, 0],
        [1, 1],
        [0.5, 0.5 + 1e-7],
      ]),
      await enclose(
        points([
          [0, 0],
          [1, 1],
        ]),
      ),
    );
    await expectRefused(unitCube(3), await enclose(unitCube(2)), "dimension");
  });

  test("rejects a vertex proof for a set that has lost a facet", async () => {
    const result = await enclose(set, { method: "exact" });
    expect(result.certificate.proofs).toEqual([{ type: "vertices" }]);
    await expectRefused({ S: set.S.slice(0, 5), t: set.t.slice(0, 5) }, result);
  });

  test("tells an inscribed ellipsoid from an enclosing one", async () => {
    const inner = await inscribe(set);
    await expectRefused(set, inner, "inscribed");
    expect((await verify(set, scaled(inner, 1.001), { inner: true })).valid).toBe(false);
  });

  test("never throws anything else on a damaged result", async () => {
    const good = stored(
      await enclose(intersection(set, ball([0.5, 0.5, 0.5], 0.6)), { lowerBound: true }),
    );
    const paths = (value, path = []) =>
      value && typeof value === "object"
        ? Object.keys(value)
            .slice(0, 12)
            .flatMap((key) => [[...path, key], ...paths(value[key], [...path, key])])
        : [];
    await fc.assert(
      fc.asyncProperty(
        fc.constantFrom(...paths(good)),
        fc.oneof(fc.jsonValue({ maxDepth: 1 }), fc.constantFrom(1e308, -1, 1e9)),
        async (path, junk) => {
          const result = stored(good);
          path.slice(0, -1).reduce((value, key) => value[key], result)[path.at(-1)] = junk;
          const outcome = await verify(intersection(set, ball([0.5, 0.5, 0.5], 0.6)), result).catch(
            (error) => error,
          );
          expect(outcome.name ?? typeof outcome.valid).toMatch(/^(LoewnerError|boolean)$/);
        },
      ),
      { numRuns: 300 },
    );
  });

  test("imports nothing from preparation, the methods or the solvers", () => {
    const folder = new URL("../../src/verify/", import.meta.url);
    // These ask a solver for vertices or far points, and do not take its word for them.
    const searching = ["vertices/polytope.ts", "tube/unproven.ts"];
    for (const name of readdirSync(folder, { recursive: true })) {
      if (!name.endsWith(".ts") || searching.includes(name)) continue;
      expect(readFileSync(new URL(name, folder), "utf8")).not.toMatch(
        /^import (?!type)[^;]*from "(\.\.\/)+(prepare|forms|bounds|methods|model|solvers)\//m,
      );
    }
  });
});

describe("exact arithmetic", () => {
  const of = (rows) => EXACT.of(fromRows(rows));

  test("decides definiteness by the last bit", () => {
    const nothing = of([
      [0, 0],
      [0, 0],
    ]);
    expect(
      EXACT.exceeds(
        of([
          [1, 1],
          [1, 1 + 2 ** -52],
        ]),
        nothing,
      ),
    ).toBe(true);
    expect(
      EXACT.exceeds(
        of([
          [1, 1],
          [1, 1],
        ]),
        nothing,
      ),
    ).toBe(false);
    expect(
      EXACT.exceeds(
        of([
          [1, 1],
          [1, 1 - 2 ** -53],
        ]),
        nothing,
      ),
    ).toBe(false);
  });

  test("compares norms by the last bit", () => {
    expect(
      EXACT.firstLongRow(
        of([
          [3, 4, 0],
          [3, 4, 5e-324],
        ]),
        () => 5,
      ),
    ).toBe(1);
  });

  test("keeps every double, and loses nothing in a sum", () =>
    fc.assert(
      fc.property(fc.double({ noNaN: true, noDefaultInfinity: true }), seeds, (x, seed) => {
        const [y] = gaussian(seed).vector(1);
        const total = EXACT.multiply(of([[x, y, -x]]), of([[1], [1], [1]]));
        expect(EXACT.approximate(total).data[0]).toBe(y);
        expect(EXACT.approximate(of([[x]])).data[0]).toBe(x + 0);
      }),
    ));
});
