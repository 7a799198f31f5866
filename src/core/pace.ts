import { setImmediate } from "node:timers/promises";
import { type Context, secondsLeft, throwIfAborted, timeoutError } from "./context.js";

/** Short enough that timers and signals are served in time, and long enough to cost nothing. */
const TURN_MILLISECONDS = 15;

/** Lets a long computation on the event loop give way, and end at its limits. */
export class Pace {
  private turnStart = performance.now();

  constructor(readonly context: Context) {}

  /** To be awaited between any two pieces of work that may take some milliseconds. */
  async breathe(): Promise<void> {
    if (performance.now() - this.turnStart > TURN_MILLISECONDS) {
      await setImmediate();
      this.turnStart = performance.now();
    }
    throwIfAborted(this.context);
    if (secondsLeft(this.context) <= 0) throw timeoutError(this.context);
  }
}
