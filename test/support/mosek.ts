import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, renameSync } from "node:fs";
import { dirname } from "node:path";
import { packagePath } from "../../src/core/package-root.js";

/** The path of a stand-in for MOSEK's library, for the option `mosek: { library }`. */
export function standInLibrary(): string {
  const source = packagePath("test", "solvers", "sdp", "mosek_stand_in.cc");
  const version = createHash("sha256").update(readFileSync(source)).digest("hex").slice(0, 12);
  const library = packagePath("build", `mosek-stand-in-${version}`, "libmosek64.so.11.0");
  if (existsSync(library)) return library;
  mkdirSync(dirname(library), { recursive: true });
  // Test files run side by side, and none may load a half-written library.
  const draft = `${dirname(library)}/draft-${process.pid}`;
  const flags = ["-std=c++17", "-Wall", "-Wextra", "-shared", "-fPIC"];
  // Set-up unpacks CSDP there when the system has none.
  const vendor = [`-I${packagePath("vendor", "include")}`, `-L${packagePath("vendor", "lib")}`];
  execFileSync(process.env.CXX ?? "c++", [...flags, ...vendor, source, "-o", draft, "-lsdp"]);
  renameSync(draft, library);
  return library;
}
