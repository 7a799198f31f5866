import type { Context } from "../core/context.js";
import { Pace } from "../core/pace.js";
import type { Arithmetic, Sized } from "./arithmetic.js";
import { EXACT } from "./dyadic.js";
import { DOUBLE_DOUBLES, DOUBLES } from "./floating-point.js";
import { Undecided } from "./refusal.js";

// Work is counted as the multiplications in a step's largest product.

/** Below this, calling a routine costs more than its arithmetic, so doubles would save nothing. */
const SLIGHT_WORK = 1e4;
/** About a second in BigInt. */
const LAST_RESORT_WORK = 5e5;
/** About a minute in BigInt. */
const MOST_EXACT_WORK = 3e7;

export type Step<Outcome> = <M extends Sized>(math: Arithmetic<M>) => Outcome | Promise<Outcome>;

/** What every step of one check shares: the choice of arithmetic, and the caller's limits. */
export class Checker extends Pace {
  /** Exact arithmetic was asked for, and some step was too large for it. */
  leftExact = false;

  constructor(
    context: Context,
    readonly exact = false,
  ) {
    super(context);
  }

  /**
   * Runs the step in ever more precise arithmetic, for as long as it throws `Undecided`. A step that
   * measures errors as small as a rounding is `delicate`, and does not try doubles.
   */
  async escalate<Outcome>(work: number, step: Step<Outcome>, delicate = false): Promise<Outcome> {
    const levels = this.levelsFor(work).filter((math) => !delicate || math !== DOUBLES);
    for (const math of levels.slice(0, -1)) {
      try {
        return await step(math);
      } catch (error) {
        if (!(error instanceof Undecided)) throw error;
      }
      await this.breathe();
    }
    return step(levels[levels.length - 1]);
  }

  private levelsFor(work: number): Arithmetic<Sized>[] {
    if (this.exact && work <= MOST_EXACT_WORK) return [EXACT];
    if (this.exact) {
      this.leftExact = true;
      return [DOUBLE_DOUBLES];
    }
    const levels: Arithmetic<Sized>[] = [DOUBLE_DOUBLES];
    if (work > SLIGHT_WORK) levels.unshift(DOUBLES);
    if (work <= LAST_RESORT_WORK) levels.push(EXACT);
    return levels;
  }
}
