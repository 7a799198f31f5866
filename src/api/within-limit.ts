// Runs the pipeline so that a checked answer is there when the time limit falls.

import type { Context } from "../core/context.js";
import { asOwnFault, LoewnerError } from "../core/errors.js";
import type { PackedEllipsoid } from "../ellipsoid/to-doubles.js";
import { wantsSdp } from "../methods/method.js";
import { runInPool } from "../runtime/pool/pool.js";
import type { Caller } from "../runtime/pool/tasks.js";
import type { NormalSet } from "../sets/normal-form.js";
import { isLarge } from "../sets/size.js";
import type { Plan } from "./options.js";
import { solveSet } from "./pipeline.js";
import type { Result } from "./result.js";

declare module "../runtime/pool/tasks.js" {
  interface Tasks {
    "api/within-limit#solveWithinLimit": typeof solveWithinLimit;
  }
}

export interface Job {
  set: NormalSet;
  plan: Plan;
}

type Answer = Result<PackedEllipsoid>;

/** Whether the job would hold up the caller's event loop. */
export function belongsInChild({ set, plan }: Job): boolean {
  return isLarge(set) || (wantsSdp(plan) && set.dimension > 15);
}

/** Here or in a child, as suits the job. If the child is lost, its last checked answer stands. */
export async function runJob(job: Job, context: Context): Promise<Answer> {
  if (!belongsInChild(job)) return solveWithinLimit(job, context);
  let offered: Answer | undefined;
  const options = { windsUp: true, onOffer: (answer: Answer) => (offered = answer) };
  try {
    return await runInPool("api/within-limit#solveWithinLimit", job, context, options);
  } catch (error) {
    if (!(offered && error instanceof LoewnerError && error.code === "SOLVER_FAILED")) throw error;
    if (!error.details.timedOut) offered.warnings.push(`The solve did not end: ${error.message}`);
    return offered;
  }
}

export async function solveWithinLimit(
  job: Job,
  context: Context,
  _caller?: Pick<Caller<Answer>, "offer">,
): Promise<Answer> {
  try {
    return await solveSet(job, context);
  } catch (error) {
    // Only these two are still being checked during the solve.
    throw job.plan.redundant || job.plan.mosek ? error : asOwnFault(error);
  }
}
