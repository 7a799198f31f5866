// The parent's side of the tasks that one child asks to have run in another process.

import { setMaxListeners } from "node:events";
import type { Context } from "../../core/context.js";
import { type Call, reportOn, type ToChild, type ToParent } from "./protocol.js";
import { Seats } from "./seats.js";

export type RunDelegated = (call: Call, context: Context, lent: Seats) => Promise<unknown>;

export class Delegations {
  private readonly running = new Map<number, AbortController>();
  private readonly lent = new Seats(1);
  /** The caller's own signal would warn of too many listeners. */
  private readonly stopper = new AbortController();

  constructor(
    private readonly run: RunDelegated,
    private readonly send: (message: ToChild) => void,
  ) {
    setMaxListeners(0, this.stopper.signal);
  }

  start({ id, call, grant, stoppable }: ToParent & { kind: "delegate" }): void {
    const controller = new AbortController();
    const signals = {
      signal: controller.signal,
      stop: stoppable ? this.stopper.signal : undefined,
    };
    this.running.set(id, controller);
    void reportOn(
      (context) => this.run(call, { ...context, ...signals }, this.lent),
      grant,
      (report) => {
        if (!this.running.has(id)) return;
        if (report.kind !== "progress") this.running.delete(id);
        this.send({ kind: "relay", id, report });
      },
    );
  }

  stop(): void {
    this.stopper.abort();
  }

  withdraw(id: number): void {
    const controller = this.running.get(id);
    this.running.delete(id);
    controller?.abort();
  }

  withdrawAll(): void {
    for (const id of this.running.keys()) this.withdraw(id);
  }
}
