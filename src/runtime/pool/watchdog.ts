import {
  type Context,
  cutoffOf,
  LONGEST_TIMER_MS,
  timeoutError,
  whenAborted,
} from "../../core/context.js";
import type { LoewnerError } from "../../core/errors.js";

/** After a stop, a solver has this long to end its iteration. */
const STOP_GRACE_MS = 500;

/** Calls `expire` at the context's cutoff, or soon after a stop unless the work `windsUp` by itself. */
export class Watchdog {
  private cutoffTimer?: NodeJS.Timeout;
  private stopTimer?: NodeJS.Timeout;
  private readonly ignoreStop: () => void;

  constructor(
    private readonly context: Context,
    windsUp: boolean,
    private readonly expire: (error: LoewnerError) => void,
  ) {
    this.moveCutoff(cutoffOf(context));
    this.ignoreStop = whenAborted(windsUp ? undefined : context.stop, () => {
      this.stopTimer = this.expireIn(STOP_GRACE_MS);
    });
  }

  moveCutoff(cutoff: number): void {
    clearTimeout(this.cutoffTimer);
    this.cutoffTimer = this.expireIn(cutoff - Date.now());
  }

  cancel(): void {
    clearTimeout(this.cutoffTimer);
    clearTimeout(this.stopTimer);
    this.ignoreStop();
  }

  private expireIn(milliseconds: number): NodeJS.Timeout | undefined {
    if (milliseconds >= LONGEST_TIMER_MS) return undefined;
    // If the caller kept its event loop busy, an answer may be waiting. It gets a turn first.
    const afterReading = (): void => {
      clearTimeout(this.cutoffTimer);
      this.cutoffTimer = setTimeout(() => this.expire(timeoutError(this.context)), 1);
    };
    return setTimeout(afterReading, Math.max(0, milliseconds));
  }
}
