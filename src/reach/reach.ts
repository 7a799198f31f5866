import { setImmediate } from "node:timers/promises";
import {
  type Context,
  createContext,
  isTimeout,
  secondsLeft,
  throwIfAborted,
  timeoutError,
} from "../core/context.js";
import type { Ellipsoid } from "../ellipsoid/ellipsoid.js";
import { enclose } from "../api/enclose.js";
import { type ErrorCode, LoewnerError } from "../core/errors.js";
import { readChoice, readFlag, readObject, RUN_OPTION_NAMES } from "../core/input/fields.js";
import { largest } from "../linalg/matrix.js";
import { requireSdpAllowed } from "../methods/copositive/copositive.js";
import { type InscribeOptions, readOptions } from "../api/options.js";
import { RESULT_FORMAT } from "../api/result.js";
import { Best } from "./best.js";
import { Recursion } from "./recursion.js";
import type { Link, Run } from "./run.js";
import { magnitudesOf, summandOf } from "./summand.js";
import { type ReachSystem, readSystem, type Stage } from "./system.js";

export const REACH_METHODS = ["best", "copositive"] as const;
export type ReachMethod = (typeof REACH_METHODS)[number];

export interface ReachOptions extends InscribeOptions {
  /** Default `best`. `copositive` is the paper's recursion. */
  method?: ReachMethod;
  /** Also return what `verify` needs to check every step. */
  certificates?: boolean;
}

export interface ReachResult {
  format: typeof RESULT_FORMAT;
  method: ReachMethod;
  /** `truncated` when time ran out, or doubles or the solver could go no further. A warning tells which. */
  status: "complete" | "truncated";
  /** Entry k holds every state that can be reached in exactly k + 1 steps. */
  ellipsoids: Ellipsoid[];
  seconds: number;
  warnings: string[];
  /** One link for each ellipsoid, and one for each other ellipsoid that their sets are made of. */
  certificates?: { steps: Link[]; lemmas: Link[] };
}

const OPTION_NAMES = [
  "method",
  "certificates",
  "solver",
  "tolerance",
  "mosek",
  ...RUN_OPTION_NAMES,
];
/** A shape matrix holds squares, which overflow for lengths not far above this. */
const LARGEST_LENGTH = 1e140;
/** A step that cannot be solved takes nothing from those before it. Bad input is still an error. */
const KEEP_EARLIER_STEPS: ErrorCode[] = ["SOLVER_FAILED", "UNSUPPORTED"];

/** Ellipsoids around the states of x⁺ = A x + B u + w after each step. */
export async function reach(system: ReachSystem, options: ReachOptions = {}): Promise<ReachResult> {
  const start = performance.now();
  const { method: named, certificates, ...shared } = readObject(options, "options", OPTION_NAMES);
  const method = readChoice(named, "method", REACH_METHODS, "best");
  const certified = readFlag(certificates, "certificates");
  const { plan, run: limits } = readOptions(shared);
  if (method === "copositive") requireSdpAllowed(plan, "the copositive recursion");
  const context = createContext(limits);
  throwIfAborted(context);
  const run: Run = {
    system: await readSystem(system, context),
    solver: plan.solver,
    context,
    solve: async (set, method) => ({
      set,
      result: await enclose(set, {
        ...shared,
        method,
        timeLimit: timeLeft(context),
        onProgress: undefined,
      }),
    }),
    lemmas: certified ? [] : undefined,
  };

  const ellipsoids: Ellipsoid[] = [];
  const steps: Link[] = [];
  const warnings = new Map<string, string>();
  try {
    for await (const link of takeSteps(run, method)) {
      ellipsoids.push(link.result.ellipsoid);
      if (certified) steps.push(link);
      for (const warning of link.result.warnings) {
        // The same trouble at a later step differs only in its figures.
        const kind = warning.replace(/\d[\d.e+-]*/g, "");
        if (!warnings.has(kind)) warnings.set(kind, `Step ${ellipsoids.length}: ${warning}`);
      }
      context.onProgress?.({ stage: "reach", iteration: ellipsoids.length });
    }
  } catch (error) {
    const stuck = error instanceof LoewnerError && KEEP_EARLIER_STEPS.includes(error.code);
    if (ellipsoids.length === 0 || !stuck) throw error;
    const cause = isTimeout(error) ? "The time limit passed." : error.message;
    warnings.set(cause, `Stopped after step ${ellipsoids.length} of ${run.system.steps}. ${cause}`);
  }
  return {
    format: RESULT_FORMAT,
    method,
    status: ellipsoids.length === run.system.steps ? "complete" : "truncated",
    ellipsoids,
    seconds: (performance.now() - start) / 1000,
    warnings: [...warnings.values()],
    ...(run.lemmas && { certificates: { steps, lemmas: run.lemmas } }),
  };
}

async function* takeSteps(run: Run, method: ReachMethod): AsyncGenerator<Link> {
  const { system, context } = run;
  const stepper = method === "best" ? new Best(run) : new Recursion(run);
  await stepper.start(await system.stage(0));
  let link: Link | undefined;
  for (let step = 1; step <= system.steps; step++) {
    // Steps in closed form would otherwise hold the event loop, and with it the signal.
    await setImmediate();
    throwIfAborted(context);
    timeLeft(context);
    const stage = await system.stage(step);
    if (link) requireRange(link.result.ellipsoid, stage);
    yield (link = await stepper.advance(stage));
  }
}

function timeLeft(context: Context): number {
  const seconds = secondsLeft(context);
  if (seconds > 0) return seconds;
  throw timeoutError();
}

function requireRange(states: Ellipsoid, { A }: Stage): void {
  if (largest(magnitudesOf(summandOf(states), A)) <= LARGEST_LENGTH) return;
  throw new LoewnerError("UNSUPPORTED", `The states grow beyond ${LARGEST_LENGTH}.`);
}
