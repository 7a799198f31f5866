import { describe, expect, test } from "vitest";
import { blasWarnings } from "../../src/api/doctor.js";
import {
  enclose,
  intersection,
  randomPolytope,
  tangentPolytope,
  union,
  unitCube,
} from "../../src/index.js";
import { kernelOrSdp } from "../../src/methods/copositive/fallback.js";
import { LoewnerError } from "../../src/core/errors.js";
import { withoutCutoff } from "../support/clock.js";
import { solveWithinLimit } from "../../src/api/within-limit.js";
import { readOptions } from "../../src/api/options.js";
import { finishInSteps } from "../../src/api/finish.js";
import { finishResult } from "../../src/api/result.js";
import { createContext } from "../../src/core/context.js";
import { toNormalForm } from "../../src/sets/read-set.js";
import { standInLibrary } from "../support/mosek.js";
import { ball, expectClose, expectProven, range } from "../support/sets.js";

const withBall = intersection(
  randomPolytope(6, 12),
  ball(
    range(6).map(() => 0.5),
    1,
  ),
);

describe("with no time left", () => {
  test.each([
    ["newton", randomPolytope(12, 36), {}],
    ["newton in a child", randomPolytope(280, 800), {}],
    ["csdp", randomPolytope(12, 36), { solver: "csdp" }],
    ["Theorem 4", withBall, { lowerBound: true }],
    ["a union", union(withBall, randomPolytope(6, 3)), { method: "best" }],
    ["the S-procedure", withBall, { method: "sprocedure" }],
    ...["exact", "best", "smvie", "zrh", "ktt"].map((method) => [
      method,
      randomPolytope(8, 24),
      { method },
    ]),
  ])("there is still a proven ellipsoid from %s", async (_, set, options) => {
    const result = await withoutCutoff(() =>
      enclose(set, { ...options, stop: AbortSignal.abort() }),
    );
    expect(result.status).toBe("feasible");
    expect(result.gap).toBeGreaterThan(1e-6);
    expect(result.gap).toBeLessThan(Infinity);
    await expectProven(set, result, [false]);
  });

  test("exact returns the lower bound that it reached", async () => {
    const set = randomPolytope(24, 72);
    const result = await withoutCutoff(() => enclose(set, { method: "exact", timeLimit: 0.7 }));
    expect(result.status).toBe("feasible");
    expect(result.warnings.join()).toContain("time");
    expect(result.lowerBound).toBeGreaterThan(0);
    await expectProven(set, result, [false]);
  });
});

test("a solve with long steps and a time limit first offers a proven start", async () => {
  const set = randomPolytope(11, 16);
  const job = { set: toNormalForm(set), plan: readOptions({ method: "exact" }).plan };
  const offers = [];
  const offer = async (answer) => void offers.push(finishResult(answer));
  expect((await solveWithinLimit(job, createContext(), { offer })).status).toBe("optimal");
  expect(offers).toEqual([]);
  const last = await solveWithinLimit(job, createContext({ timeLimit: 200 }), { offer });
  expect([offers.length, offers[0].status, last.status]).toEqual([1, "feasible", "optimal"]);
  await expectProven(set, offers[0], [false]);
});

test.each(["A", "axes"])(
  "a large answer with %s is unpacked in steps to the same numbers",
  async (name) => {
    const matrix = (rows) => ({
      rows,
      cols: 700,
      data: Float64Array.from(range(700 * rows), Math.sin),
    });
    const center = new Float64Array(700);
    const ellipsoid =
      name === "A"
        ? { rank: 700, center, shape: matrix(700), A: matrix(700), b: center, radius: 1 }
        : { rank: 400, center, axes: matrix(400), radius: 1 };
    const [inSteps, atOnce] = [
      (await finishInSteps({ ellipsoid })).ellipsoid,
      finishResult({ ellipsoid }).ellipsoid,
    ];
    expect(Object.keys(inSteps)).toEqual(Object.keys(atOnce));
    expect(inSteps[name].join() === atOnce[name].join()).toBe(true);
  },
);

describe.each([
  ["newton", tangentPolytope(100, 400)],
  ["csdp", randomPolytope(12, 36)],
])("on %s", (solver, set) => {
  test("progress is reported, and an abort ends the solve", async () => {
    const controller = new AbortController();
    const stages = [];
    const onProgress = ({ stage }) => {
      stages.push(stage);
      if (stage === solver) controller.abort();
    };
    await expect(
      enclose(set, { solver, onProgress, signal: controller.signal }),
    ).rejects.toMatchObject({ code: "ABORTED" });
    expect(stages).toContain(solver);
    await expect(enclose(set, { solver, signal: controller.signal })).rejects.toMatchObject({
      code: "ABORTED",
    });
  });
});

describe("the choice of solver", () => {
  test("a named solver is never swapped", async () => {
    await expect(enclose(unitCube(2), { method: "ktt", solver: "newton" })).rejects.toMatchObject({
      code: "UNSUPPORTED",
    });
    await expect(
      enclose(unitCube(2), { solver: "mosek", mosek: { library: "/no/such/library.so" } }),
    ).rejects.toMatchObject({ code: "SOLVER_UNAVAILABLE" });
  });

  test("auto turns to CSDP when the kernel fails, and says so", async () => {
    const broken = () => Promise.reject(new LoewnerError("SOLVER_FAILED", "singular"));
    const run = (solver) =>
      kernelOrSdp(
        broken,
        async () => ({ solver: "csdp", gap: 0 }),
        { rank: 2, pieces: [{ offsets: { rows: 1 }, linear: { cols: 2 } }], bodies: [] },
        { solver },
        { deadline: Infinity },
      );
    expect(await run("auto")).toMatchObject({
      solver: "csdp",
      warnings: [expect.stringContaining("singular")],
    });
    await expect(run("newton")).rejects.toThrow("singular");
  });

  test.each(["copositive", "smvie"])(
    "%s gives the same through the MOSEK binding",
    async (method) => {
      const result = await enclose(withBall, {
        method,
        solver: "mosek",
        mosek: { library: standInLibrary() },
      });
      expect(result.solver).toBe("mosek");
      expectClose(
        result.ellipsoid.radius,
        (await enclose(withBall, { method })).ellipsoid.radius,
        1e-5,
      );
      await expectProven(withBall, result, [false]);
    },
  );
});

test("the caller's arrays are copied at once and never changed", async () => {
  const set = {
    S: randomPolytope(10, 20).S.map((row) => Float64Array.from(row)),
    t: Float64Array.from(randomPolytope(10, 20).t),
  };
  const before = structuredClone(set);
  const pending = enclose(set);
  expect(set).toEqual(before);
  set.t.fill(0);
  await expectProven(before, await pending);
});

test.each([
  [{ library: "/usr/lib/blas/libblas.so.3", config: "", kernel: "" }, "reference"],
  [{ library: "libopenblas.so", config: "OpenBLAS", kernel: "Prescott" }, "generic"],
  [{ library: "libopenblas.so", config: "OpenBLAS", kernel: "Haswell" }, undefined],
])("doctor judges the BLAS %j", (blas, word) => {
  expect(blasWarnings({ ...blas, processorVectors: "avx2" })).toEqual(
    word ? [expect.stringContaining(word)] : [],
  );
});
