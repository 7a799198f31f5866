// A pool process's line to its parent.

import { Socket } from "node:net";
import { abortError, type Context, throwIfAborted, whenAborted } from "../../core/context.js";
import { asLoewnerError } from "../../core/errors.js";
import { Channel } from "./channel.js";
import {
  type Call,
  CHILD_DESCRIPTORS,
  grantOf,
  type Report,
  type ToChild,
  type ToParent,
} from "./protocol.js";

const delegated = new Map<number, (report: Report) => void>();
let lastId = 0;
let channel: Channel<ToParent, ToChild>;

/** `process.exit` would wait for a solver that may never return. */
function die(): void {
  process.kill(process.pid, "SIGKILL");
}

export function listenToParent(obey: (order: ToChild & { kind: "run" | "stop" }) => void): void {
  const socket = new Socket({ fd: CHILD_DESCRIPTORS.channel }).on("close", die);
  channel = new Channel(socket, {
    message: (message) =>
      message.kind === "relay" ? delegated.get(message.id)?.(message.report) : obey(message),
    error: reportFailure,
  });
}

export function tellParent(message: ToParent): Promise<void> {
  return channel.send(message).catch(reportFailure);
}

function reportFailure(error: unknown): void {
  channel.send({ kind: "failed", error: asLoewnerError(error).toJSON() }).catch(die);
}

/** Has the parent run the call in another of its children. */
export function delegate(call: Call, context: Context): Promise<unknown> {
  throwIfAborted(context);
  const id = ++lastId;
  return new Promise((resolve, reject) => {
    const forget = (): void => {
      delegated.delete(id);
      ignoreAbort();
    };
    const withdraw = (error: Error): void => {
      forget();
      void tellParent({ kind: "withdraw", id });
      reject(error);
    };
    const ignoreAbort = whenAborted(context.signal, () => withdraw(abortError()));
    delegated.set(id, (report) => {
      if (report.kind !== "progress") forget();
      if (report.kind === "done") return resolve(report.output);
      if (report.kind === "failed") return reject(asLoewnerError(report.error));
      try {
        context.onProgress?.(report.progress);
      } catch (error) {
        withdraw(error as Error);
      }
    });
    const stoppable = context.stop !== undefined;
    void tellParent({ kind: "delegate", id, call, grant: grantOf(context), stoppable });
  });
}
