// Finds the compiler and the libraries, and provides those that are missing.

import { existsSync, readFileSync } from "node:fs";
import { adviceFor } from "./advice.mjs";
import { compiles } from "./compiler.mjs";
import { hasProgram, run, say, SetupError, succeeds } from "./shell.mjs";
import { unpackLibraries } from "./unpack.mjs";

const LIBRARIES = ["libsdp-dev", "libopenblas-dev"];

const hasLibraries = () => compiles("#include <csdp/declarations.h>\n", ["-lsdp", "-lopenblas"]);

/** What the build lacks, by the names of Debian's packages. */
function missingPackages(builderPackages) {
  return [
    ...(compiles("#include <vector>\n") ? [] : ["g++"]),
    ...(hasProgram("make") ? [] : ["make"]),
    ...builderPackages,
    ...(hasLibraries() ? [] : LIBRARIES),
  ];
}

/** The distribution's name, followed by those it derives from. */
function distributions() {
  if (!existsSync("/etc/os-release")) return [process.platform];
  const fields = readFileSync("/etc/os-release", "utf8").matchAll(/^ID(?:_LIKE)?="?([^"\n]*)/gm);
  return [...fields].flatMap(([, names]) => names.split(" "));
}

const usesApt = () => distributions().includes("debian") && hasProgram("apt-get");

const isRoot = () => process.getuid?.() === 0;

/** Installs Debian packages, if this user may do so without being asked for a password. */
function installWithApt(packages) {
  if (!usesApt() || !(isRoot() || succeeds("sudo", ["-n", "true"]))) return;
  say(`installing ${packages.join(", ")}`);
  const [program, ...prefix] = [
    ...(isRoot() ? [] : ["sudo", "-n"]),
    ...["env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-q", "-o", "DPkg::Lock::Timeout=300"],
  ];
  // One dead source fails the update, though the others may have all that is needed.
  if (!succeeds(program, [...prefix, "update"])) say("some package lists could not be updated");
  run(program, [...prefix, "install", "-y", "--no-install-recommends", ...packages]);
}

/** For a checkout: installs what is missing into the system, where that is possible. */
export function installSystemPackages() {
  const missing = missingPackages(hasProgram("cmake") ? [] : ["cmake"]);
  // The tests look for stray solver processes with ps.
  if (!hasProgram("ps")) missing.push("procps");
  if (missing.length > 0) installWithApt(missing);
}

/** Leaves the system as it is: unpacks missing libraries into vendor/, or says what to run. */
export function requireToolsAndLibraries({ hasBuilder, forceUnpack }) {
  const missing = missingPackages(hasBuilder ? [] : ["cmake"]);
  const stop = (cause) => {
    const advice = adviceFor(distributions(), missing.length > 0 ? missing : LIBRARIES, isRoot());
    throw new SetupError(`${cause} ${advice}`);
  };
  if (missing.length === 0 && !forceUnpack) return;
  if (!usesApt() || missing.some((name) => !LIBRARIES.includes(name))) {
    stop("The addon needs a C++ compiler, make, CMake, CSDP and OpenBLAS, and not all are here.");
  }
  try {
    unpackLibraries();
  } catch (error) {
    stop(`CSDP and OpenBLAS could not be unpacked: ${error.message}`);
  }
  if (!hasLibraries()) stop("The unpacked CSDP and OpenBLAS do not link.");
}
