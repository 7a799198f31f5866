import { asLoewnerError, type LoewnerError } from "../core/errors.js";
import { wantsSdp } from "../methods/method.js";
import type { Plan } from "../api/options.js";
import type { Result } from "../api/result.js";
import type { Job } from "../api/job.js";
import { type NormalSet, soleBody } from "../sets/normal-form.js";
import { toNormalForm } from "../sets/read-set.js";
import { isLarge } from "../sets/size.js";

export interface TimedJob extends Job {
  /** Seconds, from when the solve starts. */
  timeLimit?: number;
}

export type Outcome =
  { result: Result; error?: undefined } | { error: LoewnerError; result?: undefined };

/** A quick job ends in about a millisecond, and a large one is worth a trip of its own. */
export type Kind = "quick" | "ordinary" | "large";

export interface SizedJob {
  job: TimedJob;
  kind: Kind;
  /** How many numbers it holds. */
  entries: number;
}

const QUICK_ROWS = 50;
const QUICK_DIMENSION = 6;

/** Checks and copies the set, so that a producer may reuse its arrays. */
export function readJob(input: unknown, plan: Plan, timeLimit?: number): SizedJob | LoewnerError {
  try {
    const job = { set: toNormalForm(input), plan, timeLimit };
    const kind = isQuick(job) ? "quick" : isLarge(job.set) ? "large" : "ordinary";
    return { job, kind, entries: countEntries(job.set) };
  } catch (error) {
    return asLoewnerError(error);
  }
}

function isQuick({ set, plan }: Job): boolean {
  const body = soleBody(set);
  if (!body || plan.method !== "copositive" || plan.lowerBound || wantsSdp(plan)) return false;
  const rows = body.inequalities.S.rows + body.equalities.S.rows;
  return body.balls.length === 0 && rows <= QUICK_ROWS && body.dimension <= QUICK_DIMENSION;
}

/** The answer's matrices count too. */
function countEntries({ dimension, pieces }: NormalSet): number {
  let entries = 2 * dimension ** 2;
  for (const piece of pieces) {
    for (const { atom, maps } of piece) {
      for (const C of maps) entries += C.data.length;
      if (atom.kind === "cloud") entries += atom.points.data.length;
      else {
        entries += (atom.inequalities.S.rows + atom.equalities.S.rows) * atom.dimension;
        for (const { Q } of atom.balls) entries += Q.data.length;
      }
    }
  }
  return entries;
}
