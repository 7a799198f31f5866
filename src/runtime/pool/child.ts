// The entry point of a pool process. It runs one task at a time.

import type { Context } from "../../core/context.js";
import { asLoewnerError } from "../../core/errors.js";
import { useBlasThreads } from "../addon.js";
import { runHere } from "./pool.js";
import type { Reply, Request } from "./protocol.js";

function reply(message: Reply): void {
  process.send?.(message, () => undefined);
}

async function serve({ task, input, deadline, threads, wantsProgress }: Request): Promise<void> {
  const context: Context = { deadline, threads };
  if (wantsProgress) context.onProgress = (progress) => reply({ kind: "progress", progress });
  try {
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
process.on("message", (request: Request) => void serve(request));
