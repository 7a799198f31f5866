import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { enclose, points, polytope, unitCube, verify, zonotope } from "../../src/index.js";
import { reach } from "../../src/reach/index.js";
import { dot, extremeStates, randomMatrix } from "./truth.js";

const METHODS = ["best", "copositive"];
const octagon = JSON.parse(readFileSync("examples/reach.json", "utf8"));
const OCTAGON = [-1, 1].flatMap((x) =>
  [-1, 1].flatMap((y) => [
    [x, 0.4 * y],
    [0.4 * x, y],
  ]),
);
const interval = (low, high) => polytope([[1], [-1]], [high, -low]);
const triangle = polytope(
  [
    [-1, 0],
    [0, -1],
    [1, 1],
  ],
  [0, 0, 1],
);
const TRIANGLE = [
  [0, 0],
  [1, 0],
  [0, 1],
];
const SQUARE = [...TRIANGLE, [1, 1]];
const I2 = octagon.B;
const single = (A, steps, low = -1) => ({
  system: { A, B: A.map((_, k) => [+(k === A.length - 1)]), control: interval(low, 1), steps },
  truth: { controls: [[low], [1]] },
});

/** Runs a system, and checks its certificates and its extreme trajectories at every `stride`-th step. */
async function checked({ system, truth }, options = {}, stride = 1) {
  const result = await reach(system, { ...options, certificates: true });
  const { steps, lemmas } = JSON.parse(JSON.stringify(result)).certificates;
  expect(result.status).toBe("complete");
  expect((await verify(system, JSON.parse(JSON.stringify(result)))).reason).toBeUndefined();
  expect(steps).toHaveLength(system.steps);
  for (const { set, result } of lemmas) expect((await verify(set, result)).reason).toBeUndefined();
  for (let step = system.steps; step > 0; step -= stride) {
    const [ellipsoid, link] = [result.ellipsoids[step - 1], steps[step - 1]];
    expect(link.result.ellipsoid.shape).toEqual(JSON.parse(JSON.stringify(ellipsoid.shape)));
    expect((await verify(link.set, link.result)).reason).toBeUndefined();
    const states = extremeStates({ ...system, ...truth }, step, ellipsoid, 24);
    expect(Math.max(...states.map((x) => ellipsoid.gauge(x)))).toBeLessThanOrEqual(1 + 1e-9);
  }
  return result.ellipsoids;
}

/** The radius around some reachable states, which no valid answer is below. */
async function leastRadius({ system, truth }, around) {
  const states = extremeStates({ ...system, ...truth }, system.steps, around, 600);
  return (await enclose(points(states))).ellipsoid.radius;
}

describe("the octagon", () => {
  const example = { system: octagon, truth: { controls: OCTAGON } };

  it("follows the paper's recursion", async () => {
    expect((await checked(example, { method: "copositive" }))[9].radius).toBeCloseTo(10.83397, 4);
  });

  it("is within 1 % of exact by default", async () => {
    const { radius } = (await checked(example))[9];
    expect(radius).toBeGreaterThan(8.16164);
    expect(radius).toBeLessThan(1.01 * 8.16164);
  });

  it("has proofs that hold in exact arithmetic", async () => {
    for (const { set, result } of (await reach(octagon, { certificates: true })).certificates.steps)
      expect(await verify(set, result, { exact: true })).toMatchObject({ valid: true });
  });

  it("runs as an example", () => {
    const printed = execFileSync(process.execPath, ["examples/reach.mjs"], { encoding: "utf8" });
    expect(printed).toMatch(/10 +8\.\d+ +10\.8339/);
  });
});

describe("best", () => {
  it.each([
    ["a rotation", single(octagon.A, 40), 1.1],
    [
      "a double integrator",
      single(
        [
          [1, 0.1],
          [0, 1],
        ],
        40,
      ),
      1.1,
    ],
    [
      "a saddle",
      single(
        [
          [1.1, 0.3],
          [0, 0.7],
        ],
        40,
      ),
      1.1,
    ],
    [
      "an integrator beside a stable mode, for long",
      single(
        [
          [1, 1],
          [0, 0.5],
        ],
        260,
        0.5,
      ),
      1.2,
    ],
    [
      "a slow rotation off the origin, for long",
      single(
        [
          [1, -0.05],
          [0.05, 0.998],
        ],
        260,
        0.5,
      ),
      1.2,
    ],
  ])("stays near the truth with one control: %s", async (_, example, ratio) => {
    const last = (await checked(example, {}, Math.ceil(example.system.steps / 11))).at(-1);
    expect(last.radius / (await leastRadius(example, last))).toBeLessThan(ratio);
  });

  it("keeps its centre when large inputs fill the history", async () => {
    const spread = Array.from({ length: 60 }, (_, k) => [Math.cos(k) / 60, Math.sin(k) / 60]);
    const disturbance = zonotope([0, 0], spread);
    const { ellipsoids } = await reach({
      A: I2,
      B: I2,
      control: points([
        [5, 5],
        [7, 5],
      ]),
      disturbance,
      steps: 30,
    });
    ellipsoids.forEach(({ center }, k) => expect(center[0]).toBeCloseTo(6 * (k + 1), 2));
  });

  it("is never worse than the recursion", async () => {
    const sets = [
      [triangle, TRIANGLE],
      [unitCube(2), SQUARE],
      [octagon.control, OCTAGON],
    ];
    const property = fc.asyncProperty(
      fc.nat(1e6),
      fc.integer({ min: 2, max: 4 }),
      fc.constantFrom(...sets),
      async (seed, K, [control, controls]) => {
        const [A, B] = [randomMatrix(K, K, seed, 0.6), randomMatrix(K, 2, seed + 1)];
        const example = { system: { A, B, control, steps: 7 }, truth: { controls } };
        const best = await checked(example);
        (await checked(example, { method: "copositive" })).forEach(({ radius }, k) =>
          expect(best[k].radius).toBeLessThanOrEqual(radius * (1 + 1e-5)),
        );
      },
    );
    await fc.assert(property, { numRuns: 6 });
  });

  it("weights two segments equally however thin their plane lies in many states", async () => {
    const [first, second] = randomMatrix(2, 10, 3);
    const generators = [first, first.map((x, k) => (k < 5 ? x * (1 + 1e-7 * k) : second[k]))];
    const A = first.map((_, i) => first.map((_, j) => +(i === j)));
    const system = {
      A,
      B: A,
      control: zonotope(
        first.map(() => 0),
        generators,
      ),
      steps: 1,
    };
    const [{ rank, radius }] = (await reach(system)).ellipsoids;
    const [[a, b], [, c]] = generators.map((x) => generators.map((y) => dot(x, y)));
    expect(rank).toBe(2);
    expect(radius).toBeCloseTo(Math.SQRT2 * (a * c - b * b) ** 0.25, 5);
  });

  it("handles 24 states", async () => {
    const [A, B] = [randomMatrix(24, 24, 1, 0.2), randomMatrix(24, 2, 2)];
    const system = { A, B, control: unitCube(2), steps: 40 };
    const ellipsoids = await checked({ system, truth: { controls: SQUARE } }, {}, 6);
    expect(ellipsoids.slice(0, 13).map(({ rank }) => rank)).toEqual([
      2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 24,
    ]);
  });

  it("verifies in mixed units, far from the origin, and with a singular A", async () => {
    const property = fc.asyncProperty(fc.nat(1e6), async (seed) => {
      const units = [1e4, 1e-4, 1, 1e2];
      const rows = randomMatrix(3, 4, seed, 0.6);
      const A = [...rows, rows[0]].map((row, i) => row.map((x, j) => (x * units[i]) / units[j]));
      const B = randomMatrix(4, 1, seed + 1).map(([x], i) => [x * units[i]]);
      const system = { A, B, control: interval(1e5, 1e5 + 1), steps: 30 };
      await checked({ system, truth: { controls: [[1e5], [1e5 + 1]] } }, {}, 3);
    });
    await fc.assert(property, { numRuns: 4 });
  });

  it("verifies where the states are too thin for doubles", async () => {
    const { system } = single(
      [
        [1.25, 0.75],
        [0.75, 1.25],
      ],
      70,
    );
    for (const { set, result } of (await reach(system, { certificates: true })).certificates.steps)
      expect((await verify(set, result)).reason).toBeUndefined();
  });
});

describe.each(METHODS)("%s", (method) => {
  it("adds the radii of balls", async () => {
    const ball = (r) => ({
      type: "ellipsoid",
      center: [0, 0],
      shape: [
        [r * r, 0],
        [0, r * r],
      ],
    });
    const A = [
      [0, -0.5],
      [0.5, 0],
    ];
    const system = {
      A,
      B: I2,
      control: ball(1),
      disturbance: ball(0.5),
      initial: ball(8),
      steps: 4,
    };
    (await reach(system, { method })).ellipsoids.forEach(({ radius }, k) =>
      expect(radius).toBeCloseTo(3 + 5 / 2 ** (k + 1), 4),
    );
  });

  it("gives flat early steps for a shift register", async () => {
    const ellipsoids = await checked(
      single(
        [
          [0, 1, 0],
          [0, 0, 1],
          [0, 0, 0],
        ],
        5,
      ),
      { method },
    );
    expect(ellipsoids.map(({ rank }) => rank)).toEqual([1, 2, 3, 3, 3]);
  });

  it("collapses to a point when nothing is steered", async () => {
    const A = [
      [0.3, -0.9],
      [0.1, -0.3],
    ];
    const system = { A, B: [[0], [0]], control: interval(-1, 1), initial: unitCube(2), steps: 3 };
    const { ellipsoids } = await reach(system, { method });
    expect(ellipsoids[0].rank).toBe(1);
    expect(ellipsoids[2].radius).toBeLessThan(1e-14);
  });

  it("takes time-varying parts as functions and as lists", async () => {
    const A = (k) => randomMatrix(2, 2, k + 1, 0.7);
    const B = (k) => (k % 2 ? I2 : [[1], [k]]);
    const control = (k) => (k % 2 ? triangle : interval(1, 2));
    const [initials, disturbances] = [
      [
        [3, 3],
        [4, 5],
      ],
      [
        [0, 0],
        [0.1, 0.2],
      ],
    ];
    const fixed = { initial: points(initials), disturbance: points(disturbances), steps: 8 };
    const truth = { controls: (k) => (k % 2 ? TRIANGLE : [[1], [2]]), initials, disturbances };
    const ellipsoids = await checked({ system: { A, B, control, ...fixed }, truth }, { method });
    const list = (at) => Array.from({ length: 8 }, (_, k) => at(k));
    const listed = await reach(
      { A: list(A), B: list(B), control: list(control), ...fixed },
      { method },
    );
    expect(listed.ellipsoids).toEqual(ellipsoids);
  });

  it("takes unions, sums and images as controls", async () => {
    const moved = {
      type: "image",
      C: [
        [1, 1],
        [0, 1],
      ],
      d: [2, 0],
      set: unitCube(2),
    };
    const either = { type: "union", sets: [triangle, points([[-1, -1]])] };
    const controls = SQUARE.flatMap(([x, y]) =>
      [...TRIANGLE, [-1, -1]].map(([u, v]) => [x + y + 2 + u, y + v]),
    );
    const system = { ...octagon, control: { type: "sum", sets: [moved, either] }, steps: 5 };
    await checked({ system, truth: { controls } }, { method });
  });

  it("keeps the steps before an overflow", async () => {
    const result = await reach(single([[1e30]], 20).system, { method });
    expect(result.status).toBe("truncated");
    expect(result.ellipsoids.at(-1).radius / 1e120).toBeCloseTo(1, 4);
    expect(result.warnings.at(-1)).toMatch(/after step 5 of 20. The states grow beyond/);
  });

  it("keeps the steps before a stop", async () => {
    const controller = new AbortController();
    const onProgress = ({ iteration }) => iteration === 3 && controller.abort();
    const result = await reach(octagon, { method, stop: controller.signal, onProgress });
    expect(result.status).toBe("truncated");
    expect(result.warnings.at(-1)).toBe("Stopped after step 3 of 10. The run was stopped.");
    expect(await verify(octagon, result)).toMatchObject({ valid: true, steps: 3 });
  });

  it("completes with a large polytope as its control", async () => {
    const system = JSON.parse(readFileSync("test/fixtures/reach/polytope-control-30.json", "utf8"));
    const result = await reach({ ...system, steps: 3 }, { method });
    expect(await verify({ ...system, steps: 3 }, result)).toMatchObject({ valid: true, steps: 3 });
  });

  it("stops on a signal", async () => {
    const controller = new AbortController();
    const options = { method, signal: controller.signal, onProgress: () => controller.abort() };
    await expect(reach(octagon, options)).rejects.toMatchObject({ code: "ABORTED" });
  });
});

describe("copositive", () => {
  it("gives on CSDP what the weights give", async () => {
    const { system } = single(octagon.A, 4);
    const [own, named] = await Promise.all(
      ["auto", "csdp"].map((solver) => reach(system, { method: "copositive", solver })),
    );
    expect(named.proof.lemmas.map(({ result }) => result.solver)).toContain("csdp");
    expect(named.ellipsoids[3].radius / own.ellipsoids[3].radius).toBeCloseTo(1, 3);
  });

  it("starts afresh where the recursion would grow without end", async () => {
    const A = [
      [0.99, 0],
      [0, 0],
    ];
    const system = { A, B: [[1], [1]], control: interval(-1, 1), steps: 200 };
    const { ellipsoids, warnings } = await reach(system, { method: "copositive" });
    expect(warnings).toEqual([expect.stringMatching(/restarted/)]);
    expect(ellipsoids[199].boundingBox().upper[0]).toBeLessThan(1e6);
  });
});

it.each([
  [{ steps: 0 }, "INVALID_INPUT", /steps must be a whole number/],
  [{ steps: 1e12 }, "TOO_LARGE", /too many/],
  [{ A: [[1, 2]] }, "INVALID_INPUT", /A must be square/],
  [{ A: [I2, I2] }, "INVALID_INPUT", /A has 2 entries, but there are 10 steps/],
  [{ A: (k) => (k < 3 ? I2 : [[1]]) }, "INVALID_INPUT", /A\(3\) has 1 rows/],
  [{ B: [[1], [1]] }, "INVALID_INPUT", /control has dimension 2, but B has 1 columns/],
  [{ initial: interval(0, 1) }, "INVALID_INPUT", /initial has dimension 1/],
  [{ disturbence: triangle }, "INVALID_INPUT", /Did you mean "disturbance"/],
  [{ control: undefined }, "INVALID_INPUT", /control must be an object/],
  [{ control: polytope([[1, 0]], [1]) }, "UNBOUNDED_SET", /control/],
  [{ B: [[1], [1]], control: interval(2, 1) }, "EMPTY_SET", /control/],
  [
    {
      A: [
        [1e200, 0],
        [0, 1e200],
      ],
      initial: triangle,
    },
    "UNSUPPORTED",
    /units/,
  ],
])("names what is wrong with %j", async (change, code, message) => {
  await expect(reach({ ...octagon, ...change })).rejects.toMatchObject({
    code,
    message: expect.stringMatching(message),
  });
});
