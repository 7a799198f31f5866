import {
  type Context,
  createContext,
  secondsLeft,
  throwIfAborted,
  timeoutError,
} from "../core/context.js";
import { LoewnerError } from "../core/errors.js";
import { type Cell, coverCell } from "./cell.js";
import { prepareExpectation } from "./expectation.js";
import { isProven, optimise, type Outcome } from "./optimise.js";
import { type DroPlan, readDroOptions } from "./options.js";
import { chooseConstructors, partition } from "./partition.js";
import { readProblem } from "./read-problem.js";
import { prepareSupport } from "./support.js";
import type { DroOptions, DroProblem, DroResult } from "./types.js";
import { slopesOf, stateOnSupport } from "./units.js";

/** A policy that may break a constraint by more than this is no answer. */
const LARGEST_USEFUL_VIOLATION = 1e-3;
/** Each listens to the caller's signal, and Node warns of more listeners than this. */
const CELLS_AT_ONCE = 8;

/** A first-stage decision and a policy for a two-stage problem, with a bound on their worst cost. */
export async function solveDro(input: DroProblem, options: DroOptions = {}): Promise<DroResult> {
  const start = performance.now();
  const { plan, run } = readDroOptions(options);
  const context = createContext(run);
  const problem = readProblem(input);
  throwIfAborted(context);
  const warnings: string[] = [];

  const support = await prepareSupport(problem.support, context);
  const constructors = chooseConstructors(problem, support, plan, warnings);
  const parts = await partition(support, constructors, context, warnings);
  const stated = stateOnSupport(problem, support);
  const slopes = slopesOf(stated);
  const cells: Cell[] = [];
  while (cells.length < parts.length) {
    const batch = parts.slice(cells.length, cells.length + CELLS_AT_ONCE);
    cells.push(
      ...(await Promise.all(batch.map((part) => coverCell(part, support, slopes, plan, context)))),
    );
  }
  const expectation = prepareExpectation(problem.ambiguity, support, cells);
  const setting = { support, cells, expectation, isStatic: plan.rule === "pws" };
  const outcome = await optimise(stated, setting, plan, context);

  const { objective, gap, violation, x, policy } = outcome;
  return {
    format: 1,
    status: judge(outcome, plan, context, warnings),
    rule: plan.rule,
    multipliers: plan.multipliers,
    solver: outcome.solver,
    ...{ objective, gap, violation, x, policy },
    cells: cells.map((cell) => cell.summary),
    seconds: (performance.now() - start) / 1000,
    warnings,
  };
}

function judge(
  outcome: Outcome,
  plan: DroPlan,
  context: Context,
  warnings: string[],
): DroResult["status"] {
  if (isProven(outcome, plan)) return "optimal";
  const [{ gap, violation, priced }, { tolerance }] = [outcome, plan];
  const late = secondsLeft(context) <= 0;
  const cause = late ? "The time limit passed" : "The solver made no more progress";
  if (violation <= tolerance) {
    const where = priced ? `at a gap of ${gap.toPrecision(2)}` : "with useful products left";
    warnings.push(`${cause} ${where}. The objective is a valid bound, but may not be the least.`);
    return "feasible";
  }
  const miss = `${cause} while a constraint may still fail by ${violation.toPrecision(2)} of its size`;
  if (violation <= LARGEST_USEFUL_VIOLATION) {
    warnings.push(`${miss}, above the tolerance of ${tolerance}.`);
    return "inaccurate";
  }
  if (late) throw timeoutError();
  throw new LoewnerError("SOLVER_FAILED", `${miss}. The model may be infeasible, or nearly so.`);
}
