import { availableParallelism } from "node:os";
import { LoewnerError } from "./errors.js";

export interface Progress {
  /** What is running, such as `newton` or `csdp`. */
  stage: string;
  iteration: number;
  /** The stage's relative gap, once it has one. */
  gap?: number;
}

/** Options that every long-running call takes. */
export interface RunOptions {
  /** Seconds. */
  timeLimit?: number;
  /** The most cores that one solve may use. Default: all. */
  threads?: number;
  /** Ends the call with the error `ABORTED`. */
  signal?: AbortSignal;
  /** Ends the call as if its time limit had passed, with the answer so far. */
  stop?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

export type StopSignal = Pick<AbortSignal, "aborted" | "addEventListener" | "removeEventListener">;

/** What one call may spend, handed down to every step of it. */
export interface Context {
  /** Milliseconds since the epoch, so that it means the same in a child process. */
  deadline: number;
  /** When work that is still running is killed. Until then it may finish and check its answer. */
  cutoff?: number;
  threads: number;
  signal?: AbortSignal;
  /** Brings the deadline forward to now. */
  stop?: StopSignal;
  onProgress?: (progress: Progress) => void;
}

export const CORES: number = availableParallelism();

/** A call returns within a second or a tenth of its limit. The rest of that is for its last steps. */
const GRACE = { leastSeconds: 0.85, shareOfLimit: 0.085 } as const;

/** For a call that starts now. */
export function clockFor(timeLimit = Infinity): { deadline: number; cutoff: number } {
  const deadline = Date.now() + 1000 * timeLimit;
  const grace = Math.max(GRACE.leastSeconds, GRACE.shareOfLimit * timeLimit);
  return { deadline, cutoff: deadline + 1000 * grace };
}

export function cutoffOf({ deadline, cutoff }: Context): number {
  return cutoff ?? deadline + 1000 * GRACE.leastSeconds;
}

export function createContext(options: RunOptions = {}): Context {
  const { deadline, cutoff } = clockFor(options.timeLimit);
  return {
    deadline,
    cutoff,
    threads: Math.min(options.threads ?? CORES, CORES),
    signal: options.signal,
    stop: options.stop,
    onProgress: options.onProgress,
  };
}

export function secondsLeft(context: Context): number {
  const seconds = (context.deadline - Date.now()) / 1000;
  return context.stop?.aborted ? Math.min(seconds, 0) : seconds;
}

/** For a short step without which there is no answer. Only an abort ends it. */
export function untimed({ threads, signal }: Context): Context {
  return { deadline: Infinity, threads, signal };
}

/** Why there is no time left, as the start of a sentence. */
export function whyOutOfTime(context: Pick<Context, "stop">): string {
  return context.stop?.aborted ? "The run was stopped" : "The time limit passed";
}

export function abortError(): LoewnerError {
  return new LoewnerError("ABORTED", "The solve was aborted.");
}

export function throwIfAborted(context: Context): void {
  if (context.signal?.aborted) throw abortError();
}

export function timeoutError(context: Pick<Context, "stop"> = {}): LoewnerError {
  const message = `${whyOutOfTime(context)} before there was an answer.`;
  return new LoewnerError("SOLVER_FAILED", message, { timedOut: true });
}

export function isTimeout(error: unknown): boolean {
  return error instanceof LoewnerError && error.details.timedOut === true;
}

/** For `catch`, where running out of time only means making do with less. */
export function unlessTimeout(error: unknown): undefined {
  if (isTimeout(error)) return undefined;
  throw error;
}

/** A longer timer would fire at once. */
export const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** Calls the listener when the signal aborts, or now if it has. Returns the way to cancel that. */
export function whenAborted(signal: StopSignal | undefined, listener: () => void): () => void {
  if (signal?.aborted) listener();
  else signal?.addEventListener("abort", listener);
  return () => signal?.removeEventListener("abort", listener);
}

export function afterDeadline(
  context: Context,
  graceSeconds: number,
  expire: (error: LoewnerError) => void,
): ReturnType<typeof setTimeout> | undefined {
  const wait = 1000 * (Math.max(secondsLeft(context), 0) + graceSeconds);
  if (wait >= LONGEST_TIMER_MS) return undefined;
  return setTimeout(() => expire(timeoutError(context)), wait);
}
