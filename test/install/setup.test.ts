import { execFile, execFileSync, spawnSync } from "node:child_process";
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { buildSync } from "esbuild";
import { afterEach, beforeEach, describe, expect, test } from "vitest";
import { adviceFor } from "../../scripts/setup/advice.mjs";
import { Stamp } from "../../scripts/setup/stamp.mjs";
import { packagePath } from "../../src/core/package-root.js";

let root;
beforeEach(() => void (root = mkdtempSync(join(tmpdir(), "loewner-test-"))));
afterEach(() => rmSync(root, { recursive: true }));

const write = (path, text) => writeFileSync(join(root, path), text);
const copy = (...paths) =>
  paths.forEach((path) => cpSync(packagePath(path), join(root, path), { recursive: true }));
const node = (args, env = process.env) =>
  spawnSync(process.execPath, args, { cwd: root, encoding: "utf8", env });

describe("a build step", () => {
  const stamp = (settings = "") =>
    new Stamp(root, "step", { inputs: ["in"], outputs: ["out"], settings });
  beforeEach(() => {
    mkdirSync(join(root, "in"));
    write("in/a", "1");
    write("in/b", "2");
    stamp().renew(() => write("out", "3"));
  });

  test("goes by content, not by dates", () => {
    utimesSync(join(root, "in/a"), 2e9, 2e9);
    expect(stamp().current).toBe(true);
    write("in/a", "4");
    utimesSync(join(root, "in/a"), 0, 0);
    expect(stamp()).toMatchObject({ current: false, changedInputs: ["in/a"] });
  });

  test("notices a deleted source", () => {
    rmSync(join(root, "in/b"));
    expect(stamp()).toMatchObject({ current: false, lostInputs: ["in/b"] });
  });

  test("notices other settings and a damaged output", () => {
    expect(stamp("-O0").current).toBe(false);
    write("out", "");
    expect(stamp().current).toBe(false);
  });

  test("runs again after a failure", () => {
    expect(() => stamp().renew(() => JSON.parse(""))).toThrow();
    expect(stamp().current).toBe(false);
  });
});

describe("two set-ups", () => {
  const start = (work) => {
    const program = `import { setUpExclusively } from "./scripts/setup/exclusive.mjs";
      import { appendFileSync } from "node:fs";
      setUpExclusively(() => { ${work} });`;
    const args = ["--input-type=module", "-e", program];
    return promisify(execFile)(process.execPath, args, { cwd: root });
  };
  const slowly = `appendFileSync("log", "(");
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 300);
    appendFileSync("log", ")");`;
  beforeEach(() => copy("scripts"));

  test("take turns, also after one was killed", async () => {
    await expect(start('process.kill(process.pid, "SIGKILL")')).rejects.toThrow();
    await Promise.all([start(slowly), start(slowly)]);
    expect(readFileSync(join(root, "log"), "utf8")).toBe("()()");
  });
});

describe("the install step", () => {
  beforeEach(() => copy("scripts"));

  test("stops with a command when there is no compiler", () => {
    const { status, stdout, stderr } = node(["scripts/install.mjs"], { PATH: root });
    expect([status, stdout]).toEqual([1, ""]);
    expect(stderr).toMatch(/needs a C\+\+ compiler.*:\n\n {2}\S/);
  });

  test("names a misspelt builder", () => {
    const { stderr } = node(["scripts/install.mjs"], { LOEWNER_BUILDER: "gyp" });
    expect(stderr).toContain('LOEWNER_BUILDER is "gyp"');
  });

  test.each([
    [["ubuntu", "debian"], false, "sudo apt-get update && sudo apt-get install -y g++ libsdp-dev"],
    [["fedora"], true, "  dnf install -y gcc-c++ csdp-devel"],
    [["darwin"], false, "docker run"],
    [["win32"], false, "wsl --install"],
  ])("knows the command on %j", (names, isRoot, command) => {
    expect(adviceFor(names, ["g++", "libsdp-dev"], isRoot)).toContain(command);
  });
});

const archive = spawnSync("c++", ["-print-file-name=libsdp.a"], { encoding: "utf8" }).stdout.trim();

test.skipIf(!existsSync(archive))("a CSDP that calls only its own functions is relinked", () => {
  copy("scripts");
  mkdirSync(join(root, "vendor/lib"), { recursive: true });
  const compile = (input, flags) =>
    execFileSync("c++", ["-x", "c++", "-", "-Lvendor/lib", ...flags], { cwd: root, input });
  compile('extern "C" void initparams() {} extern "C" void easy_sdp() { initparams(); }', [
    "-shared",
    "-fPIC",
    "-Wl,-Bsymbolic-functions",
    "-ovendor/lib/libsdp.so",
  ]);
  const relink = 'require("./scripts/setup/relink.mjs").ensureReplaceableCsdp()';
  expect(node(["-e", relink]).stderr).toContain("linking a copy");
  expect(node(["-e", relink]).stderr).not.toContain("linking a copy");

  // Reading the parameters is the first thing that CSDP does.
  const caller = `#include <cstdlib>
    extern "C" void easy_sdp();
    extern "C" void initparams() { std::exit(42); }
    int main() { easy_sdp(); }`;
  compile(caller, ["-lsdp", "-Wl,-rpath,vendor/lib", "-ocaller"]);
  expect(spawnSync("./caller", { cwd: root }).status).toBe(42);
});

describe.skipIf(!existsSync(archive))("the probe of CSDP", () => {
  const setUp = () =>
    node([
      "-e",
      `require("./scripts/setup/relink.mjs").ensureReplaceableCsdp();
       require("./scripts/setup/probe.mjs").requireWorkingCsdp();`,
    ]);
  beforeEach(() => {
    copy("scripts");
    mkdirSync(join(root, "vendor/lib"), { recursive: true });
  });

  test("passes a static library, once it is made a shared one", () => {
    cpSync(archive, join(root, "vendor/lib/libsdp.a"));
    expect(setUp()).toMatchObject({ status: 0, stderr: expect.stringContaining("linking a copy") });
  });

  test("names a symbol that only loading would miss", () => {
    const input = `extern "C" { void initparams(); void absent(); void initsoln() {}
      void easy_sdp() { initparams(); absent(); } }`;
    const flags = ["-x", "c++", "-", "-shared", "-fPIC", "-ovendor/lib/libsdp.so"];
    execFileSync("c++", flags, { cwd: root, input });
    expect(setUp()).toMatchObject({ status: 1, stderr: expect.stringContaining("symbol: absent") });
  });
});

test.each(["esm", "cjs"])("a bundle as %s says to mark the package external", (format) => {
  const contents = `import { enclose, unitCube } from "./dist/index.js";
    enclose(unitCube(2)).catch((error) => console.log(error.code, error.message));`;
  const outfile = join(root, format === "esm" ? "bundle.mjs" : "bundle.cjs");
  const stdin = { contents, resolveDir: packagePath() };
  buildSync({ stdin, outfile, format, bundle: true, platform: "node", logLevel: "error" });
  const { stdout } = node([outfile], { ...process.env, LOEWNER_ADDON: undefined });
  expect(stdout).toMatch(/^SOLVER_UNAVAILABLE .*--external:loewner/);
});

test("without a build, every entry point names the remedy", () => {
  copy("package.json", "entry", "bin");
  const { exports, bin } = JSON.parse(readFileSync(packagePath("package.json"), "utf8"));
  const imports = Object.keys(exports)
    .filter((name) => !name.endsWith(".json"))
    .map((name) => ["--input-type=module", "-e", `import { x } from "loewner${name.slice(1)}"`]);
  for (const args of [...imports, ["-e", 'require("loewner")'], [bin.loewner, "doctor"]]) {
    const { status, stderr } = node(args);
    expect(status).toBe(1);
    expect(stderr).toContain("npm rebuild loewner --ignore-scripts=false");
  }
});

test("the lock file names no registry", () => {
  expect(readFileSync(packagePath("package-lock.json"), "utf8")).not.toContain('"resolved"');
});
