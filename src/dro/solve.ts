import { setImmediate as nextTurn } from "node:timers/promises";
import {
  type Context,
  CORES,
  createContext,
  isTimeout,
  secondsLeft,
  timeoutError,
  whyOutOfTime,
} from "../core/context.js";
import { LoewnerError } from "../core/errors.js";
import { Ellipsoid } from "../ellipsoid/ellipsoid.js";
import { localCaller, runInPool } from "../runtime/pool/pool.js";
import type { Caller } from "../runtime/pool/tasks.js";
import { type CoveredCell, coverCell } from "./cell.js";
import { prepareExpectation } from "./expectation.js";
import { isProven, optimise, type DroOutcome } from "./optimise.js";
import { type DroPlan, readDroOptions } from "./options.js";
import { chooseConstructors, countCells, partition } from "./partition.js";
import { Policy, type PolicyData } from "./policy.js";
import { type CheckedProblem, readProblem } from "./read-problem.js";
import { prepareSupport } from "./support.js";
import type { DroOptions, DroProblem, DroResult } from "./types.js";
import { slopesOf, stateOnSupport } from "./units.js";

declare module "../runtime/pool/tasks.js" {
  interface Tasks {
    "dro/solve#solveChecked": typeof solveChecked;
  }
}

interface DroJob {
  problem: CheckedProblem;
  plan: DroPlan;
}

/** A result as plain data, which can leave a child process. */
interface PlainResult extends Omit<DroResult, "policy" | "cells"> {
  policy: PolicyData;
  cells: CoveredCell["summary"][];
}

/** Up to this size no step takes a tenth of a second, and a child would double the time. */
const MOST_ENTRIES_IN_PROCESS = 3e4;
/** A policy that may break a constraint by more than this is no answer. */
const LARGEST_USEFUL_VIOLATION = 1e-3;

/** A first-stage decision and a policy for a two-stage problem, with a bound on their worst cost. */
export async function solveDro(input: DroProblem, options: DroOptions = {}): Promise<DroResult> {
  const start = performance.now();
  const { plan, run } = readDroOptions(options);
  const context = createContext(run);
  const job = { problem: readProblem(input), plan };
  const found = await (countEntries(job) <= MOST_ENTRIES_IN_PROCESS
    ? solveChecked(job, context, localCaller())
    : solveInChild(job, context));
  return {
    ...found,
    policy: new Policy(found.policy.pieces),
    cells: found.cells.map((cell) => ({ ...cell, ellipsoid: new Ellipsoid(cell.ellipsoid) })),
    seconds: (performance.now() - start) / 1000,
  };
}

/** Roughly those of the SDP: on each cell, each constraint has a matrix for each variable and multiplier. */
function countEntries({ problem, plan }: DroJob): number {
  const { c, firstStage, support, cost, constraints, ambiguity } = problem;
  const cells = countCells(problem, plan);
  const rows = cells + support.inequalities.S.rows + support.dimension * support.balls.length;
  const multipliers = plan.multipliers === "products" ? rows ** 2 / 2 : rows;
  const matrices = cells * (constraints.length + 1) * (c.length + cost.W.rows + multipliers);
  const samples = ambiguity.type === "samples" ? ambiguity.samples.rows : 0;
  const firstStageRows = firstStage
    ? firstStage.inequalities.S.rows + firstStage.equalities.S.rows
    : 0;
  return (matrices + samples) * (support.dimension + 1) ** 2 + firstStageRows * c.length;
}

async function solveInChild(job: DroJob, context: Context): Promise<PlainResult> {
  let offered: PlainResult | undefined;
  const options = { windsUp: true, onOffer: (result: PlainResult) => (offered = result) };
  try {
    return await runInPool("dro/solve#solveChecked", job, context, options);
  } catch (error) {
    if (offered && isTimeout(error)) return offered;
    throw error;
  }
}

export async function solveChecked(
  { problem, plan }: DroJob,
  context: Context,
  caller: Caller<PlainResult>,
): Promise<PlainResult> {
  const warnings: string[] = [];
  const support = await prepareSupport(problem.support, context);
  const constructors = chooseConstructors(problem, support, plan, warnings);
  const voronoi = await partition(support, constructors, context, warnings);
  const stated = stateOnSupport(problem, support);
  const slopes = slopesOf(stated);
  const cells: CoveredCell[] = [];
  while (cells.length < voronoi.length) {
    await nextTurn();
    const next = voronoi.slice(cells.length, cells.length + CORES);
    cells.push(
      ...(await Promise.all(next.map((each) => coverCell(each, support, slopes, plan, context)))),
    );
  }
  await nextTurn();
  const expectation = prepareExpectation(problem.ambiguity, support, cells);
  const setting = { support, cells, expectation, isStatic: plan.rule === "pws" };

  const resultOf = (outcome: DroOutcome, late: boolean): PlainResult => {
    const { solver, objective, gap, violation, x, policy } = outcome;
    const verdict = judge(outcome, plan, late ? context : undefined);
    return {
      format: 1,
      status: verdict.status,
      ...{ rule: plan.rule, multipliers: plan.multipliers, solver },
      ...{ objective, gap, violation, x, policy },
      cells: cells.map((cell) => cell.summary),
      seconds: 0,
      warnings: [...warnings, ...verdict.warnings],
    };
  };
  // Building and lowering a pass cannot be interrupted, so the pass before is handed over first.
  let least = Infinity;
  const onPass = async (outcome: DroOutcome): Promise<void> => {
    const isBetter = outcome.violation <= plan.tolerance && outcome.objective < least;
    if (context.deadline === Infinity || !isBetter) return;
    least = outcome.objective;
    await caller.offer(resultOf(outcome, true));
  };
  const outcome = await optimise(stated, { setting, plan, onPass }, context);
  return resultOf(outcome, secondsLeft(context) <= 0);
}

/** `expired` is the context, if its time has run out. */
function judge(
  outcome: DroOutcome,
  plan: DroPlan,
  expired?: Context,
): Pick<DroResult, "status" | "warnings"> {
  if (isProven(outcome, plan)) return { status: "optimal", warnings: [] };
  const [{ gap, violation, priced }, { tolerance }] = [outcome, plan];
  const cause = expired ? whyOutOfTime(expired) : "The solver made no more progress";
  if (violation <= tolerance) {
    const where = priced ? `at a gap of ${gap.toPrecision(2)}` : "with useful products left";
    const warning = `${cause} ${where}. The objective is a valid bound, but may not be the least.`;
    return { status: "feasible", warnings: [warning] };
  }
  const miss = `${cause} while a constraint may still fail by ${violation.toPrecision(2)} of its size`;
  if (violation <= LARGEST_USEFUL_VIOLATION) {
    return { status: "inaccurate", warnings: [`${miss}, above the tolerance of ${tolerance}.`] };
  }
  if (expired) throw timeoutError(expired);
  throw new LoewnerError("SOLVER_FAILED", `${miss}. The model may be infeasible, or nearly so.`);
}
