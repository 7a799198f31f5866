import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { invalidInput } from "../../core/errors.js";
import { readObject } from "../../core/input/fields.js";
import { describe } from "../../core/input/values.js";

export interface MosekOptions {
  /** The shared library, or a folder of the installation. */
  library?: string;
  /** A licence file, or `port@host` of a licence server. */
  license?: string;
  /** By MOSEK's own names, such as `MSK_IPAR_INTPNT_MAX_ITERATIONS`. They go over ours. */
  parameters?: Record<string, string | number>;
  /** A file that MOSEK's log is appended to, or `true` for standard error. */
  log?: string | boolean;
}

const PARAMETER_NAME = /^MSK_[IDS]PAR_[A-Z0-9_]+$/;

/** Settles the paths now, as a pool process keeps the folder and the environment of its start. */
export function readMosekOptions(value: unknown = {}): MosekOptions {
  const fields = readObject(value, "mosek", ["library", "license", "parameters", "log"]);
  // An empty variable counts as unset.
  const library = readPath(fields.library ?? (process.env.MOSEK_HOME || undefined), "library");
  const license = readPath(
    fields.license ?? (process.env.MOSEKLM_LICENSE_FILE || undefined),
    "license",
  );
  const log = typeof fields.log === "boolean" ? fields.log : readPath(fields.log, "log");
  return {
    library: library && resolve(library),
    license: license && existsSync(license) ? resolve(license) : license,
    parameters: fields.parameters === undefined ? undefined : readParameters(fields.parameters),
    log: typeof log === "string" ? resolve(log) : log,
  };
}

function readPath(value: unknown, name: string): string | undefined {
  if (value === undefined) return undefined;
  if (typeof value === "string" && value !== "" && !value.includes("\0")) return value;
  throw invalidInput(`mosek.${name} must be a path, but is ${describe(value)}.`);
}

function readParameters(value: unknown): Record<string, string> {
  const entries = Object.entries(readObject(value, "mosek.parameters")).map(([name, setting]) => {
    if (!PARAMETER_NAME.test(name)) {
      throw invalidInput(
        `mosek.parameters has ${JSON.stringify(name)}, but MOSEK's parameters have names such as ` +
          "MSK_IPAR_INTPNT_MAX_ITERATIONS.",
      );
    }
    const isOneLine = typeof setting === "string" && !/\p{Cc}/u.test(setting);
    if (isOneLine || Number.isFinite(setting)) return [name, String(setting)] as const;
    throw invalidInput(
      `mosek.parameters.${name} must be a number or a line of text, but is ${describe(setting)}.`,
    );
  });
  return Object.fromEntries(entries);
}
