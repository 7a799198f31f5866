import type { Plan } from "../api/options.js";
import type { Result } from "../api/result.js";
import { runJob } from "../api/within-limit.js";
import type { Lemma } from "../certificate/tube.js";
import { type Context, isTimeout } from "../core/context.js";
import { type ErrorCode, LoewnerError } from "../core/errors.js";
import { Pace } from "../core/pace.js";
import type { PackedEllipsoid } from "../ellipsoid/packed.js";
import { toArray, toRows, transpose } from "../linalg/matrix.js";
import { callRoutine } from "../runtime/addon.js";
import type { RoutineInput, RoutineName, RoutineOutput } from "../runtime/routines.js";
import { runKernel } from "../runtime/run-kernel.js";
import type { NormalSet } from "../sets/normal-form.js";
import type { CheckedSystem } from "../sets/read-system.js";
import type { SetInput } from "../sets/types.js";
import { Refusal } from "../verify/refusal.js";
import type { Lemmas, Posed } from "../verify/tube/join.js";

/** Operations that take a few milliseconds. More than that leave the event loop. */
const BRIEF_WORK = 5e7;

/** The caller's sets have been read by now, so even a complaint about input is the solve's own. */
const UNSOLVED: ErrorCode[] = ["SOLVER_FAILED", "UNSUPPORTED", "TOO_LARGE", "INVALID_INPUT"];

/** For `catch`, where there is another way if a solve or a check fails. */
export function unlessUnsolved(error: unknown): undefined {
  const isUnsolved = error instanceof LoewnerError && UNSOLVED.includes(error.code);
  if (error instanceof Refusal || (isUnsolved && !isTimeout(error))) return undefined;
  throw error;
}

/** What a run has gathered for its result, besides the steps. */
export interface News {
  lemmas: Lemma<Result<PackedEllipsoid>>[];
  /** Each lemma's set as a caller would write it, when the caller wants certificates. */
  lemmaSets: SetInput[];
  warnings: string[];
}

/** What the parts of one call share. */
export class Run implements Lemmas {
  readonly pace: Pace;
  /** For the solves within a step, whose progress is not the call's. */
  readonly context: Context;
  step = 0;
  private readonly news: News = { lemmas: [], lemmaSets: [], warnings: [] };
  private readonly kindsOfWarning = new Set<string>();
  private readonly solved: { ellipsoid: PackedEllipsoid; posed?: Posed }[] = [];

  constructor(
    readonly system: CheckedSystem,
    readonly plan: Plan,
    context: Context,
    readonly certified: boolean,
  ) {
    this.context = { ...context, onProgress: undefined };
    this.pace = new Pace(this.context);
  }

  /** Encloses the set, and returns the new lemma's number. */
  async solve(
    { set, input, posed }: { set: NormalSet; input: () => SetInput; posed?: Posed },
    method: "exact" | "copositive",
  ): Promise<number> {
    await this.pace.breathe();
    const plan = { ...this.plan, method, lowerBound: false };
    const result = await runJob({ set, plan }, this.context);
    for (const warning of result.warnings) this.warn(warning);
    this.solved.push({ ellipsoid: result.ellipsoid, posed });
    if (this.certified) this.news.lemmaSets.push(input());
    const stored = posed && {
      frame: toRows(transpose(posed.frame)),
      maps: posed.maps.map(toRows),
      origins: posed.origins.map(toArray),
    };
    this.news.lemmas.push({ result, ...(stored && { posed: stored }) });
    return this.solved.length - 1;
  }

  ellipsoidOf(lemma: number): PackedEllipsoid {
    return this.solved[lemma].ellipsoid;
  }

  posed(lemma: number): Posed {
    return this.solved[lemma].posed!;
  }

  /** The pipeline has checked every result that it returned. */
  around(lemma: number): Promise<PackedEllipsoid> {
    return Promise.resolve(this.ellipsoidOf(lemma));
  }

  warn(warning: string): void {
    // The same trouble at a later step differs only in its figures.
    const kind = warning.replace(/\d[\d.e+-]*/g, "");
    const when = this.step === 0 ? "The initial set" : `Step ${this.step}`;
    if (!this.kindsOfWarning.has(kind)) this.news.warnings.push(`${when}: ${warning}`);
    this.kindsOfWarning.add(kind);
  }

  takeNews(): News {
    const { lemmas, lemmaSets, warnings } = this.news;
    return {
      lemmas: lemmas.splice(0),
      lemmaSets: lemmaSets.splice(0),
      warnings: warnings.splice(0),
    };
  }

  async native<Name extends RoutineName>(
    name: Name,
    input: RoutineInput<Name>,
    work: number,
  ): Promise<RoutineOutput<Name>> {
    await this.pace.breathe();
    return work < BRIEF_WORK
      ? callRoutine(name, input)
      : runKernel(name, input, work, this.context);
  }
}
