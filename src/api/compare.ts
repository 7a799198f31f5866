import { createContext } from "../core/context.js";
import { enclose } from "./enclose.js";
import { asLoewnerError, type LoewnerError } from "../core/errors.js";
import { readList } from "../core/input/values.js";
import { readChoice, readObject } from "../core/input/fields.js";
import { type MethodName, METHODS } from "../methods/method.js";
import { methodsFor } from "../methods/registry.js";
import { INSCRIBE_NAMES, type InscribeOptions, readOptions } from "./options.js";
import { prepare } from "../prepare/problem.js";
import type { Result } from "./result.js";
import { toNormalForm } from "../sets/read-set.js";
import type { SetInput } from "../sets/types.js";

export interface CompareOptions extends InscribeOptions {
  /** Default: every method that applies. */
  methods?: readonly MethodName[];
}

export interface Comparison {
  /** The best that any of the runs proved. */
  lowerBound?: number;
  results: Result[];
  failures: { method: MethodName; error: LoewnerError }[];
}

/** Some methods take hours where others take milliseconds. */
const SECONDS_A_METHOD = 10;

/** Runs the methods one after another, each with the whole `timeLimit`. */
export async function compare(set: SetInput, options: CompareOptions = {}): Promise<Comparison> {
  const { methods, ...shared } = readObject(options, "options", ["methods", ...INSCRIBE_NAMES]);
  const { run } = readOptions(shared);
  const applicable = methodsFor(await prepare(toNormalForm(set), createContext(run)));
  const chosen = Array.from(readList(methods ?? applicable, "methods", "names"), (name, k) =>
    readChoice(name, `methods[${k}]`, METHODS),
  );
  const comparison: Comparison = { results: [], failures: [] };
  for (const method of chosen) {
    try {
      const timeLimit = run.timeLimit ?? SECONDS_A_METHOD;
      const lowerBound = comparison.lowerBound === undefined && !chosen.includes("best");
      const result = await enclose(set, { ...shared, method, timeLimit, lowerBound });
      comparison.results.push(result);
      if (result.lowerBound === undefined) continue;
      comparison.lowerBound = Math.max(comparison.lowerBound ?? 0, result.lowerBound);
    } catch (thrown) {
      const error = asLoewnerError(thrown);
      if (error.code === "ABORTED") throw error;
      comparison.failures.push({ method, error });
    }
  }
  return comparison;
}
