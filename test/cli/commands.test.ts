import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import {
  enclose,
  exportSdp,
  image,
  intersection,
  randomPolytope,
  tangentPolytope,
  union,
  unitCube,
} from "../../src/index.js";
import { solveSdp } from "../../src/model/index.js";
import { packagePath } from "../../src/core/package-root.js";
import { COMMAND, loewner, run, scratchFolder } from "../support/command.js";
import { ball, expectClose } from "../support/sets.js";

const SQUARE = "H-representation\nbegin\n4 3 integer\n0 1 0\n0 0 1\n2 -1 0\n2 0 -1\nend\n";
const polygon = packagePath("examples", "polygon.json");
const has = (program) => spawnSync("sh", ["-c", `command -v ${program}`]).status === 0;

async function json(args, options?) {
  const { code, stdout, stderr } = await loewner([...args, "--json"], options);
  return { code, stderr, value: JSON.parse(stdout) };
}

describe("enclose and verify", () => {
  test("standard input gives a summary, and nothing on standard error", async () => {
    const { code, stdout, stderr } = await loewner(["enclose", "-", "--lower-bound"], {
      input: SQUARE,
    });
    expect([code, stderr]).toEqual([0, ""]);
    expect(stdout).toMatch(
      /4 inequalities in 2 dimensions\nradius +1\.414214\n.*at most 0\.0001 % above the smallest possible/,
    );
  });

  test("the summary says what optimal is for, and the JSON stays as it is", async () => {
    const polygon = packagePath("examples", "polygon.json");
    const { stdout } = await loewner(["enclose", polygon]);
    expect(stdout).toMatch(/at most 9\.09 % above the smallest possible\n +--method best/);
    expect(stdout).toMatch(/optimal for this method/);
    expect((await json(["enclose", polygon])).value).not.toHaveProperty("lowerBound");
    const best = await loewner(["enclose", polygon, "--method", "best"]);
    expect(best.stdout).toMatch(/radius +0\.46258.*status +optimal, /s);
    const large = await loewner(["enclose", "-"], {
      input: JSON.stringify(randomPolytope(30, 90)),
    });
    expect(large.stdout).toMatch(/may be smaller: --lower-bound/);
  });

  test.each(["rounded.json", "rounded.npz", "rounded.ine"])(
    "round saves %s, around the unit ball",
    async (name) => {
      const cwd = scratchFolder();
      const network = packagePath("examples", "network.json");
      const { value } = await json(["round", network, "-o", name], { cwd });
      expect([value.basis.length, value.origin.length]).toEqual([3, 7]);
      const { ellipsoid } = (await json(["inscribe", name], { cwd })).value;
      expect(ellipsoid).toMatchObject({ rank: 3, radius: expect.closeTo(1, 5) });
    },
  );

  test.each(["result.json", "result.npz"])(
    "%s is saved and verified, and fails for a larger set",
    async (name) => {
      const cwd = scratchFolder();
      writeFileSync(join(cwd, "square.ine"), SQUARE);
      const { value } = await json(["enclose", "square.ine", "--solver", "csdp", "-o", name], {
        cwd,
      });
      expect(value).toMatchObject({
        format: 1,
        status: "optimal",
        method: "copositive",
        solver: "csdp",
        warnings: [],
      });
      expect(await json(["verify", "square.ine", name, "--exact"], { cwd })).toMatchObject({
        code: 0,
        value: { valid: true, exact: true },
      });
      const larger = await loewner(["verify", "-", name], {
        cwd,
        input: SQUARE.replace("2 -1", "3 -1"),
      });
      expect(larger).toMatchObject({ code: 1, stdout: expect.stringContaining("Not verified") });
    },
  );

  test("an inscribed ellipsoid verifies only as such", async () => {
    const input = JSON.stringify((await json(["inscribe", polygon])).value);
    expect((await loewner(["verify", polygon, "-"], { input })).code).toBe(1);
    expect((await loewner(["verify", polygon, "-", "--inner"], { input })).code).toBe(0);
  });

  test("a table's warnings reach the result, and its names the picture, as text", async () => {
    const cwd = scratchFolder();
    const input = "name,<b>x</b>,y\u001b[2J,z\na,0,0,0\nb,1,0,0\nc,0,1,0\nd,0,0,1\n";
    const { stdout } = await loewner(["enclose", "-"], { input });
    expect(stdout).not.toContain("\u001b");
    const { value, stderr } = await json(
      ["enclose", "-", "--plot", "set.svg", "--axes", "z,<b>x</b>"],
      { cwd, input },
    );
    expect(value.warnings).toEqual([expect.stringContaining("name")]);
    expect(stderr).toContain("warning:");
    expect(readFileSync(join(cwd, "set.svg"), "utf8")).toContain("&#60;b&#62;x");
  });

  test.runIf(has("script"))("a terminal gets a progress bar", async () => {
    const cwd = scratchFolder();
    writeFileSync(join(cwd, "set.json"), JSON.stringify(tangentPolytope(30, 120)));
    const line = `"${process.execPath}" "${COMMAND}" enclose set.json --method best --time-limit 2`;
    expect((await run("script", ["-qec", line, "/dev/null"], { cwd })).stdout).toContain("░");
  });
});

test.each([
  [["enclose", "-"], '{"S": [[1]], "t": [1]}', 2, "UNBOUNDED_SET"],
  [["enclose", "-"], '{"S": [[1], [-1]], "t": [1, -2]}', 2, "EMPTY_SET"],
  [["enclose", "-"], '{"S": [[1]', 2, "INVALID_INPUT"],
  [["enclose", "missing.ine"], "", 2, "INVALID_INPUT"],
  [["enclose", polygon, "--method", "quick"], "", 2, "INVALID_INPUT"],
  [["enclose", polygon, "--tolerance", "-1"], "", 2, "INVALID_INPUT"],
  [["enclose", polygon, "--plot", "a.svg", "--axes", "1,3"], "", 2, "INVALID_INPUT"],
  [["enclose", polygon, "-o", polygon], "", 2, "INVALID_INPUT"],
  [["enclose", polygon, "-o", "/no/such/folder/result.json"], "", 2, "INVALID_INPUT"],
  [["enclose", "-", "--method", "ktt"], "0,0\n1,0\n0,1\n", 2, "UNSUPPORTED"],
  [
    ["enclose", polygon, "--solver", "mosek", "--mosek-library", "/no/such/library"],
    "",
    1,
    "SOLVER_UNAVAILABLE",
  ],
  [["verify", polygon, "-"], '{"format": 2}', 2, "INVALID_INPUT"],
  [["encloze"], "", 2, "INVALID_INPUT"],
])("%j fails with one JSON error", async (args, input, code, name) => {
  expect(await json(args, { input })).toMatchObject({
    code,
    value: { error: { code: name, message: expect.any(String) } },
  });
});

test("compare runs every method that applies", async () => {
  const { value } = await json(["compare", polygon]);
  expect(value.results.map(({ method }) => method)).toEqual([
    "copositive",
    "exact",
    "best",
    "smvie",
    "sprocedure",
    "ktt",
    "zrh",
  ]);
  expectClose(value.lowerBound, value.results[1].ellipsoid.radius);
  const { stdout } = await loewner(["compare", "-", "--methods", "copositive,ktt"], {
    input: "0,0\n1,0\n0,1\n",
  });
  expect(stdout).toMatch(/lower bound.*\ncopositive +0\.6204.*\nktt +UNSUPPORTED/);
});

describe("export", () => {
  const set = randomPolytope(3, 5, 2);
  const composed = union(
    image(
      [
        [1, 0, 2],
        [0, 3, 1],
      ],
      [4, 0],
      set,
    ),
    intersection(unitCube(2), ball([0, 0], 1.2)),
  );

  test.each([
    ...["copositive", "smvie", "sprocedure", "ktt", "zrh"].map((method) => [
      method,
      "printed",
      set,
    ]),
    ["copositive", "reduced", set],
    ["copositive", "printed", composed],
    ["copositive", "reduced", composed],
  ])("the %s program, %s, has the method's radius", async (method, formulation, input) => {
    const { problem, radiusOf } = await exportSdp(input, { method, formulation });
    expectClose(
      radiusOf((await solveSdp(problem)).objective),
      (await enclose(input, { method })).ellipsoid.radius,
      1e-5,
    );
  });

  test.for([
    ["csdp", ["set.dat-s"], /Dual objective value: *(\S+)/],
    ["sdpa", ["set.dat-s", "set.out"], /objValPrimal *= *(\S+)/],
  ])(
    "the %s command gets our optimum from the file",
    async ([program, args, pattern], { skip }) => {
      skip(!has(program));
      const cwd = scratchFolder();
      await loewner(["export", "-", "--to", "sdpa", "-o", "set.dat-s"], {
        cwd,
        input: JSON.stringify(set),
      });
      const optimum = Number(pattern.exec((await run(program, args, { cwd })).stdout)[1]);
      const [, factor, sign] = /radius = (\S+) \* \((-?)optimum\)\^-1/.exec(
        readFileSync(join(cwd, "set.dat-s"), "utf8"),
      );
      expectClose(
        Number(factor) / (sign ? -optimum : optimum),
        (await enclose(set)).ellipsoid.radius,
        1e-5,
      );
      expectClose((await json(["sdp", "set.dat-s"], { cwd })).value.objective, optimum, 1e-5);
    },
  );

  test("CBF goes to standard output", async () => {
    expect((await loewner(["export", polygon, "--to", "cbf"])).stdout).toMatch(
      /VER\n\d\n[^]*PSDCON/,
    );
  });
});

test("sdp names an infeasible problem in SDPLIB's sense", async () => {
  const input = "1\n1\n-2\n1\n0 1 1 1 1\n0 1 2 2 1\n1 1 1 1 1\n1 1 2 2 -1\n";
  expect(await json(["sdp", "-"], { input })).toMatchObject({
    code: 0,
    value: { status: "primal-infeasible", objective: null },
  });
});

test.each([
  [
    "reach",
    "reach.json",
    ["--method", "copositive"],
    (value) => expectClose(value.ellipsoids[9].radius, 10.83397, 1e-5),
    "steps 1 to 10",
  ],
  [
    "dro",
    "inventory.json",
    ["--rule", "pws"],
    (value) => expect(value).toMatchObject({ rule: "pws", status: "optimal" }),
    "covers",
  ],
])("%s solves its example and draws it", async (command, file, flags, check, legend) => {
  const cwd = scratchFolder();
  check(
    (
      await json([command, packagePath("examples", file), ...flags, "--plot", "picture.svg"], {
        cwd,
      })
    ).value,
  );
  expect(readFileSync(join(cwd, "picture.svg"), "utf8")).toContain(legend);
});

test("bench runs in shards that merge into a whole report", async () => {
  const cwd = scratchFolder();
  for (const shard of ["1/2", "2/2"])
    await loewner(["bench", "chipped", "--shard", shard, "--state", "state.jsonl"], { cwd });
  const { value } = await json(
    ["bench", "--merge", "state.shard-1-of-2.jsonl", "state.shard-2-of-2.jsonl"],
    { cwd },
  );
  expect(value).toMatchObject({ complete: true, warnings: [] });
});

test("doctor finds CSDP and the BLAS, and gives the cause when MOSEK is missing", async () => {
  const { code, value } = await json(["doctor", "--mosek-library", "/no/such/library"]);
  expect(code).toBe(0);
  expect(value).toMatchObject({
    csdp: { available: true },
    mosek: { available: false, reason: expect.stringContaining("/no/such") },
  });
  expect(value.blas.library).toMatch(/blas/);
});
