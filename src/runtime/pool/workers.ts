// Which child runs a task, and when.

import {
  type Context,
  CORES,
  cutoffOf,
  secondsLeft,
  throwIfAborted,
  timeoutError,
  unlessTimeout,
  whyOutOfTime,
} from "../../core/context.js";
import { LoewnerError } from "../../core/errors.js";
import type { Call } from "./protocol.js";
import { POOL_SEATS, Queue, Seats } from "./seats.js";
import { type Handlers, PoolWorker } from "./worker.js";

/** An idle child gives back its memory, and any licence token, after this long. */
const IDLE_MS = 30_000;
/** A licence server that had no token is not asked again sooner. */
const LICENCE_RETRY_MS = 1000;

const idle = new Map<PoolWorker, NodeJS.Timeout>();
const licenceHolders = new Queue<PoolWorker>();
let nextCheckOut = 0;

/** `lent` is the seat of the child that asked for this call. */
export async function runOnWorker(
  call: Call,
  context: Context,
  { onOffer, lent }: Pick<Handlers, "onOffer"> & { lent?: Seats } = {},
): Promise<unknown> {
  const seat = await Seats.take(lent ? [lent, POOL_SEATS] : [POOL_SEATS], context);
  try {
    throwIfAborted(context);
    if (Date.now() >= cutoffOf(context)) throw timeoutError(context);
    const threads = Math.max(1, Math.min(context.threads, Math.floor(CORES / POOL_SEATS.taken)));
    if (call.licensed) return await runLicensed(call, { ...context, threads });
    return await runOn(takeIdle(false) ?? new PoolWorker(), call, { ...context, threads }, onOffer);
  } finally {
    seat.leave();
  }
}

async function runOn(
  worker: PoolWorker,
  call: Call,
  context: Context,
  onOffer?: Handlers["onOffer"],
): Promise<unknown> {
  try {
    throwIfAborted(context);
    const output = await worker.run(call, context, {
      onOffer,
      runDelegated: (delegated, granted, lent) => runOnWorker(delegated, granted, { lent }),
    });
    if (call.licensed) worker.holdsLicence = true;
    return output;
  } finally {
    if (worker.alive) park(worker);
  }
}

/**
 * A child keeps the token that it has checked out. So when there are none left, the call waits for
 * one of our own children that has one, and asks the server again now and then.
 */
async function runLicensed(call: Call, context: Context): Promise<unknown> {
  for (let attempt = 1; ; attempt++) {
    const holder = takeIdle(true) ?? (await holderBefore(nextCheckOut, context));
    try {
      return await runOn(holder ?? takeIdle(false) ?? new PoolWorker(), call, context);
    } catch (error) {
      if (!(error instanceof LoewnerError && error.details.licenceInUse)) throw error;
      nextCheckOut = Date.now() + LICENCE_RETRY_MS;
      context.onProgress?.({ stage: "waiting for a licence", iteration: attempt });
    }
  }
}

async function holderBefore(time: number, context: Context): Promise<PoolWorker | undefined> {
  if (Date.now() >= time) return undefined;
  const cutoff = Math.min(time, context.deadline);
  const holder = await Queue.take([licenceHolders], { ...context, cutoff }).catch(unlessTimeout);
  if (holder || secondsLeft(context) > 0) return holder;
  throw new LoewnerError(
    "SOLVER_UNAVAILABLE",
    `${whyOutOfTime(context)} while every token of MOSEK's licence was in use.`,
    { timedOut: true, licenceInUse: true },
  );
}

/** A child with a token gets no other work, which could keep the token from those who wait for it. */
function takeIdle(withLicence: boolean): PoolWorker | undefined {
  // The last to have worked has the warmest code, and the others may then retire.
  for (const [worker, timer] of [...idle].reverse()) {
    if (worker.holdsLicence !== withLicence) continue;
    idle.delete(worker);
    clearTimeout(timer);
    if (worker.alive) return worker;
  }
  return undefined;
}

function park(worker: PoolWorker): void {
  if (worker.holdsLicence && licenceHolders.give(worker)) return;
  const retire = (): void => {
    idle.delete(worker);
    worker.kill();
  };
  idle.set(worker, setTimeout(retire, IDLE_MS).unref());
}
