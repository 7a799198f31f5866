// Solves the program, with more products or in better units until its answer is proven.

import { type Context, secondsLeft, timeoutError, unlessTimeout } from "../core/context.js";
import { LoewnerError } from "../core/errors.js";
import { type Model, type Solution, solveModel } from "../model/index.js";
import { Builder } from "./builder.js";
import { solveByPath } from "./solve-interior.js";
import type { QuadraticMultipliers } from "./multipliers.js";
import type { DroPlan } from "./options.js";
import { type Answer, buildProgram, type Setting } from "./program.js";
import type { DroResult } from "./types.js";
import { extentOf, guessUnits, inUnits, refitUnits, type Scaled, type Stated } from "./units.js";

export interface DroOutcome extends Answer {
  solver: DroResult["solver"];
  gap: number;
  /** No product is left that could lower the objective. */
  priced: boolean;
}

interface Run {
  setting: Setting;
  plan: DroPlan;
  /** Hears the checked answer of every pass. */
  onPass: (outcome: DroOutcome) => Promise<void>;
}

interface Attempt extends Run {
  problem: Scaled;
  solver: DroResult["solver"];
}

/** The check's bounds are some tens of times the solver's residuals. */
const SOLVER_SHARE = 1e-2;
const FINEST_ACCURACY = 1e-11;
/** The path method aims at a relative gap for objectives down to this share of their unit. */
const SMALL_OBJECTIVE = 1e-4;
/** Units are guessed again when all that they measure turns out below this, and errors would hide. */
const SMALL_ANSWER = 0.03;
/** An objective within this many gaps of zero, or within rounding, may be zero. */
const [ZERO_WITHIN_GAPS, ROUNDING] = [4, 1e-13];
/** An answer that is still small after this many changes of units is zero. */
const MOST_RESCALINGS = 2;
/** An iterate that misses its equations by more than this says nothing about products or units. */
const USEFUL_RESIDUAL = 1e-4;

/**
 * Products make the program many times slower, and an iterate is feasible only near its end. So
 * with a time limit the program without them, whose answer is one of theirs too, is solved first.
 */
export async function optimise(stated: Stated, run: Run, context: Context): Promise<DroOutcome> {
  const { plan, onPass } = run;
  if (plan.multipliers !== "products" || context.deadline === Infinity)
    return onBestSolver(stated, run, context);
  let reserve: DroOutcome | undefined;
  const keep = async (outcome: DroOutcome): Promise<void> => {
    if (outcome.violation > plan.tolerance) return;
    await onPass((reserve = { ...outcome, priced: false }));
  };
  const solver = plan.solver === "csdp" || plan.solver === "mosek" ? plan.solver : "newton";
  const plain = { ...run, plan: { ...plan, multipliers: "ellipsoid" as const }, onPass: keep };
  await refit(
    stated,
    { ...plain, problem: inUnits(stated, guessUnits(stated)), solver },
    context,
  ).catch(unlessInfeasible);

  const last = await onBestSolver(stated, run, context).catch(unlessTimeout);
  if (last && (!reserve || isProven(last, plan))) return last;
  if (!reserve) throw timeoutError(context);
  return last && last.violation <= plan.tolerance && last.objective < reserve.objective
    ? last
    : reserve;
}

/** Products may make feasible a program that is not without them. */
function unlessInfeasible(error: unknown): void {
  if (!(error instanceof LoewnerError && error.code === "EMPTY_SET")) throw error;
}

/** Under `auto`, CSDP gets a try where our own method proves no optimum. */
async function onBestSolver(stated: Stated, run: Run, context: Context): Promise<DroOutcome> {
  const { plan } = run;
  const guessed = inUnits(stated, guessUnits(stated));
  const inOwnUnits = (solver: Attempt["solver"]): Promise<DroOutcome> =>
    refit(stated, { ...run, problem: guessed, solver }, context);
  if (plan.solver === "csdp" || plan.solver === "mosek") return inOwnUnits(plan.solver);

  const first = await inOwnUnits("newton");
  if (isProven(first, plan) || secondsLeft(context) <= 0) return first;
  const holds = ({ violation }: DroOutcome): boolean => violation <= plan.tolerance;
  const second = await inOwnUnits("csdp").catch((error: unknown) => {
    if (!(error instanceof LoewnerError)) throw error;
    const isRefuted = error.code === "EMPTY_SET" && holds(first);
    if (isRefuted || error.code === "TOO_LARGE" || error.code === "SOLVER_FAILED") return first;
    throw error;
  });
  if (holds(first) && holds(second))
    return isProven(second, plan) || second.objective < first.objective ? second : first;
  return second.violation < first.violation ? second : first;
}

export function isProven({ gap, violation, priced }: DroOutcome, { tolerance }: DroPlan): boolean {
  return violation <= tolerance && gap <= tolerance && priced;
}

/** Solves again in the answer's own units while that may prove more. */
async function refit(stated: Stated, attempt: Attempt, context: Context): Promise<DroOutcome> {
  const { plan } = attempt;
  let { problem } = attempt;
  let outcome = await generate(attempt, context);
  for (let k = 0; k < MOST_RESCALINGS && outcome.violation < USEFUL_RESIDUAL; k++) {
    const isTiny = extentOf(outcome.sizes) < SMALL_ANSWER;
    const isCheap = Math.abs(outcome.objective) < SMALL_OBJECTIVE * problem.costUnit;
    if (isProven(outcome, plan) && !isTiny && !isCheap) break;
    const units = refitUnits(problem, outcome.sizes, outcome.objective);
    if (!units) break;
    problem = inUnits(stated, units);
    const next = await generate({ ...attempt, problem }, context).catch(unlessTimeout);
    if (!next || !(next.violation <= Math.max(plan.tolerance, outcome.violation))) break;
    if (!isTiny && !isProven(next, plan) && next.objective >= outcome.objective) break;
    outcome = next;
  }
  return outcome;
}

/** Adds products until none is worth adding. */
async function generate(attempt: Attempt, context: Context): Promise<DroOutcome> {
  const { problem, setting, plan, solver } = attempt;
  const kept: QuadraticMultipliers[] = [];
  let last: DroOutcome | undefined;
  while (secondsLeft(context) > 0) {
    const builder = new Builder(plan.multipliers, kept);
    const read = buildProgram(builder, problem, setting);
    const solution = await solvePass(builder.model, attempt, context).catch(unlessTimeout);
    if (!solution) break;
    if (solution.status === "unbounded") throw unboundedError();
    if (solution.status === "infeasible") {
      if (kept.map((multipliers) => multipliers.addAll()).includes(true)) continue;
      throw infeasibleError(plan);
    }
    const answer = read(solution);
    // The pass before still stands when this one was cut short.
    if (
      last &&
      solution.status !== "optimal" &&
      (answer.violation > plan.tolerance || answer.objective > last.objective)
    )
      break;
    const gap = gapOf(answer.objective / problem.costUnit, solution);
    const priced = !(
      solution.dualResidual < USEFUL_RESIDUAL && builder.price(solution, plan.tolerance / 10)
    );
    last = { ...answer, solver, gap, priced };
    await attempt.onPass(last);
    if (priced) break;
  }
  if (last) return last;
  throw timeoutError(context);
}

/** An optimum that cannot be told from zero has no relative gap, and is measured in the cost's unit. */
function gapOf(objective: number, { bound, dualResidual }: Solution): number {
  const [distance, size] = [Math.abs(objective - bound), Math.abs(objective)];
  const isZero = size <= Math.max(ZERO_WITHIN_GAPS * distance, ROUNDING);
  return Math.max(isZero ? distance : distance / size, dualResidual);
}

function solvePass(model: Model, { plan, solver }: Attempt, context: Context): Promise<Solution> {
  const tolerance = Math.max(FINEST_ACCURACY, SOLVER_SHARE * plan.tolerance);
  if (solver === "newton")
    return solveByPath(model, { tolerance, leastSize: SMALL_OBJECTIVE }, context);
  return solveModel(model, { solver, mosek: plan.mosek, tolerance }, context);
}

function unboundedError(): LoewnerError {
  return new LoewnerError(
    "UNBOUNDED_SET",
    "The model is unbounded: its cost falls without limit. A constraint on x or y may be missing.",
  );
}

function infeasibleError({ rule }: DroPlan): LoewnerError {
  return new LoewnerError(
    "EMPTY_SET",
    `The model is infeasible under the rule "${rule}": no x and no such policy can be proven to ` +
      'meet every constraint on the whole support. If the constraints do not conflict, the rule "pwl", ' +
      'more cells or the multipliers "products" may find one.',
  );
}
