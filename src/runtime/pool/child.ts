// The entry point of a pool process. It runs one task at a time.

import type { Context } from "../../core/context.js";
import { asLoewnerError } from "../../core/errors.js";
import { followParent, useBlasThreads } from "../addon.js";
import { runHere } from "./pool.js";
import type { Order, Reply, Request } from "./protocol.js";

/** Once stopped, a child gets no further task. */
class ParentStop extends EventTarget {
  readonly flag = new Int32Array(1);

  get aborted(): boolean {
    return Atomics.load(this.flag, 0) !== 0;
  }

  raise(): void {
    this.flag[0] = 1;
    this.dispatchEvent(new Event("abort"));
  }
}

const stop = new ParentStop();

function reply(message: Reply): void {
  process.send?.(message, () => undefined);
}

async function serve({ task, input, deadline, threads, wantsProgress }: Request): Promise<void> {
  const context: Context = { deadline, threads, stop };
  if (wantsProgress) context.onProgress = (progress) => reply({ kind: "progress", progress });
  try {
    followParent(stop.flag);
    useBlasThreads(threads);
    reply({ kind: "done", output: await runHere(task, input, context) });
  } catch (error) {
    reply({ kind: "failed", error: asLoewnerError(error).toJSON() });
  }
}

// `process.exit` would wait for a solver that may never return.
const die = (): void => void process.kill(process.pid, "SIGKILL");
process.on("disconnect", die);
if (!process.connected) die();
// A terminal sends Ctrl-C to the whole group. What it means is for the parent to decide.
process.on("SIGINT", () => undefined);
process.on("message", (order: Order) => (order === "stop" ? stop.raise() : void serve(order)));
