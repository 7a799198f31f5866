// A seat is the right to keep one core busy.

import { abortError, type Context, CORES, whenAborted } from "../../core/context.js";
import { Watchdog } from "./watchdog.js";

/** Hands one thing after another to those who wait, in the order of their coming. */
export class Queue<Item> {
  private readonly waiting = new Set<(item: Item) => void>();

  /** Whether anyone took it. */
  give(item: Item): boolean {
    const [first] = this.waiting;
    first?.(item);
    return first !== undefined;
  }

  /** The first item from any of the queues. Fails at the context's cutoff, on a stop or on an abort. */
  static take<Item>(queues: Queue<Item>[], context: Context): Promise<Item> {
    return new Promise((resolve, reject) => {
      const leave = (): void => {
        for (const { waiting } of queues) waiting.delete(admit);
        watchdog.cancel();
        ignoreAbort();
      };
      const admit = (item: Item): void => (leave(), resolve(item));
      const fail = (error: Error): void => (leave(), reject(error));
      if (context.signal?.aborted) return reject(abortError());
      for (const { waiting } of queues) waiting.add(admit);
      const watchdog = new Watchdog(context, false, fail);
      const ignoreAbort = whenAborted(context.signal, () => fail(abortError()));
    });
  }
}

/**
 * The pool has a seat for each core. A child that delegates lends its own seat while it waits, so
 * what it asks for can always start, however full the pool is.
 */
export class Seats {
  private readonly queue = new Queue<Seats>();
  taken = 0;

  constructor(private readonly count: number) {}

  /** Takes a seat from the first of these that has one, and gives where to return it. */
  static async take(sources: Seats[], context: Context): Promise<Seats> {
    const free = sources.find(({ taken, count }) => taken < count);
    if (free) free.taken++;
    return (
      free ??
      Queue.take(
        sources.map(({ queue }) => queue),
        context,
      )
    );
  }

  leave(): void {
    if (!this.queue.give(this)) this.taken--;
  }
}

export const POOL_SEATS: Seats = new Seats(CORES);
