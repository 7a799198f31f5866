import { execFile } from "node:child_process";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { abortError, afterDeadline, createContext, timeoutError } from "../core/context.js";
import { LoewnerError } from "../core/errors.js";
import { unavailable } from "./solve.js";
import type { Limits } from "./types.js";

/** Runs a program with no shell, and gives its standard output. `accepted` are its good exit codes. */
export function runCommand(
  [program, ...words]: string[],
  limits: Limits,
  { cwd, accepted = [] }: { cwd?: string; accepted?: number[] } = {},
): Promise<string> {
  return new Promise((resolve, reject) => {
    const options = {
      cwd,
      signal: limits.signal,
      killSignal: "SIGKILL",
      maxBuffer: Infinity,
    } as const;
    const child = execFile(program, words, options, (error, output, complaints) => {
      clearTimeout(timer);
      if (!error || accepted.includes(error.code as number)) resolve(output);
      else if (limits.signal?.aborted) reject(abortError());
      else if (error.code === "ENOENT")
        reject(unavailable(`The command ${program} is not installed.`));
      else if (child.killed) reject(timeoutError());
      else {
        const last = (complaints.trim() || output.trim()).split("\n").at(-1);
        reject(
          new LoewnerError(
            "SOLVER_FAILED",
            `${program} ended with ${error.signal ?? error.code}: ${last}`,
          ),
        );
      }
    });
    child.stdin?.end();
    const timer = afterDeadline(createContext(limits), 0, () => child.kill("SIGKILL"));
  });
}

/** Does the work in a scratch folder that holds these files. */
export async function withFiles<Output>(
  files: Record<string, string | Uint8Array>,
  work: (folder: string) => Promise<Output>,
): Promise<Output> {
  const folder = await mkdtemp(join(tmpdir(), "loewner-bench-"));
  try {
    for (const [name, content] of Object.entries(files))
      await writeFile(join(folder, name), content);
    return await work(folder);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
