import { type InscribeOptions, INSCRIBE_NAMES, readOptions } from "../api/options.js";
import { type Result, RESULT_FORMAT } from "../api/result.js";
import type { TubeProof } from "../certificate/tube.js";
import { createContext, isTimeout, throwIfAborted, whyOutOfTime } from "../core/context.js";
import { asLoewnerError, asOwnFault, type ErrorCode, LoewnerError } from "../core/errors.js";
import { readChoice, readFlag, readObject } from "../core/input/fields.js";
import { LIMITS, requireMemory } from "../core/limits.js";
import { Ellipsoid } from "../ellipsoid/ellipsoid.js";
import { unpack } from "../ellipsoid/packed.js";
import { type CheckedSystem, type ReachSystem, readSystem } from "../sets/read-system.js";
import type { Bounds } from "./bounds.js";
import { type Link, linkOf } from "./links.js";
import { REACH_METHODS, type ReachMethod } from "./planner.js";
import { Run } from "./run.js";
import { type Step, Stepper } from "./stepper.js";

export interface ReachOptions extends InscribeOptions {
  /** Default `best`. `copositive` is the paper's recursion. */
  method?: ReachMethod;
  /** Also return each step as a set and a result, which `verify` can check alone. */
  certificates?: boolean;
}

export interface ReachResult {
  format: typeof RESULT_FORMAT;
  method: ReachMethod;
  /** `truncated` when time ran out, or doubles could go no further. A warning tells which. */
  status: "complete" | "truncated";
  /** Entry k holds every state, or with `output` every output, after exactly k + 1 steps. */
  ellipsoids: Ellipsoid[];
  /** With `output`: entry k is the range of each output after k + 1 steps, rounded outward. */
  bounds?: Bounds[];
  /** The system's, if it has one. */
  dt?: number;
  seconds: number;
  warnings: string[];
  /** What `verify` needs to check the whole tube against its system. */
  proof: TubeProof<Result>;
  /** One link for each ellipsoid, and one for each other set that was enclosed on the way. */
  certificates?: { steps: Link[]; lemmas: Link[] };
}

/** A step that cannot be taken takes nothing from those before it. Bad input is still an error. */
const KEEP_EARLIER_STEPS: ErrorCode[] = ["SOLVER_FAILED", "UNSUPPORTED"];

/** Ellipsoids around the states or outputs of a linear system after each step. */
export async function reach(system: ReachSystem, options: ReachOptions = {}): Promise<ReachResult> {
  const start = performance.now();
  const names = ["method", "certificates", ...INSCRIBE_NAMES];
  const { method: named, certificates, ...shared } = readObject(options, "options", names);
  const method = readChoice(named, "method", REACH_METHODS, "best");
  const certified = readFlag(certificates, "certificates");
  const { plan, run: limits } = readOptions(shared);
  const context = createContext(limits);
  throwIfAborted(context);
  const run = new Run(requireRoom(readSystem(system)), plan, context, certified);
  const { steps, output, dt } = run.system;

  const stepper = new Stepper(method, run);
  const [ellipsoids, bounds, links]: [Ellipsoid[], Bounds[], Link[]] = [[], [], []];
  try {
    for await (const step of takeSteps(stepper, run)) {
      ellipsoids.push(new Ellipsoid(unpack(step.ellipsoid)));
      if (step.bounds) bounds.push(step.bounds);
      if (certified) links.push(linkOf(step));
      context.onProgress?.({ stage: "reach", iteration: ellipsoids.length });
    }
  } catch (error) {
    const isStuck = error instanceof LoewnerError && KEEP_EARLIER_STEPS.includes(error.code);
    if (ellipsoids.length === 0 || !isStuck) throw error;
    const cause = isTimeout(error) ? `${whyOutOfTime(context)}.` : error.message;
    run.warnings.set(cause, `Stopped after step ${ellipsoids.length} of ${steps}. ${cause}`);
  }
  const lemmas = run.lemmaSets?.map((set, k) => ({ set, result: run.lemmas[k].result }));
  return {
    format: RESULT_FORMAT,
    method,
    status: ellipsoids.length === steps ? "complete" : "truncated",
    ellipsoids,
    ...(output && { bounds }),
    ...(dt && { dt }),
    seconds: (performance.now() - start) / 1000,
    warnings: [...run.warnings.values()],
    proof: { lemmas: run.lemmas, steps: stepper.proofs },
    ...(lemmas && { certificates: { steps: links, lemmas } }),
  };
}

async function* takeSteps(stepper: Stepper, run: Run): AsyncGenerator<Step> {
  for (run.step = 0; run.step <= run.system.steps; run.step++) {
    await run.pace.breathe();
    const stage = run.system.stage(run.step);
    // The stage has been read, so what goes wrong from here on is no flaw in the input's form.
    const step = await stepper.advance(stage).catch((error: unknown) => {
      throw asOwnFault(asLoewnerError(error));
    });
    if (step) yield step;
  }
}

function requireRoom(system: CheckedSystem): CheckedSystem {
  const { steps, output, states } = system;
  const K = output?.rows ?? states;
  const numbers = steps * 2 * (K + 8) ** 2;
  const wayOut = output
    ? "Take fewer steps."
    : "Name an output, or take fewer steps and start again from the last ellipsoid.";
  if (numbers > LIMITS.entries) {
    const message = `${steps} ellipsoids of dimension ${K} are too many to hold. ${wayOut}`;
    throw new LoewnerError("TOO_LARGE", message);
  }
  requireMemory(8 * numbers, "The result", wayOut);
  return system;
}
