// The addon replaces some of CSDP's functions, so it needs a shared library that lets it. Upstream
// builds only a static one, and one linked with -Bsymbolic-functions, which is Ubuntu's default,
// never calls the replacements. In both cases the static archive makes one that does.

import { existsSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { compilerCommand } from "./compiler.mjs";
import { ask, inRoot, ROOT, run, say, SetupError, withScratchFolder } from "./shell.mjs";

const SONAME = "libsdp.so.0";

// An archive is usually compiled for executables, and expects its data within its own image. So
// all but these functions are bound there, and it gets a `stdout` of its own.
const REPLACED = "{ initparams; user_exit; op_o; linesearch; };";
const LOCAL_SYMBOLS = "{ local: stdout; };";
const OWN_STDOUT = `#include <dlfcn.h>
void* stdout = *static_cast<void**>(dlsym(RTLD_DEFAULT, "stdout"));`;

/** The file that -lsdp stands for. */
function linkedCsdp(folder) {
  const link = ["-shared", "-o", join(folder, "trace.so"), "-Wl,--trace", "-lsdp"];
  const path = ask(...compilerCommand(link))?.match(/[^\n(]*\blibsdp\.(so|a)\b/)?.[0];
  return path && resolve(ROOT, path);
}

export function ensureReplaceableCsdp() {
  withScratchFolder((folder) => {
    const linked = linkedCsdp(folder);
    if (!linked) return;
    const systems = ask(...compilerCommand(["-print-file-name=libsdp.a"]))?.trim();
    const archive = [join(dirname(linked), "libsdp.a"), systems].find(existsSync);
    if (!archive) return;
    const relocations = linked === archive ? "" : ask("readelf", ["--relocs", "--wide", linked]);
    if (relocations?.includes("initparams") === false) linkCopy(archive, folder);
  });
}

function linkCopy(archive, folder) {
  say(`linking a copy of CSDP that accepts the addon's settings, from ${archive}`);
  const [library, link] = [SONAME, "libsdp.so"].map((name) => inRoot("vendor/lib", name));
  mkdirSync(inRoot("vendor/lib"), { recursive: true });
  for (const path of [library, link]) rmSync(path, { force: true });
  const write = (name, text) => (writeFileSync(join(folder, name), text), join(folder, name));
  const usesOpenMp = /\b(GOMP|omp)_/.test(ask("nm", ["--undefined-only", archive]) ?? "");
  const command = compilerCommand([
    ...["-shared", "-fPIC", "-o", library, write("stdout.cc", OWN_STDOUT)],
    ...["-Wl,--whole-archive", archive, "-Wl,--no-whole-archive", `-Wl,-soname,${SONAME}`],
    `-Wl,--dynamic-list,${write("replaced.list", REPLACED)}`,
    `-Wl,--version-script,${write("symbols.map", LOCAL_SYMBOLS)}`,
    ...["-lopenblas", ...(usesOpenMp ? ["-fopenmp"] : [])],
  ]);
  try {
    run(...command);
  } catch {
    throw new SetupError(`${archive} cannot become a shared library. Compile CSDP with -fPIC.`);
  }
  symlinkSync(SONAME, link);
}
