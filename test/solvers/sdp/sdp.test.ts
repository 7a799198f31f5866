// What every SDP solver must do. The real MOSEK joins in where it is installed and licensed.

import fc from "fast-check";
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { createContext } from "../../../src/core/context.js";
import { parseSdpa } from "../../../src/io/sdp/sdpa.js";
import { dot, maxAbs } from "../../../src/linalg/matrix.js";
import { probeMosek } from "../../../src/solvers/sdp/probe.js";
import { solveBlockSdp, solveSdp } from "../../../src/solvers/sdp/sdp.js";
import { standInLibrary } from "../../support/mosek.js";
import { hasShared, sharedPath } from "../../support/shared.js";
import {
  blockSdp,
  combine,
  cycleTheta,
  expectOptimal,
  leastEigenvalue,
  randomSdp,
  tiny,
  traces,
} from "./problems.js";
import { withoutCutoff } from "../../support/clock.js";

const solvers = [
  ["CSDP", { solver: "csdp" }],
  ["the stand-in for MOSEK", { solver: "mosek", mosek: { library: standInLibrary() } }],
  ...((await probeMosek()).available ? [["MOSEK", { solver: "mosek" }]] : []),
];

const sizes = fc.array(fc.integer({ min: -12, max: 20 }).filter(Boolean), {
  minLength: 1,
  maxLength: 4,
});

describe.each(solvers)("%s", (_, options) => {
  const solve = (problem) => solveSdp(problem, options);

  test.each([5, 7, 21])("finds Lovász's number of the %i-cycle", async (n) => {
    const cosine = Math.cos(Math.PI / n);
    expect((await solve(cycleTheta(n))).objective).toBeCloseTo((n * cosine) / (1 + cosine), 6);
  });

  test("meets the optimality conditions", () =>
    fc.assert(
      fc.asyncProperty(
        fc.nat(),
        sizes,
        fc.integer({ min: 1, max: 40 }),
        async (seed, blocks, m) => {
          const problem = randomSdp(seed, [9, ...blocks], m);
          expectOptimal(problem, await solve(problem));
        },
      ),
      { numRuns: 25 },
    ));

  test("solves a linear program", async () => {
    const problem = randomSdp(1, [-20, -10], 6);
    expectOptimal(problem, await solve(problem));
  });

  test("proves primal infeasibility with a ray", async () => {
    const problem = tiny({ most: 0.5 });
    const { status, objective, X } = await solve(problem);
    expect([status, objective]).toEqual(["primal-infeasible", Infinity]);
    const [gain, ...costs] = traces(problem, X);
    expect(maxAbs(costs)).toBeLessThan(1e-6 * gain);
    expect(leastEigenvalue(X)).toBeGreaterThan(-1e-8 * gain);
  });

  test("proves dual infeasibility with a ray", async () => {
    const problem = tiny({ cost: -3, most: Infinity });
    const { status, objective, y } = await solve(problem);
    expect([status, objective]).toEqual(["dual-infeasible", -Infinity]);
    expect(dot(problem.c, y)).toBeLessThan(0);
    expect(leastEigenvalue(combine(problem, [0, ...y]))).toBeGreaterThanOrEqual(0);
  });

  test("sums repeated entries and ignores zeros", async () => {
    const more = [
      [0, 0, 0, 1, -2],
      [1, 0, 0, 1, 0],
      [1, 0, 0, 1, 7],
      [1, 0, 0, 1, -7],
    ];
    expect((await solve(tiny({ more }))).objective).toBeCloseTo(3, 6);
  });

  test.each([
    [1e-200, 1e-200, 1],
    [1e200, 1e200, 1],
    [1e12, 1, 1],
    [1, 1, 1e12],
    [1e-12, 1, 1e-12],
  ])("is as accurate with c × %d, F₁ × %d and F₀ × %d", async (cost, ofF1, ofF0) => {
    const problem = tiny({ cost });
    problem.value = problem.value.map((v, e) => v * (problem.matrix[e] ? ofF1 : ofF0));
    const { status, objective, y } = await solve(problem);
    expect(status).toBe("optimal");
    expect(objective / ((cost / ofF1) * ofF0)).toBeCloseTo(1, 6);
    expect((y[0] * ofF1) / ofF0).toBeCloseTo(1, 6);
  });

  test("a variable in no block is 0 without a cost, and a ray with one", async () => {
    const idle = await solve({ ...tiny(), c: [1, 0] });
    expect([idle.status, idle.y[1]]).toEqual(["optimal", 0]);
    const ray = await solve({ ...tiny(), c: [1, 2] });
    expect([ray.status, ...ray.y]).toEqual(["dual-infeasible", 0, -0.5]);
  });

  test("decides problems with no variable", async () => {
    expect(await solve(blockSdp([], [], []))).toMatchObject({ status: "optimal", objective: 0 });
    expect((await solve(blockSdp([2], [0], [[0, 0, 0, 0, -1]]))).status).toBe("optimal");
    for (const [size, col] of [
      [2, 1],
      [-2, 0],
    ]) {
      const problem = blockSdp([size], [], [[0, 0, 0, col, 4]]);
      const { status, X } = await solve(problem);
      expect(status).toBe("primal-infeasible");
      expect(traces(problem, X)[0]).toBeCloseTo(1, 12);
    }
  });

  test("reports progress", async () => {
    const reports = [];
    await solveSdp(cycleTheta(41), { ...options, onProgress: (report) => reports.push(report) });
    expect(reports.length).toBeGreaterThan(0);
    for (const { stage, gap } of reports) {
      expect(stage).toBe(options.solver);
      expect(gap).toBeGreaterThanOrEqual(0);
    }
  });

  test("gives an iterate when no time is left", async () => {
    await solve(tiny());
    const solution = await withoutCutoff(() =>
      solveSdp(cycleTheta(5), { ...options, timeLimit: 1e-9 }),
    );
    expect(solution.status).toBe("stopped");
    expect(solution.y).toHaveLength(6);
  });
});

test("CSDP with its own Schur complement and step lengths finds the same optimum", () =>
  fc.assert(
    fc.asyncProperty(fc.nat(), sizes, async (seed, blocks) => {
      const problem = randomSdp(seed, [24, ...blocks], 37);
      const ours = await solveSdp(problem);
      const stock = await solveBlockSdp(problem, { solver: "csdp", stock: true }, createContext());
      expect(Math.abs(ours.objective - stock.objective)).toBeLessThan(
        1e-7 * (1 + Math.abs(stock.objective)),
      );
      // An inexact Schur complement still converges, but slowly.
      expect(ours.iterations).toBeLessThanOrEqual(stock.iterations + 2);
    }),
    { numRuns: 10 },
  ));

test.each([1e6, 1e9, 1e12])("a far bound of %d costs no accuracy", async (most) => {
  const { status, objective } = await solveSdp(tiny({ most }));
  expect(status).toBe("optimal");
  expect(objective).toBeCloseTo(1, 6);
});

test("a tolerance beyond double precision is reported as not met", async () => {
  const { status, objective } = await solveSdp(cycleTheta(5), { tolerance: 1e-30 });
  expect(status).toBe("inaccurate");
  expect(objective).toBeCloseTo(Math.sqrt(5), 7);
});

describe.skipIf(!hasShared)("SDPLIB", () => {
  const read = (name) => readFileSync(sharedPath(`public/sdplib/${name}`), "utf8");
  const lines = hasShared ? read("optimal.tsv").trim().split("\n").slice(1) : [];

  test.each(lines.map((line) => line.split("\t")))("%s", async (name, _m, _n, published) => {
    const { status, objective } = await solveSdp(parseSdpa(read(`${name}.dat-s`)));
    if (published.includes("infeasible")) return expect(status).toBe(published.replace(" ", "-"));
    const [, decimals, exponent] = /\.(\d+)e(.+)/.exec(published);
    const lastDigit = 10 ** (Number(exponent) - decimals.length);
    expect(["optimal", "inaccurate"]).toContain(status);
    expect(Math.abs(objective - Number(published))).toBeLessThanOrEqual(lastDigit);
  });
});
