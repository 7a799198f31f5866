import { describe, expect, test } from "vitest";
import { Policy, randomInventory, solveDro } from "../../src/dro/index.js";
import { ball, box, distance, exampleTwo, pinned } from "./problems.js";

const robust = { type: "robust" };
const moments = (mean, second) => ({ type: "moments", mean: [mean], secondMoment: [[second]] });
const failure = (code, message) => ({ code, message: expect.stringMatching(message) });

describe.each(["auto", "csdp"])("on the solver %s", (solver) => {
  test.each([
    ["x's rows conflict", distance(robust, { firstStage: box([2], [1]) })],
    [
      "x's equalities conflict",
      distance(robust, { firstStage: { equalities: { S: [[1], [1]], t: [1, 2] } } }),
    ],
    [
      "y cannot reach",
      distance(robust, {
        constraints: [
          { w: [1], T0: [1] },
          { w: [-1], h0: -9 },
        ],
      }),
    ],
    ["a row has no variables", distance(robust, { constraints: [{ w: [1] }, { h0: 1 }] })],
    ["the bound on x is below Example 2's", { ...exampleTwo(2), firstStage: box([0], [1.1]) }],
  ])("the model is infeasible when %s", async (_, problem) => {
    await expect(solveDro(problem, { solver })).rejects.toMatchObject(
      failure("EMPTY_SET", /infeasible/),
    );
  });

  test("a static rule cannot follow an equality", async () => {
    const solving = solveDro(pinned(box([0], [1]), robust, [[1], 0]), { rule: "pws", solver });
    await expect(solving).rejects.toMatchObject(failure("EMPTY_SET", /rule "pws"/));
  });

  test.each([
    ["x is free", distance(robust, { c: [2] })],
    ["y pays", distance(moments(5, 26), { d: [-1] })],
    ["nothing constrains y", distance({ type: "samples", samples: [[1]] }, { constraints: [] })],
  ])("the model is unbounded when %s", async (_, problem) => {
    await expect(solveDro(problem, { solver })).rejects.toMatchObject(
      failure("UNBOUNDED_SET", /model is unbounded/),
    );
  });
});

test.each([
  [{ ambiguity: moments(5, 24) }, /impossible.*semidefinite/],
  [{ ambiguity: moments(11, 200) }, /impossible.*outside the support, failing its row 0/],
  [{ ambiguity: moments(2, 5), support: ball([0], 1) }, /its ellipsoid 0/],
  [{ ambiguity: { type: "samples", samples: [[1], [-1]] } }, /samples\[1\] lies outside/],
  [{ ambiguity: { type: "samples", samples: [] } }, /at least one row/],
  [{ ambiguity: { type: "moment" } }, /Did you mean "moments"/],
  [{ ambiguity: undefined }, /ambiguity must be an object/],
  [{ firststage: {} }, /Did you mean "firstStage"/],
  [{ firstStage: box([0, 0], [1, 1]) }, /firstStage has 2 coordinates, but c has 1/],
  [{ constraints: [{ w: [1, 2] }] }, /constraints\[0\].w has 2 entries/],
  [{ constraints: [{ w: [1], H: [1] }] }, /constraints\[0\] has no field "H"/],
  [{ constructors: [[1, 2]] }, /constructors has 2 columns/],
  [{ d: [NaN] }, /d\[0\] must be a finite number/],
])("a bad problem is named: %j", async (change, message) => {
  await expect(solveDro(distance(robust, change))).rejects.toMatchObject(
    failure("INVALID_INPUT", message),
  );
});

test.each([
  [{ rules: "pwl" }, /Did you mean "rule"/],
  [{ rule: "pwq" }, /rule cannot be/],
  [{ inflate: 0.5 }, /inflate is 0.5/],
  [{ cells: 0 }, /cells must be/],
  [{ tolerance: 2 }, /tolerance must be below 1/],
  [{ ellipsoids: [] }, /needs 1/],
  [{ ellipsoids: [ball([0.5, 0.5], 0.7)] }, /ellipsoids\[0\] does not contain its cell/],
  [{ ellipsoids: [ball([0.5], 9)] }, /ellipsoids\[0\] has 1 coordinates/],
  [{ ellipsoids: [ball([0.5, 0.5], 0)] }, /ellipsoids\[0\] is flat/],
])("a bad option is named: %j", async (options, message) => {
  await expect(solveDro(exampleTwo(2), options)).rejects.toMatchObject(
    failure("INVALID_INPUT", message),
  );
});

test("an empty or unbounded support is named", async () => {
  const empty = solveDro(distance(robust, { support: box([1], [0]) }));
  await expect(empty).rejects.toMatchObject(failure("EMPTY_SET", /support is empty/));
  const endless = solveDro(distance(robust, { support: { S: [[1]], t: [1] } }));
  await expect(endless).rejects.toMatchObject(failure("UNBOUNDED_SET", /support is unbounded/));
});

test("a solve can be aborted, and can run out of time", async () => {
  const problem = randomInventory({ products: 2 });
  const controller = new AbortController();
  const onProgress = ({ stage, iteration }) =>
    stage === "interior" && iteration > 2 && controller.abort();
  await expect(solveDro(problem, { signal: controller.signal, onProgress })).rejects.toMatchObject({
    code: "ABORTED",
  });
  await expect(solveDro(problem, { timeLimit: 1e-6 })).rejects.toMatchObject({
    details: { timedOut: true },
  });
});

test("a tolerance that doubles cannot meet is not called optimal", async () => {
  const result = await solveDro(exampleTwo(3), { tolerance: 1e-16 });
  expect(result.status).not.toBe("optimal");
  expect(result.warnings).toHaveLength(1);
  expect(result.objective).toBeCloseTo(9 / 8, 5);
});

test("a bad policy or point is named", () => {
  const piece = { constructor: [0, 0], Y: [[1, 2]], y: [3] };
  expect(Policy.fromJSON({ pieces: [piece] }).evaluate([1, 1])).toEqual([6]);
  expect(() => Policy.fromJSON({ pieces: [piece] }).evaluate([1])).toThrow(/xi has 1 entries/);
  expect(() => Policy.fromJSON({ pieces: [piece, { ...piece, Y: [[1]] }] })).toThrow(
    /pieces\[1\].Y/,
  );
  expect(() => Policy.fromJSON({ pieces: [] })).toThrow(/at least one/);
  expect(() => Policy.fromJSON("{")).toThrow(/not JSON/);
});

test("products that are cut short leave the answer without them", async () => {
  const instance = randomInventory({ products: 1, cells: 2 });
  const stopper = new AbortController();
  let solves = 0;
  const onProgress = ({ stage, iteration }) => {
    if (stage === "interior" && iteration === 0 && ++solves === 2) stopper.abort();
  };
  const options = { multipliers: "products", timeLimit: 600, stop: stopper.signal, onProgress };
  const result = await solveDro(instance, options);
  expect([result.status, result.warnings]).toEqual([
    "feasible",
    [expect.stringContaining("stopped")],
  ]);
  expect(result.objective).toBeCloseTo((await solveDro(instance)).objective, 6);
});
