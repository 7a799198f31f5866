// Messages over a socket, in order. Node's own channel copies each message in one go.
//
// A message is the number of its buffers, their lengths, and the buffers.

import type { Duplex } from "node:stream";
import { setImmediate as nextTurn } from "node:timers/promises";
import { decode, encode, type Steps } from "./encoding.js";

/** Runs computations one after another, and lets the event loop turn at each of their pauses. */
class StepQueue {
  private last?: Promise<unknown>;

  /** One that never pauses is done on return: a busy child must still be able to report. */
  run<Value>(steps: Steps<Value>): Promise<Value> {
    const before = this.last;
    let hasEnded = false;
    const finish = async (): Promise<Value> => {
      try {
        if (before) await before;
        for (let step = steps.next(); ; step = steps.next()) {
          if (step.done) return step.value;
          await nextTurn();
        }
      } finally {
        hasEnded = true;
      }
    };
    const result = finish();
    const release = (): void => {
      if (this.last === ending) this.last = undefined;
    };
    const ending: Promise<void> = result.then(release, release);
    if (!hasEnded) this.last = ending;
    return result;
  }

  async ended(): Promise<void> {
    await this.last;
  }
}

export class Channel<Sent, Received> {
  private readonly outgoing = new StepQueue();
  private readonly incoming = new StepQueue();

  constructor(
    private readonly socket: Duplex,
    private readonly listener: { message(message: Received): void; error(error: unknown): void },
  ) {
    const targets = this.targets();
    let target: Uint8Array = targets.next().value;
    socket.on("data", (chunk: Buffer) => {
      try {
        for (let read = 0; read < chunk.length;) {
          const copied = chunk.copy(target, 0, read);
          read += copied;
          target = copied < target.length ? target.subarray(copied) : targets.next().value;
        }
      } catch (error) {
        listener.error(error);
      }
    });
    // A broken socket means that the other process has ended, which its owner hears of anyway.
    socket.on("error", () => undefined);
  }

  /** Resolves once the system has all of it. Rejects if the message cannot be cloned. */
  async send(message: Sent): Promise<void> {
    await this.outgoing.run(this.write(message));
  }

  /** Resolves once every message that has arrived has reached the listener. */
  delivered(): Promise<void> {
    return this.incoming.ended();
  }

  private *write(message: Sent): Steps<Promise<unknown>> {
    const buffers = yield* encode(message);
    const head = Float64Array.from([buffers.length, ...buffers.map(({ length }) => length)]);
    this.socket.cork();
    for (const buffer of [bytesOf(head), ...buffers.slice(0, -1)]) this.socket.write(buffer);
    const written = new Promise((done) => this.socket.write(buffers.at(-1), done));
    this.socket.uncork();
    return written;
  }

  /** Where the bytes that come next belong. */
  private *targets(): Generator<Uint8Array, never> {
    for (const count = new Float64Array(1); ;) {
      yield bytesOf(count);
      const lengths = new Float64Array(count[0]);
      yield bytesOf(lengths);
      const buffers = Array.from(lengths, (length) => new Uint8Array(length));
      for (const buffer of buffers) yield buffer;
      this.incoming.run(this.deliver(buffers)).catch((error) => this.listener.error(error));
    }
  }

  private *deliver(buffers: Uint8Array<ArrayBuffer>[]): Steps<void> {
    this.listener.message((yield* decode(buffers)) as Received);
  }
}

function bytesOf(numbers: Float64Array): Uint8Array {
  return new Uint8Array(numbers.buffer);
}
