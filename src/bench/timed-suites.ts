// Each row runs in a fresh process, so that its memory and its pool are its own.

import { fork } from "node:child_process";
import { abortError, afterDeadline, createContext } from "../core/context.js";
import { asLoewnerError, LoewnerError } from "../core/errors.js";
import { packagePath } from "../core/package-root.js";
import { featureRows } from "./feature-rows.js";
import { cellsOf, picked, type Row, ROW_SECONDS, taskOf } from "./rows.js";
import { solvingRows } from "./speed-rows.js";
import type { Limits, BenchSettings, Suite, Values } from "./types.js";
import { composedRows } from "./composed-rows.js";
import { realRows, systemRows } from "./file-rows.js";

export interface RowRequest {
  suite: TimedSuite;
  name: string;
  settings: BenchSettings;
  timeLimit: number;
}

export interface RowReply {
  values?: Values;
  error?: unknown;
}

/** A row makes its sets and repeats its solves, each of which keeps to the limit itself. */
const GRACE_SECONDS = 60;

export const TIMED_ROWS = {
  speed: (settings: BenchSettings): Row[] => [...solvingRows(settings), ...featureRows(settings)],
  composed: composedRows,
  real: realRows,
  systems: systemRows,
};

export type TimedSuite = keyof typeof TIMED_ROWS;

function runApart(
  suite: TimedSuite,
  name: string,
  settings: BenchSettings,
  limits: Limits,
): Promise<Values> {
  return new Promise((resolve, reject) => {
    const request: RowRequest = { suite, name, settings, timeLimit: limits.timeLimit };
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

function suiteOf(name: TimedSuite, title: string, notes: string[], seconds = ROW_SECONDS): Suite {
  const rows = (settings: BenchSettings): Row[] => picked(TIMED_ROWS[name](settings), settings);
  return {
    timeLimit: () => seconds,
    tasks: (settings) =>
      rows(settings).map((row) =>
        taskOf(name, row, (limits) => runApart(name, row.name, settings, limits)),
      ),
    tables: (settings, records) => [
      {
        name,
        title,
        layout: "list",
        cells: rows(settings).flatMap((row) => cellsOf(name, row, records)),
        notes,
      },
    ],
  };
}

const WARM =
  "Times are medians of warm runs at the default tolerance, with the proof checked. Their targets are for two cores.";
const COLD = "Each time is one cold run, from the file to the checked answer.";
const MEMORY = "Peak memory adds up Node and its solver processes.";
/** A large model uses all the time that it is given. */
const REAL_SECONDS = 60;

export const speed = suiteOf("speed", "Speed", [
  WARM,
  `A product is one J × K by K × J \`dgemm\` on the same BLAS and threads. ${MEMORY}`,
]);
export const composed = suiteOf("composed", "Composed sets", [WARM]);
export const real = suiteOf("real", "Real polytopes", [COLD, MEMORY], REAL_SECONDS);
export const systems = suiteOf("systems", "Linear systems", [COLD, MEMORY]);
