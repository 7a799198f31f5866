import { readdirSync, readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { createRandom } from "../../src/core/random.js";
import { verify } from "../../src/index.js";
import { reach } from "../../src/reach/index.js";
import { chains, discretised, integrators, simulate } from "./chains.js";
import { boundGaps, falseFields, reachableSets } from "./oracle.js";
import { randomMatrix } from "./truth.js";

const METHODS = ["best", "copositive"];
const runs = (usual) => ({ numRuns: Number(process.env.LOEWNER_TEST_RUNS ?? usual) });
const UNIT_INTERVAL = { control: { lower: [-1], upper: [1] }, controls: [[-1], [1]] };

/** Complete, true in exact arithmetic, kind to trajectories in doubles, and accepted by `verify`. */
async function expectSound(system, vertices, method) {
  const tube = await reach(system, { method });
  expect(tube.status, tube.warnings.join()).toBe("complete");
  const sets = [...reachableSets(system, vertices)];
  sets.forEach((hulls, k) => {
    if (k > 13 && k % 7 !== 0 && k < system.steps - 1) return;
    expect(falseFields(hulls, tube.ellipsoids[k]), `step ${k + 1}`).toEqual([]);
    if (!tube.bounds) return;
    const size = Math.max(
      ...tube.bounds.flatMap(({ lower, upper }) => [...lower, ...upper]).map(Math.abs),
    );
    for (const gap of boundGaps(hulls, tube.bounds[k])) {
      expect(gap).toBeGreaterThanOrEqual(0);
      expect(gap).toBeLessThan(1e-6 * size);
    }
  });
  const random = createRandom(1);
  const picks = [(list) => list[0], (list) => list.at(-1)];
  picks.push((list) => list[Math.floor(random.uniform() * list.length)]);
  for (const pick of system.dt ? [] : picks) {
    const outside = simulate(system, vertices, pick).findIndex(
      (x, k) => !tube.ellipsoids[k].contains(x),
    );
    expect(outside).toBe(-1);
  }
  expect((await verify(system, JSON.parse(JSON.stringify(tube)))).reason).toBeUndefined();
}

describe.each(METHODS)("%s", (method) => {
  const small = readdirSync("test/fixtures/reach").filter(
    (name) => !/polytope|released/.test(name),
  );
  it.each(small)("encloses %s", async (name) => {
    const system = JSON.parse(readFileSync(`test/fixtures/reach/${name}`, "utf8"));
    await expectSound(system, UNIT_INTERVAL, method);
  });

  it("encloses the states of chains", async () => {
    const property = fc.asyncProperty(chains, ({ system, vertices }) =>
      expectSound(system, vertices, method),
    );
    await fc.assert(property, { ...runs(8), endOnFailure: true });
  });

  it("gives the exact ranges of chains' outputs", async () => {
    const outputs = fc.integer({ min: 1, max: 3 });
    const property = fc.asyncProperty(chains, outputs, ({ system, vertices, units, seed }, p) => {
      const rows = randomMatrix(p, units.length, seed + 1);
      const output = rows.map((row) => row.map((value, k) => value * units[k]));
      return expectSound({ ...system, output }, vertices, method);
    });
    await fc.assert(property, { ...runs(8), endOnFailure: true });
  });
});

it("has an oracle that notices an ellipsoid that is slightly too small", async () => {
  const system = {
    ...discretised(integrators(3), 0.1, 2),
    control: UNIT_INTERVAL.control,
    steps: 3,
  };
  const [, flat, solid] = JSON.parse(JSON.stringify((await reach(system)).ellipsoids));
  const [, two, three] = reachableSets(system, UNIT_INTERVAL);
  const scaled = (rows, factor) => rows.map((row) => row.map((value) => factor * value));
  const shrunk = { A: scaled(solid.A, 1 + 1e-7), shape: scaled(solid.shape, 1 - 1e-7) };
  expect(falseFields(three, { ...solid, ...shrunk }).sort()).toEqual(["A and b", "shape"]);
  expect(falseFields(two, { ...flat, axes: scaled(flat.axes, 1 - 1e-7) })).toContain("axes");
  const thickness = flat.thickness.map((size) => size / 1e6);
  expect(falseFields(two, { ...flat, thickness })).toEqual(["thickness"]);
});
