// Keeps every core busy. This thread solves quick jobs itself, which costs no copying and needs no
// child to have started. All else goes to the pool, in chunks sized by the times seen so far.

import { setMaxListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { clockFor, isTimeout, timeoutError } from "../core/context.js";
import { asLoewnerError, type LoewnerError } from "../core/errors.js";
import { finishResult } from "../api/result.js";
import { solveWithinLimit } from "../api/within-limit.js";
import { solveChunk } from "./chunk.js";
import type { Kind, Outcome, SizedJob } from "./job.js";

/** How long this thread works before it lets the event loop turn. */
export const SLICE_MS = 1;
/** Long enough that the trip to a child is a small part of it. */
const CHUNK_MS = 40;
/** This thread ends fewer quick jobs than these in the time that a child takes to start. */
const WORTH_A_CHILD = 200;
const SMALLEST_QUICK_CHUNK = 16;
/** Lets the pool notice other children that the same blow killed, before it is given a retry. */
const RETRY_MS = 250;

export interface Ticket extends SizedJob {
  settle(outcome: Outcome): void;
  /** A child died with this in its chunk, so it now runs alone. */
  suspect?: boolean;
}

export class Scheduler {
  private readonly queue: Ticket[] = [];
  private readonly aborter = new AbortController();
  private readonly stopper = new AbortController();
  /** Until one is measured, an ordinary job fills a chunk. */
  private readonly msPerEntry: Record<Kind, number> = {
    quick: 0.005,
    ordinary: Infinity,
    large: Infinity,
  };
  private busyCores = 0;
  private busyHere = false;
  private childStarted = false;
  private planned = false;
  private complete = false;

  /** `onTurn` is called after each time that work is handed out. */
  constructor(
    private readonly cores: number,
    private readonly onTurn: () => void,
  ) {
    setMaxListeners(0, this.aborter.signal, this.stopper.signal);
  }

  get backlog(): number {
    return this.queue.length;
  }

  add(ticket: Ticket): void {
    this.queue.push(ticket);
    this.planTurn();
  }

  /** No more jobs will come, so the last ones may share the spare cores. */
  finish(): void {
    this.complete = true;
  }

  /** Drops the waiting jobs, and kills the children that are at work. */
  abort(): void {
    this.queue.length = 0;
    this.aborter.abort();
  }

  /** The running jobs give their answers so far, and the waiting ones fail. */
  stop(): void {
    this.stopper.abort();
    this.planTurn();
  }

  /** Waiting for the event loop lets a fast producer fill a chunk, and waits for no slow one. */
  planTurn(): void {
    if (this.planned) return;
    this.planned = true;
    setImmediate(() => {
      this.planned = false;
      this.handOut();
      this.onTurn();
    });
  }

  private handOut(): void {
    const stop = this.stopper.signal;
    if (stop.aborted) {
      for (const ticket of this.queue.splice(0)) ticket.settle({ error: timeoutError({ stop }) });
    }
    while (this.queue.length > 0 && this.busyCores < this.cores) {
      const quick = this.queue[0].kind === "quick";
      const enough = this.childStarted ? 2 * SMALLEST_QUICK_CHUNK : WORTH_A_CHILD;
      if (quick && !this.busyHere) void this.solveHere();
      else if (!quick || this.queue.length >= enough) void this.solveInChild(this.takeChunk());
      else return;
    }
  }

  private async solveHere(): Promise<void> {
    this.busyHere = true;
    this.busyCores++;
    const [signal, stop] = [this.aborter.signal, this.stopper.signal];
    const end = performance.now() + SLICE_MS;
    do {
      const ticket = this.queue.shift()!;
      const { deadline, cutoff } = clockFor(ticket.job.timeLimit);
      const context = { deadline, cutoff, threads: 1, signal, stop };
      try {
        ticket.settle({ result: finishResult(await solveWithinLimit(ticket.job, context)) });
      } catch (error) {
        ticket.settle({ error: asLoewnerError(error) });
      }
    } while (this.queue[0]?.kind === "quick" && performance.now() < end);
    this.busyHere = false;
    this.busyCores--;
    this.planTurn();
  }

  private takeChunk(): Ticket[] {
    const fairShare = Math.ceil(this.queue.length / this.cores);
    let [count, milliseconds] = [0, 0];
    for (const { kind, entries, suspect } of this.queue) {
      milliseconds += suspect ? Infinity : entries * this.msPerEntry[kind];
      if (milliseconds > CHUNK_MS || ++count === fairShare) break;
    }
    return this.queue.splice(0, Math.max(count, 1));
  }

  private async solveInChild(chunk: Ticket[]): Promise<void> {
    const spare = Math.floor((this.cores - this.busyCores) / (this.queue.length + 1));
    const threads = this.complete && chunk[0].kind !== "quick" ? Math.max(spare, 1) : 1;
    const [signal, stop] = [this.aborter.signal, this.stopper.signal];
    this.childStarted = true;
    this.busyCores += threads;
    try {
      const jobs = chunk.map(({ job }) => job);
      const { outcomes, milliseconds } = await solveChunk(jobs, { threads, signal, stop });
      const done = chunk.splice(0, outcomes.length);
      done.forEach((ticket, i) => ticket.settle(outcomes[i]));
      this.learn(done, milliseconds);
    } catch (error) {
      chunk = this.afterDeath(chunk, asLoewnerError(error));
      if (chunk.length > 0 && !signal.aborted) await sleep(RETRY_MS);
    }
    this.busyCores -= threads;
    if (signal.aborted) return;
    this.queue.unshift(...chunk);
    this.planTurn();
  }

  /** A mixed chunk's time is put down to its ordinary jobs. */
  private learn(done: Ticket[], milliseconds: number): void {
    const kind = done.some((ticket) => ticket.kind === "ordinary") ? "ordinary" : done[0].kind;
    if (kind === "large") return;
    const entries = done.reduce((sum, job) => sum + (job.kind === kind ? job.entries : 0), 0);
    this.msPerEntry[kind] = milliseconds / entries;
  }

  /** Gives the jobs to try again. Even a lone one has a second try: the kill may be another's doing. */
  private afterDeath(chunk: Ticket[], error: LoewnerError): Ticket[] {
    const guilty = chunk.length === 1 && (chunk[0].suspect || isTimeout(error));
    if (!guilty) return chunk.map((ticket) => ({ ...ticket, suspect: true }));
    chunk[0].settle({ error });
    return [];
  }
}
