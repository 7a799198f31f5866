// Tries CSDP as the addon will use it, before the long compile: linked into a module, loaded with
// every symbol bound, and calling a function that the module replaces.

import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { compilerCommand } from "./compiler.mjs";
import { inRoot, ROOT, SetupError, withScratchFolder } from "./shell.mjs";

const REPLACEMENT_RAN = 42;

// The least problem, on which `easy_sdp` first asks for its parameters. It runs as the module loads.
const SOURCE = `#include <unistd.h>
extern "C" {
#include <csdp/declarations.h>
void initparams(paramstruc*, int*) { _exit(${REPLACEMENT_RAN}); }
}
__attribute__((constructor)) static void solve() {
  double ones[] = {1, 1}, primal, dual, *y;
  int places[] = {1, 1};
  blockrec blocks[] = {{}, {{ones}, DIAG, 1}};
  sparseblock entry = {nullptr, nullptr, ones, places, places, 1, 1, 1, 1, 0};
  constraintmatrix constraints[] = {{}, {&entry}};
  blockmatrix C = {1, blocks}, X, Z;
  initsoln(1, 1, C, ones, constraints, &X, &y, &Z);
  easy_sdp(1, 1, C, ones, constraints, 0, &X, &y, &Z, &primal, &dual);
  _exit(0);
}`;

const LOAD = `const { RTLD_NOW } = require("node:os").constants.dlopen;
try { process.dlopen({ exports: {} }, process.argv[1], RTLD_NOW); }
catch (error) { console.error(error.message); process.exitCode = 1; }`;

export function requireWorkingCsdp() {
  const stop = (fault, cause, wayOut) => {
    throw new SetupError(`CSDP or OpenBLAS ${fault}:\n\n${cause.trim()}\n\n${wayOut}`);
  };
  withScratchFolder((folder) => {
    const module = join(folder, "probe.so");
    const options = { cwd: ROOT, encoding: "utf8" };
    const command = compilerCommand([
      ...["-shared", "-fPIC", "-w", "-o", module, "-x", "c++", "-", "-lsdp", "-lopenblas"],
      ...["-Wl,--disable-new-dtags", "-Xlinker", `-rpath=${inRoot("vendor/lib")}`],
    ]);
    const linked = spawnSync(...command, { ...options, input: SOURCE });
    if (linked.status !== 0) stop("does not link", linked.stderr, "The addon needs CSDP 6.2.0.");

    const { status, signal, stderr } = spawnSync(process.execPath, ["-e", LOAD, module], options);
    if (status === REPLACEMENT_RAN) return;
    if (status === 0) {
      const cause = "libsdp.so calls its own initparams, and not the addon's.";
      stop("cannot be used", cause, "Link it without -Bsymbolic, or put libsdp.a beside it.");
    }
    stop(
      "links, but does not load",
      signal ?? stderr,
      "If a library is missing, put it in vendor/lib or add -Wl,-rpath,FOLDER to LDFLAGS. If a " +
        "symbol is, link CSDP with the libraries that it uses, or give only its libsdp.a.",
    );
  });
}
