// The entry point of a pool process. It runs one task at a time.

import type { Context } from "../../core/context.js";
import { followParent, useBlasThreads } from "../addon.js";
import { listenToParent, tellParent } from "./parent.js";
import { type Call, reportOn } from "./protocol.js";
import { type Caller, loadTask } from "./tasks.js";

/** A signal handler can set the flag too. Once stopped, a child gets no further task. */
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
let following = false;

const caller: Caller = {
  offer: (output) => tellParent({ kind: "offer", output }),
  moveCutoff: (cutoff) => void tellParent({ kind: "cutoff", cutoff }),
};

async function run({ task, input }: Call, context: Context): Promise<unknown> {
  // Here and not at the start, so that an addon that does not load fails the task with its reason.
  if (!following) followParent(stop.flag);
  following = true;
  useBlasThreads(context.threads);
  return (await loadTask(task))(input, { ...context, stop }, caller);
}

// A terminal sends Ctrl-C to the whole group. What it means is for the parent to decide.
process.on("SIGINT", () => undefined);
listenToParent((order) => {
  if (order.kind === "stop") return stop.raise();
  void reportOn(
    (context) => run(order.call, context),
    order.grant,
    (report) => void tellParent(report),
  );
});
