// Finds MOSEK's C library, which the addon loads at run time.

import { readdirSync, statSync } from "node:fs";
import { homedir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { invalidInput, LoewnerError } from "../../core/errors.js";
import { describe } from "../../core/input/values.js";
import { readObject } from "../../core/input/fields.js";

export interface MosekOptions {
  /** The shared library, or a folder of the installation. */
  library?: string;
  /** A licence file, or `port@host` of a licence server. */
  license?: string;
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

export function readMosekOptions(value: unknown): MosekOptions | undefined {
  if (value === undefined) return undefined;
  const { library, license } = readObject(value, "mosek", ["library", "license"]);
  return { library: readPath(library, "library"), license: readPath(license, "license") };
}

function readPath(value: unknown, name: string): string | undefined {
  if (value === undefined) return undefined;
  if (typeof value === "string" && value !== "" && !value.includes("\0")) return value;
  throw invalidInput(`mosek.${name} must be a path, but is ${describe(value)}.`);
}

/** Resolves the paths here, as a pool process keeps the folder and environment of its start. */
export function locateMosek(options: MosekOptions = {}): MosekOptions & { library: string } {
  // An empty variable counts as unset.
  const named = options.library ?? (process.env.MOSEK_HOME || undefined);
  const places = named === undefined ? usualFolders() : [resolve(named)];
  for (const place of places) {
    const library = isFile(place) ? place : search(place, INSTALLATION_DEPTH);
    if (library) return { library, license: locateLicense(options.license) };
  }
  throw new LoewnerError(
    "SOLVER_UNAVAILABLE",
    `MOSEK's library (libmosek64) was not found in ${places.join(", ")}. ` +
      "Set MOSEK_HOME or the option mosek.library to its folder.",
  );
}

function locateLicense(license = process.env.MOSEKLM_LICENSE_FILE): string | undefined {
  if (!license) return undefined;
  return isFile(license) ? resolve(license) : license;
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
