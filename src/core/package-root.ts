import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { LoewnerError } from "./errors.js";

let root: string | undefined;

function findRoot(): string {
  // A bundle has another address, or none at all if it is CommonJS.
  const folder = import.meta.url && fileURLToPath(new URL("../..", import.meta.url));
  if (folder && existsSync(join(folder, "bin", "loewner.cjs"))) return folder;
  throw new LoewnerError(
    "SOLVER_UNAVAILABLE",
    "loewner has been bundled, and cannot find its native addon and its other files. Mark the " +
      'package as external (for esbuild, "--external:loewner"), and keep it in node_modules.',
  );
}

/** A path within the installed package, the same from `src` and from `dist`. */
export function packagePath(...parts: string[]): string {
  return join((root ??= findRoot()), ...parts);
}

export function packageVersion(): string {
  return (JSON.parse(readFileSync(packagePath("package.json"), "utf8")) as { version: string })
    .version;
}
