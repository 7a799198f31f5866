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
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

/** What one call may spend, handed down to every step of it. */
export interface Context {
  /** Milliseconds since the epoch, so that it means the same in a child process. */
  deadline: number;
  threads: number;
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

export const CORES: number = availableParallelism();

export function createContext(options: RunOptions = {}): Context {
  return {
    deadline: Date.now() + 1000 * (options.timeLimit ?? Infinity),
    threads: Math.min(options.threads ?? CORES, CORES),
    signal: options.signal,
    onProgress: options.onProgress,
  };
}

export function secondsLeft(context: Context): number {
  return (context.deadline - Date.now()) / 1000;
}

export function abortError(): LoewnerError {
  return new LoewnerError("ABORTED", "The solve was aborted.");
}

export function throwIfAborted(context: Context): void {
  if (context.signal?.aborted) throw abortError();
}

export function timeoutError(): LoewnerError {
  const message = "The time limit passed before there was an answer.";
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

const LONGEST_TIMER_MS = 2 ** 31 - 1;

export function afterDeadline(
  context: Context,
  graceSeconds: number,
  expire: (error: LoewnerError) => void,
): ReturnType<typeof setTimeout> | undefined {
  const wait = 1000 * (Math.max(secondsLeft(context), 0) + graceSeconds);
  return wait < LONGEST_TIMER_MS ? setTimeout(() => expire(timeoutError()), wait) : undefined;
}
