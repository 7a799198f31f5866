import { clockFor, type Context, createContext, cutoffOf, secondsLeft } from "../core/context.js";
import { asLoewnerError, type LoewnerError } from "../core/errors.js";
import { readChoice, readObject } from "../core/input/fields.js";
import { readList } from "../core/input/values.js";
import { type MethodName, METHODS } from "../methods/method.js";
import { methodsFor } from "../methods/registry.js";
import { prepare } from "../prepare/problem.js";
import { runInPool } from "../runtime/pool/pool.js";
import type { NormalSet } from "../sets/normal-form.js";
import { toNormalForm } from "../sets/read-set.js";
import { isLarge } from "../sets/size.js";
import type { SetInput } from "../sets/types.js";
import { INSCRIBE_NAMES, type InscribeOptions, readOptions } from "./options.js";
import { finishInSteps } from "./finish.js";
import type { Result } from "./result.js";
import { runJob } from "./within-limit.js";

declare module "../runtime/pool/tasks.js" {
  interface Tasks {
    "api/compare#applicableMethods": typeof applicableMethods;
  }
}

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

/** Without a time limit. Some methods take hours where others take milliseconds. */
const SECONDS_A_METHOD = 10;

/** Runs the methods one after another, each with an equal share of the time that is left. */
export async function compare(set: SetInput, options: CompareOptions = {}): Promise<Comparison> {
  const { methods, ...shared } = readObject(options, "options", ["methods", ...INSCRIBE_NAMES]);
  const context = createContext(readOptions(shared).run);
  const named = methods === undefined || methods === null ? undefined : readMethods(methods);
  const normal = toNormalForm(set);
  const applicable = await (isLarge(normal)
    ? runInPool("api/compare#applicableMethods", normal, context)
    : applicableMethods(normal, context));
  const chosen = named ?? applicable;

  const comparison: Comparison = { results: [], failures: [] };
  for (const [k, method] of chosen.entries()) {
    if (context.stop?.aborted && comparison.results.length > 0) break;
    const lowerBound = comparison.lowerBound === undefined && !chosen.includes("best");
    const { plan } = readOptions({ ...shared, method, lowerBound });
    const start = performance.now();
    try {
      const found = await runJob({ set: normal, plan }, shareOf(context, chosen.length - k));
      comparison.results.push(
        await finishInSteps({ ...found, seconds: (performance.now() - start) / 1000 }),
      );
      if (found.lowerBound === undefined) continue;
      comparison.lowerBound = Math.max(comparison.lowerBound ?? 0, found.lowerBound);
    } catch (thrown) {
      const error = asLoewnerError(thrown);
      if (error.code === "ABORTED") throw error;
      comparison.failures.push({ method, error });
    }
  }
  return comparison;
}

function readMethods(value: unknown): MethodName[] {
  return Array.from(readList(value, "methods", "names"), (name, k) =>
    readChoice(name, `methods[${k}]`, METHODS),
  );
}

/** It also finds an empty or unbounded set, which is no one method's failure. */
export async function applicableMethods(set: NormalSet, context: Context): Promise<MethodName[]> {
  return methodsFor(await prepare(set, context, { seeksRedundant: false }));
}

function shareOf(context: Context, methodsLeft: number): Context {
  const seconds =
    context.deadline === Infinity ? SECONDS_A_METHOD : secondsLeft(context) / methodsLeft;
  const { deadline, cutoff } = clockFor(Math.max(0, seconds));
  return { ...context, deadline, cutoff: Math.min(cutoff, cutoffOf(context)) };
}
