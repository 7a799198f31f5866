// Runs the pipeline so that a checked answer is there when the time limit falls.

import { type Context, cutoffOf, secondsLeft, throwIfAborted } from "../core/context.js";
import { asOwnFault, LoewnerError } from "../core/errors.js";
import type { PackedEllipsoid } from "../ellipsoid/packed.js";
import type { Problem } from "../prepare/problem.js";
import { runInPool } from "../runtime/pool/pool.js";
import type { Caller } from "../runtime/pool/tasks.js";
import { belongsInChild, hasLongSteps, type Job } from "./job.js";
import { prepareJob, solvePrepared } from "./pipeline.js";
import type { Result } from "./result.js";

declare module "../runtime/pool/tasks.js" {
  interface Tasks {
    "api/within-limit#solveWithinLimit": typeof solveWithinLimit;
  }
}

type Answer = Result<PackedEllipsoid>;
type Offer = Caller<Answer>["offer"];

/** Checking an answer takes up to about this many times as long as preparing its set. */
const CHECK_TO_PREPARATION = 5;
/** A limit with more grace than this outlasts any one step of a method. */
const LONGEST_STEP_MS = 20_000;
/** The last answer has more terms than the first, and its solver has a step to finish. */
const LAST_TO_FIRST_ANSWER = 2;

/** Here or in a child, as suits the job. If the child is lost, its last checked answer stands. */
export async function runJob(job: Job, context: Context): Promise<Answer> {
  if (!belongsInChild(job)) return solveWithinLimit(job, context);
  let offered: Answer | undefined;
  const options = { windsUp: true, onOffer: (answer: Answer) => (offered = answer) };
  try {
    return await runInPool("api/within-limit#solveWithinLimit", job, context, options);
  } catch (error) {
    if (!(offered && isFailure(error))) throw error;
    if (!error.details.timedOut) offered.warnings.push(`The solve did not end: ${error.message}`);
    return offered;
  }
}

export async function solveWithinLimit(
  job: Job,
  context: Context,
  caller?: { offer: Offer },
): Promise<Answer> {
  const start = performance.now();
  const timed = (answer: Answer): Answer => {
    answer.seconds = (performance.now() - start) / 1000;
    return answer;
  };
  try {
    throwIfAborted(context);
    const problem = await prepareJob(job, context);
    if (!(caller && needsReserve(job, performance.now() - start, context))) {
      return timed(await solvePrepared(job, problem, context));
    }
    return timed(
      await solveWithReserve(job, problem, context, (first) => caller.offer(timed(first))),
    );
  } catch (error) {
    // Only these two are still being checked during the solve.
    throw job.plan.redundant || job.plan.mosek ? error : asOwnFault(error);
  }
}

function needsReserve(job: Job, preparationMs: number, context: Context): boolean {
  if (context.deadline === Infinity || secondsLeft(context) <= 0) return false;
  const graceMs = cutoffOf(context) - context.deadline;
  return (
    CHECK_TO_PREPARATION * preparationMs > graceMs ||
    (graceMs < LONGEST_STEP_MS && hasLongSteps(job))
  );
}

/**
 * With no time at all, a method gives its starting ellipsoid. That is checked and handed over first,
 * and the time that it took shows how early the real solve must stop.
 */
async function solveWithReserve(
  job: Job,
  problem: Problem,
  context: Context,
  offer: Offer,
): Promise<Answer> {
  const start = Date.now();
  const expired = { ...context, deadline: start, cutoff: start, onProgress: undefined };
  const first = await solvePrepared(job, problem, expired).catch((error: unknown) => {
    if (!isFailure(error)) throw error;
  });
  if (first?.status === "optimal") return first;
  if (first) await offer(first);
  const reserveMs = LAST_TO_FIRST_ANSWER * (Date.now() - start);
  const hurried = {
    ...context,
    deadline: Math.min(context.deadline, cutoffOf(context) - reserveMs),
  };
  return first && secondsLeft(hurried) <= 0 ? first : solvePrepared(job, problem, hurried);
}

function isFailure(error: unknown): error is LoewnerError {
  return error instanceof LoewnerError && error.code === "SOLVER_FAILED";
}
