import { fstatSync } from "node:fs";
import type { SingleBar } from "cli-progress";
import type { Progress } from "../core/context.js";
import { DEFAULT_TOLERANCE } from "../core/tolerances.js";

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

/** The bar fills as the gap gains digits toward the tolerance. */
export function withProgress<Value>(
  { quiet, tolerance = DEFAULT_TOLERANCE }: { quiet?: boolean; tolerance?: number },
  work: (onProgress?: (progress: Progress) => void) => Promise<Value>,
): Promise<Value> {
  return withBar(quiet, (update) =>
    work(
      update &&
        (({ stage, iteration, gap }) => {
          const share = Math.min(1, Math.max(0, Math.log(gap ?? 1) / Math.log(tolerance)));
          update(
            share,
            `${stage}, step ${iteration}${gap === undefined ? "" : `, gap ${gap.toExponential(1)}`}`,
          );
        }),
    ),
  );
}
