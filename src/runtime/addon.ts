import { createRequire } from "node:module";
import {
  abortError,
  type Context,
  secondsLeft,
  throwIfAborted,
  whenAborted,
} from "../core/context.js";
import { asLoewnerError, LoewnerError } from "../core/errors.js";
import { packagePath } from "../core/package-root.js";
import type { RoutineInput, RoutineName, RoutineOutput } from "./routines.js";

interface Addon {
  call<Name extends RoutineName>(
    name: Name,
    input: RoutineInput<Name>,
    seconds?: number,
  ): RoutineOutput<Name>;
  start<Name extends RoutineName>(
    name: Name,
    input: RoutineInput<Name>,
    limits: { seconds: number; threads: number; cancelled: Int32Array },
    onProgress?: (iteration: number, gap: number) => void,
  ): Promise<RoutineOutput<Name>>;
  useBlasThreads(threads: number): void;
  followParent(stopped: Int32Array): void;
}

let loaded: Addon | undefined;

function addon(): Addon {
  if (loaded) return loaded;
  const path = process.env.LOEWNER_ADDON ?? packagePath("build", "Release", "loewner.node");
  try {
    return (loaded = createRequire(import.meta.url)(path) as Addon);
  } catch (error) {
    const cause = (error as Error).message.split("\n")[0];
    throw new LoewnerError(
      "SOLVER_UNAVAILABLE",
      `The native addon did not load (${cause}). If install scripts were skipped, run ` +
        '"npm rebuild loewner --ignore-scripts=false"; in a checkout, run "npm start".',
    );
  }
}

/** Runs a routine on this thread. For work that ends in a moment. */
export function callRoutine<Name extends RoutineName>(
  name: Name,
  input: RoutineInput<Name>,
  seconds?: number,
): RoutineOutput<Name> {
  try {
    return addon().call(name, input, seconds);
  } catch (error) {
    throw asLoewnerError(error);
  }
}

/**
 * Runs a routine in this process, off the event loop. An abort fails the call at once, and the
 * routine ends unheard at its next look at the clock.
 */
export async function startRoutine<Name extends RoutineName>(
  name: Name,
  input: RoutineInput<Name>,
  context: Context,
): Promise<RoutineOutput<Name>> {
  throwIfAborted(context);
  const cancelled = new Int32Array(1);
  const limits = { seconds: secondsLeft(context), threads: context.threads, cancelled };
  const listeners = [whenAborted(context.stop, () => (cancelled[0] = 1))];
  let running = true;
  const outcome = new Promise<RoutineOutput<Name>>((resolve, reject) => {
    const fail = (reason: Error): void => {
      cancelled[0] = 1;
      running = false;
      reject(reason);
    };
    const report = (iteration: number, gap: number): void => {
      try {
        if (running) context.onProgress?.({ stage: name, iteration, ...(gap >= 0 && { gap }) });
      } catch (error) {
        fail(error as Error);
      }
    };
    listeners.push(whenAborted(context.signal, () => fail(abortError())));
    const start = async (): Promise<RoutineOutput<Name>> =>
      addon().start(name, input, limits, context.onProgress && report);
    start().then(resolve, (error) => fail(asLoewnerError(error)));
  });
  try {
    return await outcome;
  } finally {
    running = false;
    for (const remove of listeners) remove();
  }
}

/** Only a process that never spawns may use more than one: threaded OpenBLAS deadlocks in `fork`. */
export function useBlasThreads(threads: number): void {
  addon().useBlasThreads(threads);
}

/**
 * Makes this process end with its parent, and SIGURG set `stopped[0]`. Both work while JavaScript is
 * busy, which a message does not.
 */
export function followParent(stopped: Int32Array): void {
  addon().followParent(stopped);
}
