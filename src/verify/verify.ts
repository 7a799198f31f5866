import { type Context, createContext, type RunOptions } from "../core/context.js";
import { readPacked } from "../ellipsoid/read.js";
import { invalidInput } from "../core/errors.js";
import { describe } from "../core/input/values.js";
import {
  type Fields,
  readFlag,
  readObject,
  readRunOptions,
  RUN_OPTION_NAMES,
} from "../core/input/fields.js";
import { runInPool } from "../runtime/pool/pool.js";
import { RESULT_FORMAT, type StoredResult } from "../api/result.js";
import { toNormalForm } from "../sets/read-set.js";
import { isLarge } from "../sets/size.js";
import type { NormalSet } from "../sets/normal-form.js";
import { isLargeSystem, type ReachSystem, readSystem } from "../sets/read-system.js";
import type { SetInput } from "../sets/types.js";
import type { Claim, Verdict } from "./check.js";
import type { CheckResult } from "./tube/stored.js";
import type { StoredTube } from "./tube/verify.js";

declare module "../runtime/pool/tasks.js" {
  interface Tasks {
    "verify/verify#checkTube": typeof checkTube;
  }
}

export interface VerifyOptions extends RunOptions {
  /** Check in exact arithmetic where the size allows it. The default, which bounds every rounding, is a proof too. */
  exact?: boolean;
  /** Check that the ellipsoid lies inside the set, as one from `inscribe` does. */
  inner?: boolean;
}

/** Whether the result is proven to contain the set, or the tube the system's reachable sets. */
export async function verify(
  set: SetInput | ReachSystem,
  result: StoredResult | StoredTube,
  options: VerifyOptions = {},
): Promise<Verdict> {
  const flags = readObject(options, "options", ["exact", "inner", ...RUN_OPTION_NAMES]);
  const [exact, inner] = ["exact", "inner"].map((name) => readFlag(flags[name], name));
  const context = createContext(readRunOptions(flags));
  const fields = readObject(result, "The result");
  const { format } = fields;
  if (format !== RESULT_FORMAT) {
    throw invalidInput(
      `The result's format is ${describe(format)}, and this version reads ${RESULT_FORMAT}.`,
    );
  }
  if (fields.ellipsoids === undefined) {
    return verifyResult(toNormalForm(set), fields, { exact, inner }, context);
  }
  if (inner) throw invalidInput("A tube encloses its sets, and cannot be checked with `inner`.");
  const claim = { system: set, tube: fields, exact };
  return isLargeSystem(readSystem(set))
    ? runInPool("verify/verify#checkTube", claim, context)
    : checkTube(claim, context);
}

export async function checkTube(
  { system, tube, exact }: { system: unknown; tube: Fields; exact: boolean },
  context: Context,
): Promise<Verdict> {
  const { verifyTube } = await import("./tube/verify.js");
  const quiet = { ...context, onProgress: undefined };
  const checkLemma: CheckResult = (set, lemma) =>
    verifyResult(set, lemma, { exact, inner: false }, quiet);
  const verdict = await verifyTube(system, tube, checkLemma, context);
  const note = "Only a tube's lemmas are checked in exact arithmetic. The rest is a proof too.";
  return exact ? { ...verdict, note } : verdict;
}

async function verifyResult(
  set: NormalSet,
  { ellipsoid, certificate, method, lowerBound }: Fields,
  { exact, inner }: { exact: boolean; inner: boolean },
  context: Context,
): Promise<Verdict> {
  const stored = readObject(ellipsoid, "ellipsoid");
  const packed = readPacked(stored, "ellipsoid");
  const claim: Claim = {
    set,
    ellipsoid: packed,
    fields: {
      certificate,
      method,
      lowerBound,
      logVolume: stored.logVolume,
      stray: (packed.axes ? ["A", "b"] : ["axes", "thickness"]).find(
        (name) => (stored[name] ?? null) !== null,
      ),
    },
    exact,
    inner,
  };
  // A check that may run long gets a process of its own, where it can be stopped.
  const stoppable = context.signal !== undefined || context.deadline < Infinity;
  if (stoppable || exact || method === "best" || isLarge(claim.set)) {
    return runInPool("verify/check#checkClaim", claim, context);
  }
  return (await import("./check.js")).checkClaim(claim, context);
}
