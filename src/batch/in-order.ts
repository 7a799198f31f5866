// Reads ahead of the solves by a bounded amount, and gives their outcomes in the order of the input.

import { setImmediate as nextTurn } from "node:timers/promises";
import { createContext, type RunOptions, throwIfAborted, whenAborted } from "../core/context.js";
import { LoewnerError } from "../core/errors.js";
import type { Outcome, SizedJob } from "./job.js";
import { Scheduler, SLICE_MS } from "./scheduler.js";

/** For each core: jobs that wait to start, all jobs read but not yet given, and their numbers. */
export const READ_AHEAD = { waiting: 256, jobs: 2048, entries: 2 ** 21 } as const;
/** The most outcomes given at once. They leave the count above while the caller holds them. */
const LONGEST_RUN = 256;

export interface Finished<Label> {
  label: Label;
  outcome: Outcome;
}

interface Slot<Label> extends Partial<Finished<Label>> {
  entries: number;
}

/** Wakes the one routine that waits on it. */
class Bell {
  ring: () => void = () => undefined;

  heard(): Promise<void> {
    return new Promise((resolve) => (this.ring = resolve));
  }
}

/**
 * Gives runs of consecutive outcomes as soon as they are ready. `read` turns an item into its job,
 * or its error, and a label to know it by. If the source throws, that comes after the items before.
 * After a stop no more is read, and each item that was read still gets its outcome.
 */
export async function* solveInOrder<Item, Label>(
  source: Iterable<Item> | AsyncIterable<Item>,
  read: (item: Item) => { label: Label; job: SizedJob | LoewnerError },
  { threads, signal, stop }: RunOptions,
): AsyncGenerator<Finished<Label>[], void> {
  const context = createContext({ threads, signal });
  throwIfAborted(context);
  const cores = context.threads;
  const slots: Slot<Label>[] = [];
  const [reader, giver] = [new Bell(), new Bell()];
  let heldEntries = 0;
  let closed = false;
  let end: { failed: boolean; thrown?: unknown } | undefined;

  const hasRoom = (): boolean =>
    slots.length <= cores ||
    (scheduler.backlog < cores * READ_AHEAD.waiting &&
      slots.length < cores * READ_AHEAD.jobs &&
      heldEntries < cores * READ_AHEAD.entries);
  const scheduler: Scheduler = new Scheduler(cores, () => {
    if (hasRoom()) reader.ring();
    if (slots[0]?.outcome) giver.ring();
  });
  const close = (): void => {
    closed = true;
    reader.ring();
    giver.ring();
  };
  const abort = (): void => {
    scheduler.abort();
    close();
  };
  const windUp = (): void => {
    scheduler.stop();
    close();
  };

  function admit(item: Item): void {
    const { label, job } = read(item);
    if (job instanceof LoewnerError) {
      slots.push({ label, outcome: { error: job }, entries: 0 });
      return scheduler.planTurn();
    }
    const { kind, entries } = job;
    const slot: Slot<Label> = { label, outcome: undefined, entries };
    slots.push(slot);
    heldEntries += entries;
    scheduler.add({ job: job.job, kind, entries, settle: (outcome) => (slot.outcome = outcome) });
  }

  async function readAll(): Promise<void> {
    let sliceEnd = performance.now() + SLICE_MS;
    for await (const item of source) {
      if (closed) return;
      admit(item);
      if (hasRoom() && performance.now() < sliceEnd) continue;
      await (hasRoom() ? nextTurn() : reader.heard());
      if (closed) return;
      sliceEnd = performance.now() + SLICE_MS;
    }
  }

  function takeReady(): Finished<Label>[] {
    let count = 0;
    while (count < LONGEST_RUN && slots[count]?.outcome) heldEntries -= slots[count++].entries;
    return slots.splice(0, count) as Finished<Label>[];
  }

  const listeners = [whenAborted(signal, abort), whenAborted(stop, windUp)];
  const reading = readAll()
    .then(
      () => (end = { failed: false }),
      (thrown: unknown) => (end = { failed: true, thrown }),
    )
    .then(() => {
      scheduler.finish();
      giver.ring();
    });
  try {
    while (!(end || closed) || slots.length > 0) {
      throwIfAborted(context);
      if (!slots[0]?.outcome) await giver.heard();
      else {
        scheduler.planTurn();
        yield takeReady();
      }
    }
    throwIfAborted(context);
    if (end?.failed) throw end.thrown;
  } finally {
    for (const remove of listeners) remove();
    abort();
    // The source is closed now, unless it is waiting for its next item, which may never come.
    await Promise.race([reading, nextTurn()]);
  }
}
