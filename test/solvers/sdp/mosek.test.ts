import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, afterEach, expect, test, vi } from "vitest";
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
