import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { createContext } from "../../src/core/context.js";
import { Pace } from "../../src/core/pace.js";
import { verify } from "../../src/index.js";
import { fromRows } from "../../src/linalg/matrix.js";
import { reach } from "../../src/reach/index.js";
import { sample } from "../../src/verify/tube/exponential.js";
import { integrators, springs } from "../reach/chains.js";
import { differenceFrom, sampled } from "../reach/oracle.js";
import { randomMatrix } from "../reach/truth.js";

const read = (path) => JSON.parse(readFileSync(path, "utf8"));
const copy = (value) => JSON.parse(JSON.stringify(value));
const scaled = (value, factor) => value.map((x) => (x.map ? scaled(x, factor) : factor * x));

const octagon = { ...read("examples/reach.json"), steps: 7 };
const chain = { ...read("test/fixtures/reach/two-masses.json"), steps: 6 };
const suspension = { ...read("examples/suspension.json"), steps: 10 };
const travel = { ...suspension, output: suspension.output.slice(0, 1) };
const tubes = {
  windows: [octagon, copy(await reach(octagon))],
  folds: [chain, copy(await reach(chain, { method: "copositive" }))],
  outputs: [suspension, copy(await reach(suspension))],
  interval: [travel, copy(await reach(travel))],
};

describe.each(Object.entries(tubes))("a tube with %s", (_, [system, tube]) => {
  const reasonAfter = async (edit) => {
    const forged = copy(tube);
    edit(forged, forged.ellipsoids.at(-1));
    return (await verify(system, forged)).reason;
  };

  it("is accepted", async () => {
    expect(await verify(system, tube)).toEqual({ valid: true, exact: false, steps: system.steps });
  });

  it.each([
    ["A", (_, e) => (e.A = scaled(e.A, 1 + 1e-6))],
    ["b", (_, e) => (e.b[0] += 1e-6)],
    ["shape", (_, e) => (e.shape = scaled(e.shape, 1 - 1e-6))],
    ["center", (_, e) => (e.center[0] += 1e-3 * Math.sqrt(e.shape[0][0]))],
    ["radius", (_, e) => (e.radius *= 0.999)],
    ["logVolume", (_, e) => (e.logVolume -= 0.001)],
    ["axes", (_, e) => (e.axes = e.shape)],
    ["order", (t) => t.ellipsoids.reverse()],
    ["length", (t) => t.ellipsoids.pop()],
    ["dt", (t) => (t.dt = 7)],
    ["proof", (t) => (t.proof.steps = [])],
  ])("is refused when its %s is edited", async (_, edit) => {
    expect(await reasonAfter(edit)).toEqual(expect.any(String));
  });

  it("is refused when a point with a wide thickness stands for a step", async () => {
    const asPoint = (tube, { center, dimension }) => {
      const thickness = center.map(() => 1e3);
      const point = { dimension, rank: 0, center, axes: [], thickness, radius: 0, logVolume: 0 };
      tube.ellipsoids.splice(-1, 1, point);
    };
    expect(await reasonAfter(asPoint)).toMatch(/more than rounding/);
  });

  it("is refused for a system that reaches slightly farther", async () => {
    expect((await verify({ ...system, B: scaled(system.B, 1.0001) }, tube)).reason).toMatch(/Step/);
  });
});

it.each([
  ["folds", (t) => (t.ellipsoids[1].axes = scaled(t.ellipsoids[1].axes, 0.999)), /Step 2/],
  ["folds", (t) => (t.ellipsoids[1].axes[0][0] += 1e-12), /Step 2.*thickness/],
  ["folds", (t) => (t.ellipsoids[1].shape = scaled(t.ellipsoids[1].shape, 0.999)), /shape/],
  ["folds", (t) => t.ellipsoids[2].thickness.fill(0), /Step 3/],
  ["folds", (t) => (t.proof.steps[4].folds[0].mix = []), /Step 5/],
  ["folds", (t) => (t.proof.steps[4].folds[0].mix[0][0] += 5), /orthonormal/],
  ["folds", (t) => t.proof.steps[5].weights.fill(0), /leave out/],
  ["folds", (t) => t.proof.steps[5].weights.fill(1), /count one twice/],
  ["folds", (t) => (t.proof.steps[5].weights[0] = -1), /neither 0/],
  ["folds", (t) => (t.proof.steps[5].roundingShare = -1), /share/],
  ["windows", (t) => t.proof.steps[3].joins[0].terms.fill(0), /Step 3/],
  ["windows", (t) => t.proof.steps[3].joins[0].terms.pop(), /Step 3/],
  ["windows", (t) => (t.proof.lemmas[0].result.ellipsoid.b[0] += 0.01), /Lemma 0/],
  ["windows", (t) => t.proof.lemmas.forEach(({ posed }) => posed?.frame.fill([0, 0])), /Step 1/],
  ["outputs", (t) => (t.bounds[4].upper[1] *= 1 - 1e-9), /Step 5.*bounds/],
  ["outputs", (t) => (t.proof.steps[3].weights = t.proof.steps[3].weights.with(-1, 0)), /passing/],
  ["interval", (t) => delete t.bounds, /bounds/],
  ["interval", (t) => delete t.proof, /no proof/],
])("refuses a forged tube with %s, case %#", async (name, edit, reason) => {
  const [system, tube] = copy(tubes[name]);
  edit(tube);
  expect((await verify(system, tube)).reason).toMatch(reason);
});

it("keeps a box beside listed inputs from doubling the parts of each window", async () => {
  const control = {
    type: "points",
    points: [
      [1, 1],
      [0.8, -1.5],
    ],
  };
  const system = { ...octagon, control, initial: { lower: [0, 0], upper: [1, 1] }, steps: 9 };
  const tube = await reach(system);
  const parts = tube.proof.lemmas.map(({ result }) => result.certificate.proofs.length);
  expect(Math.max(...parts)).toBe(64);
  expect((await verify(system, tube)).valid).toBe(true);
});

it("blames a flawed system, and not its tube", async () => {
  const [system, tube] = tubes.folds;
  await expect(verify({ ...system, B: [[1]] }, tube)).rejects.toMatchObject({
    code: "INVALID_INPUT",
  });
});

describe("a tube from before tubes had proofs", () => {
  const released = read("test/fixtures/reach/released.json");

  it.each([...released.true, ...released.false])(
    "is not valid, case %#",
    async ({ system, tube }) => {
      expect(await verify(system, tube)).toMatchObject({
        valid: false,
        reason: expect.stringMatching(/no proof. Run reach again/),
      });
    },
  );
});

it("refuses a join of so many unions that their parts would fill the memory", async () => {
  const corners = [
    [
      [0, 0],
      [1, 0],
    ],
    [
      [0, 1],
      [1, 2],
    ],
  ];
  const control = { type: "union", sets: corners.map((points) => ({ type: "points", points })) };
  const system = { ...octagon, control, steps: 1 };
  const tube = copy(await reach(system));
  const unit = [
    [1, 0],
    [0, 1],
  ];
  const many = (value) => new Array(40).fill(value);
  const posed = { frame: unit, maps: many(unit), origins: many([0, 0]) };
  const lemma = tube.proof.lemmas.push({ ...tube.proof.lemmas[0], posed }) - 1;
  tube.proof.steps[0].keep = 0;
  tube.proof.steps[1].joins = [{ lemma, terms: many(0) }];
  expect((await verify(system, tube)).reason).toMatch(/too many parts/);
});

it.each([
  ["a long chain", integrators(12), 0.001],
  ["stiff springs", springs(6, 100, 5), 0.5],
  ["a dense matrix", randomMatrix(5, 5, 1), 2],
  [
    "graded units",
    [
      [0, 1e13, 0],
      [0, 0, 1e-12],
      [0, 0, -1],
    ],
    0.5,
  ],
])("the exponential's enclosure holds that of %s closely", async (_, A, dt) => {
  const { transition, hold } = await sample(fromRows(A), dt, new Pace(createContext()));
  const truth = sampled(A, dt);
  for (const [{ middle, radius }, rows] of [
    [transition.interval, truth.transition],
    [hold, truth.hold],
  ]) {
    rows.flat().forEach((entry, e) => {
      expect(differenceFrom(entry, middle.data[e])).toBeLessThanOrEqual(radius.data[e]);
      expect(radius.data[e]).toBeLessThanOrEqual(1e-9 * Math.abs(middle.data[e]));
    });
  }
});
