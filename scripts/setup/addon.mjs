import { existsSync, rmSync, utimesSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join, resolve } from "node:path";
import { requireWorkingCsdp } from "./probe.mjs";
import { ensureReplaceableCsdp } from "./relink.mjs";
import {
  hasProgram,
  inRoot,
  ROOT,
  run,
  runPackageScript,
  say,
  SetupError,
  succeeds,
} from "./shell.mjs";
import { Stamp } from "./stamp.mjs";
import { installSystemPackages, requireToolsAndLibraries } from "./system.mjs";

const ADDON = "build/Release/loewner.node";
const INPUTS = ["native", "CMakeLists.txt", "binding.gyp", "compile_flags.txt"];
const SETTINGS = ["CXX", "CXXFLAGS", "LDFLAGS", "LOEWNER_BUILDER"];
const JOBS = String(availableParallelism());

const BUILDERS = {
  "cmake-js": {
    isUsable: () => hasProgram("cmake"),
    build: () => runPackageScript("cmake-js/bin/cmake-js", ["build", "--parallel", JOBS]),
  },
  "node-gyp": {
    isUsable: () => hasProgram("python3"),
    build() {
      // With the headers that come with Node, node-gyp downloads nothing.
      const prefix = resolve(process.execPath, "../..");
      const headers = existsSync(join(prefix, "include/node/common.gypi"));
      const flags = ["--jobs", JOBS, ...(headers ? ["--nodedir", prefix] : [])];
      run("node-gyp", ["configure", "build", ...flags]);
    },
  },
};

function chooseBuilder() {
  const name = process.env.LOEWNER_BUILDER;
  if (!name) return Object.values(BUILDERS).find((builder) => builder.isUsable());
  if (Object.hasOwn(BUILDERS, name)) return BUILDERS[name];
  throw new SetupError(`LOEWNER_BUILDER is "${name}", but must be cmake-js or node-gyp.`);
}

const LOAD_ADDON = ["-e", "require(process.argv[1])", inRoot(ADDON)];

/** Brings the addon up to date. Only with `mayInstall` does that ever change the system. */
export function ensureAddon({ mayInstall }) {
  const settings = JSON.stringify([ROOT, ...SETTINGS.map((name) => process.env[name])]);
  const stamp = new Stamp(ROOT, "addon", { inputs: INPUTS, outputs: [ADDON], settings });
  const unpack = process.env.LOEWNER_UNPACK === "1";
  const forceUnpack = unpack && !existsSync(inRoot("vendor/include"));
  // An addon that is up to date still fails to load once a library has been removed.
  if (stamp.current && !forceUnpack && succeeds(process.execPath, LOAD_ADDON)) return;

  if (mayInstall && !unpack) installSystemPackages();
  const builder = chooseBuilder();
  requireToolsAndLibraries({ hasBuilder: builder !== undefined, forceUnpack });
  ensureReplaceableCsdp();
  requireWorkingCsdp();
  say("compiling the addon");
  discardStaleWork(stamp);
  stamp.renew(() => {
    builder.build();
    run(process.execPath, LOAD_ADDON);
  });
}

function discardStaleWork(stamp) {
  // CMake reads the environment only once, and its cache holds absolute paths.
  const stale = stamp.sameSettings
    ? [ADDON]
    : ["build/Release", "build/CMakeCache.txt", "build/CMakeFiles"];
  for (const path of stale) rmSync(inRoot(path), { recursive: true, force: true });
  // The builders go by dates, which a file restored from a backup would fool.
  const now = new Date();
  for (const path of stamp.changedInputs) utimesSync(inRoot(path), now, now);
}
