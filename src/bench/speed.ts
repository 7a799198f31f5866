// Each row runs in a fresh process, so that its memory and its pool are its own.

import { fork } from "node:child_process";
import { abortError, afterDeadline, createContext } from "../core/context.js";
import { asLoewnerError, LoewnerError } from "../core/errors.js";
import { packagePath } from "../core/package-root.js";
import { featureRows } from "./feature-rows.js";
import { cellsOf, picked, type Row, ROW_SECONDS, taskOf } from "./rows.js";
import { solvingRows } from "./speed-rows.js";
import type { Limits, Settings, Suite, Values } from "./types.js";

export interface RowRequest {
  name: string;
  settings: Settings;
  timeLimit: number;
}

export interface RowReply {
  values?: Values;
  error?: unknown;
}

/** A row makes its sets and repeats its solves, each of which keeps to the limit itself. */
const GRACE_SECONDS = 60;

export function speedRows(settings: Settings): Row[] {
  return [...solvingRows(settings), ...featureRows(settings)];
}

function runApart(name: string, settings: Settings, limits: Limits): Promise<Values> {
  return new Promise((resolve, reject) => {
    const request: RowRequest = { name, settings, timeLimit: limits.timeLimit };
    const child = fork(packagePath("dist", "bench", "row-process.js"), [JSON.stringify(request)], {
      execArgv: [],
      stdio: ["ignore", "ignore", "ignore", "ipc"],
    });
    const end = ({ values, error }: RowReply): void => {
      clearTimeout(timer);
      limits.signal?.removeEventListener("abort", abort);
      child.kill("SIGKILL");
      if (values) resolve(values);
      else reject(asLoewnerError(error));
    };
    const abort = (): void => end({ error: abortError() });
    const timer = afterDeadline(createContext(limits), GRACE_SECONDS, (error) => end({ error }));
    limits.signal?.addEventListener("abort", abort);
    child.on("message", end);
    child.on("error", (error) => end({ error }));
    child.on("exit", (code, signal) =>
      end({ error: new LoewnerError("SOLVER_FAILED", `Its process died (${signal ?? code}).`) }),
    );
  });
}

export const speed: Suite = {
  timeLimit: () => ROW_SECONDS,
  tasks: (settings) =>
    picked(speedRows(settings), settings).map((row) =>
      taskOf("speed", row, (limits) => runApart(row.name, settings, limits)),
    ),
  tables: (settings, records) => [
    {
      name: "speed",
      title: "Speed",
      layout: "list",
      cells: picked(speedRows(settings), settings).flatMap((row) => cellsOf("speed", row, records)),
      notes: [
        "Times are medians of warm runs at the default tolerance, certificate included. Their targets are for two cores.",
        "A product is one J × K by K × J `dgemm` on the same BLAS and threads. Peak memory adds up Node and its solver processes.",
      ],
    },
  ],
};
