import { type InscribeOptions, INSCRIBE_NAMES, readOptions } from "../api/options.js";
import { finishResult, type Result, RESULT_FORMAT } from "../api/result.js";
import type { TubeProof } from "../certificate/tube.js";
import {
  type Context,
  createContext,
  isTimeout,
  throwIfAborted,
  whyOutOfTime,
} from "../core/context.js";
import { type ErrorCode, LoewnerError } from "../core/errors.js";
import { readChoice, readFlag, readObject } from "../core/input/fields.js";
import { LIMITS, requireMemory } from "../core/limits.js";
import { Ellipsoid } from "../ellipsoid/ellipsoid.js";
import { unpack } from "../ellipsoid/packed.js";
import { runInPool } from "../runtime/pool/pool.js";
import {
  isLargeSystem,
  type CheckedSystem,
  type ReachSystem,
  readSystem,
} from "../sets/read-system.js";
import type { OutputBounds } from "./bounds.js";
import { follow, type Instalment } from "./follow.js";
import { type Link, linkOf } from "./links.js";
import { REACH_METHODS, type ReachMethod } from "./planner.js";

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
  bounds?: OutputBounds[];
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
  const checked = requireRoom(readSystem(system));
  const { steps, output, dt } = checked;
  const job = { plan, method, certified };

  const tube = new Tube(certified, context);
  const add = (instalment?: Instalment): void => instalment && tube.add(instalment);
  try {
    await (isLargeSystem(checked)
      ? runInPool("reach/follow#followInChild", { system, job }, context, {
          windsUp: true,
          onOffer: add,
        })
      : follow(checked, job, context, add));
  } catch (error) {
    const done = tube.ellipsoids.length;
    const isStuck = error instanceof LoewnerError && KEEP_EARLIER_STEPS.includes(error.code);
    if (done === 0 || !isStuck) throw error;
    const cause = isTimeout(error) ? `${whyOutOfTime(context)}.` : error.message;
    tube.warnings.push(`Stopped after step ${done} of ${steps}. ${cause}`);
  }
  return {
    format: RESULT_FORMAT,
    method,
    status: tube.ellipsoids.length === steps ? "complete" : "truncated",
    ellipsoids: tube.ellipsoids,
    ...(output && { bounds: tube.bounds }),
    ...(dt && { dt }),
    seconds: (performance.now() - start) / 1000,
    warnings: tube.warnings,
    proof: tube.proof,
    ...(certified && { certificates: tube.certificates }),
  };
}

/** The result so far. */
class Tube {
  readonly ellipsoids: Ellipsoid[] = [];
  readonly bounds: OutputBounds[] = [];
  readonly warnings: string[] = [];
  readonly proof: TubeProof<Result> = { lemmas: [], steps: [] };
  readonly certificates: { steps: Link[]; lemmas: Link[] } = { steps: [], lemmas: [] };

  constructor(
    private readonly certified: boolean,
    private readonly context: Context,
  ) {}

  add({ steps, proofs, lemmas, lemmaSets, warnings }: Instalment): void {
    const { certified, certificates, ellipsoids } = this;
    this.warnings.push(...warnings);
    this.proof.steps.push(...proofs);
    lemmas.forEach((lemma, k) => {
      const result = finishResult(lemma.result);
      this.proof.lemmas.push({ ...lemma, result });
      if (certified) certificates.lemmas.push({ set: lemmaSets[k], result });
    });
    for (const step of steps) {
      ellipsoids.push(new Ellipsoid(unpack(step.ellipsoid)));
      if (step.bounds) this.bounds.push(step.bounds);
      if (certified) certificates.steps.push(linkOf(step));
      this.context.onProgress?.({ stage: "reach", iteration: ellipsoids.length });
    }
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
