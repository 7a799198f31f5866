import { createContext, type RunOptions } from "../core/context.js";
import { readPacked } from "../ellipsoid/read.js";
import { invalidInput } from "../core/errors.js";
import { describe } from "../core/input/values.js";
import { readFlag, readObject, readRunOptions, RUN_OPTION_NAMES } from "../core/input/fields.js";
import { runInPool } from "../runtime/pool/pool.js";
import { RESULT_FORMAT, type StoredResult } from "../api/result.js";
import { toNormalForm } from "../sets/read-set.js";
import { isLarge } from "../sets/size.js";
import type { SetInput } from "../sets/types.js";
import type { Claim, Verdict } from "./check.js";

export interface VerifyOptions extends RunOptions {
  /** Check in exact arithmetic where the size allows it. The default, which bounds every rounding, is a proof too. */
  exact?: boolean;
  /** Check that the ellipsoid lies inside the set, as one from `inscribe` does. */
  inner?: boolean;
}

/** Whether the result's certificate proves that its ellipsoid contains the set. */
export async function verify(
  set: SetInput,
  result: StoredResult,
  options: VerifyOptions = {},
): Promise<Verdict> {
  const flags = readObject(options, "options", ["exact", "inner", ...RUN_OPTION_NAMES]);
  const [exact, inner] = ["exact", "inner"].map((name) => readFlag(flags[name], name));
  const context = createContext(readRunOptions(flags));
  const { format, ellipsoid, certificate, method, lowerBound } = readObject(result, "The result");
  if (format !== RESULT_FORMAT) {
    throw invalidInput(
      `The result's format is ${describe(format)}, and this version reads ${RESULT_FORMAT}.`,
    );
  }
  const stored = readObject(ellipsoid, "ellipsoid");
  const packed = readPacked(stored, "ellipsoid");
  const claim: Claim = {
    set: toNormalForm(set),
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
