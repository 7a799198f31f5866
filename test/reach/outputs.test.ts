import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import {
  ellipsoid,
  image,
  intersection,
  points,
  polytope,
  sum,
  union,
  verify,
} from "../../src/index.js";
import { plotTube } from "../../src/plot/index.js";
import { reach } from "../../src/reach/index.js";
import { boundGaps, reachableSets } from "./oracle.js";
import { dot, extremeState, randomMatrix } from "./truth.js";

const I2 = [
  [1, 0],
  [0, 1],
];
const UNIT = { lower: [-1], upper: [1] };
const suspension = JSON.parse(readFileSync("examples/suspension.json", "utf8"));
const corners = ({ lower, upper }) =>
  lower.reduce(
    (list, low, k) => list.flatMap((x) => [...new Set([low, upper[k]])].map((end) => [...x, end])),
    [[]],
  );

async function proven(system, options = {}) {
  const tube = await reach(system, options);
  expect(tube.status).toBe("complete");
  expect((await verify(system, JSON.parse(JSON.stringify(tube)))).reason).toBeUndefined();
  return tube;
}

function expectRange({ lower, upper }, [least, most], tolerance = 1e-9, k = 0) {
  const size = Math.max(Math.abs(least), Math.abs(most));
  for (const gap of [least - lower[k], upper[k] - most]) {
    expect(gap / size).toBeGreaterThan(-1e-15);
    expect(gap / size).toBeLessThan(tolerance);
  }
}

describe("bounds", () => {
  it("are those of the sampled suspension", async () => {
    const { bounds } = await proven(suspension);
    const vertices = {
      controls: corners(suspension.control),
      initials: corners(suspension.initial),
    };
    const gaps = boundGaps([...reachableSets(suspension, vertices)].at(-1), bounds.at(-1));
    expect(Math.min(...gaps)).toBeGreaterThan(0);
    expect(Math.max(...gaps)).toBeLessThan(1e-10);
  });

  it("do not wrap under a fast rotation, for long", async () => {
    const A = [
      [0, 1],
      [-1, 0],
    ];
    const system = { A, B: [[0], [1]], control: UNIT, dt: 0.75, steps: 3000, output: [[1, 0]] };
    let most = 0;
    for (let k = 0; k < 3000; k++) most += Math.abs(Math.cos(0.75 * k) - Math.cos(0.75 * (k + 1)));
    expectRange((await proven(system)).bounds.at(-1), [-most, most], 1e-8);
  });

  it("follow fast growth, and ignore a growing state that the output does not see", async () => {
    const A = [
      [2, 0],
      [0, 0.5],
    ];
    const { bounds } = await proven({ A, B: [[1], [1]], control: UNIT, steps: 300, output: I2 });
    expectRange(bounds[299], [-(2 ** 300), 2 ** 300], 1e-8, 0);
    expectRange(bounds[299], [-2, 2], 1e-9, 1);
  });

  it("take a stiff system in sparse matrices, which is large enough for a child process", async () => {
    const K = 420;
    const places = Array.from({ length: K }, (_, k) => k);
    const zeros = places.map(() => 0);
    const rates = places.map((k) => 10 ** (k / 84));
    const system = {
      A: { rows: K, cols: K, row: places, col: places, value: rates.map((rate) => -rate) },
      B: { rows: K, cols: 1, row: places, col: zeros, value: rates },
      output: { rows: 1, cols: K, row: zeros, col: places, value: places.map(() => 1) },
      control: { lower: [0.5], upper: [1] },
      dt: 0.01,
      steps: 100,
    };
    const response = rates.reduce((total, rate) => total - Math.expm1(-rate), 0);
    expectRange((await proven(system)).bounds[99], [response / 2, response], 1e-7);
  });

  const triangle = polytope(
    [
      [-1, 0],
      [0, -1],
      [1, 1],
    ],
    [0, 0, 1],
  );
  const disc = ellipsoid(I2, [0, 0]);
  const ofTriangle = ([a, b]) => Math.max(0, a, b);
  it.each([
    ["a triangle", triangle, ofTriangle],
    [
      "points",
      points([
        [0, 0],
        [1, 0],
        [0, 1],
      ]),
      ofTriangle,
    ],
    ["a disc", disc, ([a, b]) => Math.hypot(a, b)],
    [
      "half a disc",
      intersection(disc, polytope([[0, -1]], [0])),
      ([a, b]) => (b > 0 ? Math.hypot(a, b) : Math.abs(a)),
    ],
    [
      "a slanted segment",
      { equalities: { S: [[1, 1]], t: [1] }, lower: [0, 0], upper: [9, 9] },
      ([a, b]) => Math.max(a, b),
    ],
    [
      "a union, moved and added to",
      sum(
        image(
          [
            [2, 0],
            [0, 1],
          ],
          [1, 0],
          union(triangle, points([[-1, -1]])),
        ),
        disc,
      ),
      ([a, b]) => a + Math.max(ofTriangle([2 * a, b]), -2 * a - b) + Math.hypot(a, b),
    ],
  ])("are exact when the control is %s", async (_, control, support) => {
    const A = [
      [0.8, -0.5],
      [0.5, 0.8],
    ];
    for (const method of ["best", "copositive"]) {
      const { bounds } = await proven({ A, B: I2, control, steps: 8, output: I2 }, { method });
      let [row, least, most] = [[1, 0], 0, 0];
      for (const range of bounds) {
        least -= support(row.map((x) => -x));
        most += support(row);
        row = [0.8 * row[0] + 0.5 * row[1], 0.8 * row[1] - 0.5 * row[0]];
        expectRange(range, [least, most], 1e-7);
      }
    }
  });

  it.each([1, 2])("are exact for %d outputs of a system that varies", async (p) => {
    const [A, B] = [(k) => randomMatrix(3, 3, k + 1, 0.6), (k) => randomMatrix(3, 1, k + 99)];
    const control = (k) => ({ lower: [-1], upper: [k] });
    const [output, initials] = [randomMatrix(p, 3, 7), randomMatrix(4, 3, 8)];
    const tube = await proven({ A, B, control, initial: points(initials), output, steps: 12 });
    const truth = { A, B, controls: (k) => [[-1], [k]], initials };
    output.forEach((row, i) => {
      const states = [-1, 1].map((sign) =>
        extremeState(
          truth,
          12,
          row.map((x) => sign * x),
        ),
      );
      expectRange(
        tube.bounds[11],
        states.map((x) => dot(row, x)),
        1e-9,
        i,
      );
      for (const x of states) {
        expect(tube.ellipsoids[11].contains(output.map((each) => dot(each, x)))).toBe(true);
      }
    });
  });
});

it("warns when rounding excites an unstable mode that the input does not", async () => {
  const A = [
    [1.25, 0.75],
    [0.75, 1.25],
  ];
  const system = { A, B: [[1], [-1]], control: UNIT, output: [[1, 0]] };
  expect((await proven({ ...system, steps: 10 })).warnings).toEqual([]);
  expect((await proven({ ...system, steps: 60 })).warnings).toEqual([
    expect.stringMatching(/Rounding errors/),
  ]);
});

it("draws each output against time, or with axes the ellipsoids", async () => {
  const tube = await reach({ ...suspension, steps: 30 });
  const ranges = await plotTube(tube, { labels: ["travel <mm>", "height"] });
  for (const text of [">time<", "travel &#60;mm&#62;", 'aria-label="area"']) {
    expect(ranges).toContain(text);
  }
  expect(await plotTube(tube, { axes: [1, 0] })).toContain("steps 1 to 30");
});

it.each([
  [{ output: [[1, 0]] }, "INVALID_INPUT", /output has 2 columns where 4/],
  [{ output: [] }, "INVALID_INPUT", /output needs at least one row/],
  [{ dt: 0 }, "INVALID_INPUT", /dt must be/],
  [{ dt: Infinity }, "INVALID_INPUT", /dt must be/],
  [{ dt: 1e300 }, "UNSUPPORTED", /shorter dt/],
])("names what is wrong with %j", async (change, code, message) => {
  await expect(reach({ ...suspension, ...change })).rejects.toMatchObject({
    code,
    message: expect.stringMatching(message),
  });
});
