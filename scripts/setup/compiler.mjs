import { join } from "node:path";
import { succeeds, withScratchFolder } from "./shell.mjs";

/** The user's compiler with the user's flags, as a program and its arguments. */
export function compilerCommand(args) {
  const { CXX, CXXFLAGS = "", LDFLAGS = "" } = process.env;
  const [program, ...flags] = `${CXX || "c++"} ${CXXFLAGS} ${LDFLAGS}`.trim().split(/\s+/);
  // As in the build, vendor/ comes first.
  return [program, ["-Ivendor/include", "-Lvendor/lib", ...flags, ...args]];
}

export function compiles(source, flags = []) {
  return withScratchFolder((folder) => {
    const args = ["-shared", "-fPIC", "-o", join(folder, "probe.so"), "-x", "c++", "-", ...flags];
    return succeeds(...compilerCommand(args), { input: source });
  });
}
