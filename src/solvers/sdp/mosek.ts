// Finds MOSEK's C library, which the addon loads at run time, and solves with it.

import { closeSync, openSync, readdirSync, statSync } from "node:fs";
import { homedir } from "node:os";
import { delimiter, join } from "node:path";
import type { Context } from "../../core/context.js";
import { invalidInput, LoewnerError } from "../../core/errors.js";
import { startRoutine } from "../../runtime/addon.js";
import { CHILD_DESCRIPTORS } from "../../runtime/pool/protocol.js";
import type { NativeProblem, NativeSolution } from "./block-sdp.js";
import type { MosekOptions } from "./mosek-options.js";

export type { MosekOptions };

declare module "../../runtime/routines.js" {
  interface Routines {
    /** `parameters` has a line for each name and one for its value. `log` is a descriptor. */
    mosek(
      input: NativeProblem & {
        library: string;
        license?: string;
        parameters: string;
        log?: number;
      },
    ): NativeSolution;
  }
}

declare module "../../runtime/pool/tasks.js" {
  interface Tasks {
    "solvers/sdp/mosek#mosekTask": typeof mosekTask;
  }
}

const LIBRARY_NAME = /^libmosek64(\.so[.\d]*|[.\d]*\.dylib)$/;
const PLATFORMS: Record<string, string | undefined> = {
  "linux x64": "linux64x86",
  "linux arm64": "linuxaarch64",
  "darwin x64": "osx64x86",
  "darwin arm64": "osxaarch64",
};
/** The folders on the way down mosek/<version>/tools/platform/<platform>/bin. */
const INSTALLATION_FOLDER = new RegExp(
  `^(mosek|\\d+\\.\\d+|tools|platform|${PLATFORMS[`${process.platform} ${process.arch}`]}|bin)$`,
);
const INSTALLATION_DEPTH = 6;

export async function mosekTask(
  { problem, options }: { problem: NativeProblem; options: MosekOptions & { library: string } },
  context: Context,
): Promise<NativeSolution> {
  const { library, license } = options;
  const parameters = Object.entries(options.parameters ?? {})
    .flat()
    .map((text) => `${text}\n`)
    .join("");
  const file = typeof options.log === "string" ? openLog(options.log) : undefined;
  const log = options.log === true ? CHILD_DESCRIPTORS.standardError : file;
  try {
    return await startRoutine("mosek", { ...problem, library, license, parameters, log }, context);
  } finally {
    if (file !== undefined) closeSync(file);
  }
}

function openLog(path: string): number {
  try {
    return openSync(path, "a");
  } catch (error) {
    throw invalidInput(`mosek.log cannot be written: ${(error as Error).message}`);
  }
}

/** The path of the library, from a file or folder that was named, or else from the usual places. */
export function locateMosek(named?: string): string {
  const places = named === undefined ? usualFolders() : [named];
  for (const place of places) {
    const library = isFile(place) ? place : search(place, INSTALLATION_DEPTH);
    if (library) return library;
  }
  throw new LoewnerError(
    "SOLVER_UNAVAILABLE",
    `MOSEK's library (libmosek64) was not found in ${places.join(", ")}. ` +
      "Set MOSEK_HOME or the option mosek.library to its folder.",
  );
}

function usualFolders(): string[] {
  const { LD_LIBRARY_PATH = "", DYLD_LIBRARY_PATH = "" } = process.env;
  const loaderFolders = [LD_LIBRARY_PATH, DYLD_LIBRARY_PATH].flatMap((list) =>
    list.split(delimiter).filter((folder) => folder.startsWith("/")),
  );
  const installations = [homedir(), "/opt", "/usr/local"].map((root) => join(root, "mosek"));
  return [...installations, ...loaderFolders, "/usr/local/lib", "/usr/lib"];
}

/** Takes the newest version. */
function search(folder: string, depth: number): string | undefined {
  const names = list(folder)
    .filter((name) => LIBRARY_NAME.test(name) || INSTALLATION_FOLDER.test(name))
    .sort((a, b) => b.localeCompare(a, "en", { numeric: true }));
  const library = names.find((name) => LIBRARY_NAME.test(name));
  if (library) return join(folder, library);
  for (const name of depth > 0 ? names : []) {
    const found = search(join(folder, name), depth - 1);
    if (found) return found;
  }
  return undefined;
}

function list(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
