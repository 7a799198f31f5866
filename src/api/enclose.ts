import { createContext } from "../core/context.js";
import { wantsSdp } from "../methods/method.js";
import { type EncloseOptions, type InscribeOptions, readOptions } from "./options.js";
import { solveSet } from "./pipeline.js";
import { runInPool } from "../runtime/pool/pool.js";
import { finishResult, type Result } from "./result.js";
import { toNormalForm } from "../sets/read-set.js";
import { isLarge } from "../sets/size.js";
import type { SetInput } from "../sets/types.js";

/** A kernel returns its best answer at the deadline, and that answer must still be written out. */
const GRACE_SECONDS = 60;

/** The smallest ellipsoid around the set that the method can prove. */
export function enclose(set: SetInput, options: EncloseOptions = {}): Promise<Result> {
  return run(set, options, false);
}

/** The largest ellipsoid inside a polytope, or inside an intersection with ellipsoids. */
export function inscribe(set: SetInput, options: InscribeOptions = {}): Promise<Result> {
  return run(set, options, true);
}

async function run(input: unknown, options: unknown, inscribing: boolean): Promise<Result> {
  const start = performance.now();
  const { plan, run } = readOptions(options, inscribing);
  const context = createContext(run);
  const job = { set: toNormalForm(input), plan };
  // An SDP solver must stay in a process of its own, to be killed without losing the answer so far.
  const packed =
    !isLarge(job.set) || wantsSdp(plan)
      ? await solveSet(job, context)
      : await runInPool("api/pipeline#solveSet", job, context, GRACE_SECONDS);
  const result = finishResult(packed);
  result.seconds = (performance.now() - start) / 1000;
  return result;
}
