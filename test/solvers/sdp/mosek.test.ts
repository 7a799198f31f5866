import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, afterEach, expect, test, vi } from "vitest";
import { packagePath } from "../../../src/core/package-root.js";
import { encloseMany, randomPolytope } from "../../../src/index.js";
import { range } from "../../../src/linalg/matrix.js";
import { readMosekOptions } from "../../../src/solvers/sdp/mosek-options.js";
import { locateMosek } from "../../../src/solvers/sdp/mosek.js";
import { probeCsdp, probeMosek } from "../../../src/solvers/sdp/probe.js";
import { solveSdp } from "../../../src/solvers/sdp/sdp.js";
import { standInLibrary } from "../../support/mosek.js";
import { tiny } from "./problems.js";

const library = standInLibrary();
const folder = mkdtempSync(join(tmpdir(), "loewner-mosek-"));
afterAll(() => rmSync(folder, { recursive: true }));
afterEach(() => void vi.unstubAllEnvs());

function write(name, text) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

test.each([
  ["a missing library", { library: join(folder, "nowhere") }, /not found in .*nowhere/],
  ["a file that is no library", { library: write("text", "text") }, /did not load: .*text/],
  ["another library", { library: (await probeCsdp()).library }, /no MSK_getversion/],
  ["a missing licence", { library, license: join(folder, "none.lic") }, /licence.*1008/],
  ["an expired licence", { library, license: write("old.lic", "expired") }, /expired.*1001/],
])("%s is named as the cause", async (_, mosek, cause) => {
  await expect(solveSdp(tiny(), { solver: "mosek", mosek })).rejects.toMatchObject({
    code: "SOLVER_UNAVAILABLE",
    message: expect.stringMatching(cause),
  });
  const probe = await probeMosek(mosek);
  expect(probe).toMatchObject({ available: false, reason: expect.stringMatching(cause) });
});

test("the probes name what they found", async () => {
  expect(await probeCsdp()).toMatchObject({
    available: true,
    library: expect.stringContaining("libsdp"),
  });
  expect(await probeMosek({ library, license: write("good.lic", "FEATURE") })).toEqual({
    solver: "mosek",
    available: true,
    library,
    version: "11.0.0",
  });
});

test("the licence variable counts even when it is set after the pool has started", async () => {
  await solveSdp(tiny());
  vi.stubEnv("MOSEKLM_LICENSE_FILE", write("late.lic", "expired"));
  expect((await probeMosek({ library })).reason).toContain("expired");
});

test.runIf(process.platform === "linux" && process.arch === "x64")(
  "the newest installation is found from the home folder or MOSEK_HOME, and the option wins",
  () => {
    const [old, newest] = ["9.3", "11.0"].map((version) => {
      const bin = join(folder, "mosek", version, "tools", "platform", "linux64x86", "bin");
      mkdirSync(bin, { recursive: true });
      symlinkSync(library, join(bin, `libmosek64.so.${version}`));
      return join(bin, `libmosek64.so.${version}`);
    });
    const locate = (options) => locateMosek(readMosekOptions(options).library);
    vi.stubEnv("HOME", folder).stubEnv("MOSEK_HOME", "");
    expect(locate()).toBe(newest);
    vi.stubEnv("MOSEK_HOME", join(folder, "mosek", "9.3"));
    expect(locate()).toBe(old);
    expect(locate({ library })).toBe(library);
  },
);

const onMosek = (mosek, more = {}) => ({ solver: "mosek", mosek: { library, ...mosek }, ...more });

/** Node's arguments for a program that solves on MOSEK, and then runs `after`. */
function program(mosek, after = "") {
  const text = `import { Model } from "${pathToFileURL(packagePath("dist", "model", "index.js"))}";
    const model = new Model(), x = model.scalar();
    model.nonnegative(x);
    model.minimize(x);
    await model.solve(${JSON.stringify(onMosek(mosek, { form: "dual" }))});
    ${after}`;
  return ["--input-type=module", "-e", text];
}

test("a batch on every core shares one floating token, and checks it out once", async () => {
  const license = write("one.lic", "tokens 1");
  const sets = range(12).map((seed) => randomPolytope(2, 5, seed));
  const solvers = [];
  for await (const { result, error } of encloseMany(sets, onMosek({ license }))) {
    solvers.push(error ?? `${result.status} on ${result.solver}`);
  }
  expect(solvers).toEqual(sets.map(() => "optimal on mosek"));
  expect(readFileSync(`${license}.check-outs`, "utf8").trim().split("\n")).toHaveLength(1);
});

test("a token that another program holds is waited for, within the time limit", async () => {
  const license = write("taken.lic", "tokens 1");
  const other = spawn(
    process.execPath,
    program({ license }, "console.log(); process.stdin.resume();"),
  );
  await once(other.stdout, "data");
  await expect(solveSdp(tiny(), onMosek({ license }, { timeLimit: 1.5 }))).rejects.toMatchObject({
    details: { timedOut: true },
  });
  const stages = new Set();
  const onProgress = ({ stage }) => (stages.add(stage), other.stdin.end());
  expect((await solveSdp(tiny(), onMosek({ license }, { onProgress }))).status).toBe("optimal");
  expect(stages).toContain("waiting for a licence");
});

test.each([
  ["ill-posed", /ill posed/],
  ["stall", /gave up .* MOSEK stalled/],
])("a solve that ends as %s says so", (ending, message) =>
  expect(
    solveSdp(tiny(), onMosek({ parameters: { MSK_SPAR_DATA_FILE_NAME: ending } })),
  ).rejects.toMatchObject({
    code: "SOLVER_FAILED",
    message: expect.stringMatching(message),
  }),
);

test.each([
  [{ parameters: { MSK_DPAR_INTPNT_TOL_PFEAS: 7 } }, "MSK_DPAR_INTPNT_TOL_PFEAS = 7"],
  [{ parameters: { threads: 1 } }, "names such as"],
  [{ parameters: { MSK_IPAR_LOG: "1\n2" } }, "a line of text"],
  [{ log: join(folder, "no", "such", "log") }, "mosek.log"],
])("the options %j are refused by name", (mosek, message) =>
  expect(solveSdp(tiny(), onMosek(mosek))).rejects.toMatchObject({
    code: "INVALID_INPUT",
    message: expect.stringContaining(message),
  }),
);

test("the log goes to a file or to standard error", async () => {
  const log = write("mosek.log", "Earlier.\n");
  await solveSdp(tiny(), onMosek({ log }));
  expect(readFileSync(log, "utf8")).toBe("Earlier.\nOptimizer started.\n");
  const { stdout, stderr } = spawnSync(process.execPath, program({ log: true }), {
    encoding: "utf8",
  });
  expect([stdout, stderr]).toEqual(["", "Optimizer started.\n"]);
});
