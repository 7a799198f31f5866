import { fstatSync } from "node:fs";
import type { SingleBar } from "cli-progress";
import type { Progress, RunOptions } from "../core/context.js";
import { DEFAULT_TOLERANCE } from "../core/tolerances.js";
import { warn } from "./output.js";

/** Work that ends sooner shows no bar, and never loads its library. */
const QUIET_MS = 150;

async function isTerminal(): Promise<boolean> {
  return fstatSync(2).isCharacterDevice() && (await import("node:tty")).isatty(2);
}

/** Runs the work with a bar on a terminal. `update` takes the share that is done, and a caption. */
export async function withBar<Value>(
  quiet: boolean | undefined,
  work: (update?: (share: number, caption: string) => void) => Promise<Value>,
): Promise<Value> {
  if (quiet || !(await isTerminal())) return work();
  let bar: SingleBar | undefined;
  let running = true;
  let latest = { share: 0, caption: "working" };
  const show = async (): Promise<void> => {
    const library = (await import("cli-progress")).default;
    if (!running) return;
    const format = "{bar} {caption} ({duration_formatted})";
    bar = new library.SingleBar(
      { format, barsize: 24, clearOnComplete: true, linewrap: true },
      library.Presets.shades_classic,
    );
    bar.start(1, latest.share, latest);
  };
  const timer = setTimeout(() => void show(), QUIET_MS);
  try {
    return await work((share, caption) => {
      latest = { share, caption };
      bar?.update(share, latest);
    });
  } finally {
    running = false;
    clearTimeout(timer);
    bar?.stop();
  }
}

/** A wrapper such as npx passes on the Ctrl-C that the terminal has already sent to both. */
const ECHO_MS = 250;

/** The first Ctrl-C asks the work to stop with its answer so far. The next one ends the process. */
export async function withInterrupt<Value>(
  work: (stop: AbortSignal) => Promise<Value>,
): Promise<Value> {
  const controller = new AbortController();
  const release = (): void => void process.off("SIGINT", interrupt);
  const interrupt = (): void => {
    if (controller.signal.aborted) return;
    if (process.stderr.isTTY) process.stderr.write("\n");
    warn("Stopping with the answer so far. Press Ctrl-C again to quit at once.", "note");
    controller.abort();
    setTimeout(release, ECHO_MS).unref();
  };
  process.on("SIGINT", interrupt);
  try {
    return await work(controller.signal);
  } finally {
    if (!controller.signal.aborted) release();
  }
}

/** Gives the work a stop on Ctrl-C, and a bar that fills as the gap gains digits toward the tolerance. */
export function withProgress<Value>(
  { quiet, tolerance = DEFAULT_TOLERANCE }: { quiet?: boolean; tolerance?: number },
  work: (onProgress: RunOptions["onProgress"], stop: AbortSignal) => Promise<Value>,
): Promise<Value> {
  return withBar(quiet, (update) => {
    const onProgress = ({ stage, iteration, gap }: Progress): void => {
      const share = Math.min(1, Math.max(0, Math.log(gap ?? 1) / Math.log(tolerance)));
      const closeness = gap === undefined ? "" : `, gap ${gap.toExponential(1)}`;
      update?.(share, `${stage}, step ${iteration}${closeness}`);
    };
    return withInterrupt((stop) => work(update && onProgress, stop));
  });
}
