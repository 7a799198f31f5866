import { setImmediate } from "node:timers/promises";
import { Journal, readJournal } from "../batch/journal.js";
import { ownedBy, type Shard } from "../batch/shard.js";
import { abortError, isTimeout, type Progress } from "../core/context.js";
import { asLoewnerError, invalidInput } from "../core/errors.js";
import { readList } from "../core/input/values.js";
import { readObject, readRunOptions } from "../core/input/fields.js";
import { readBytes } from "../io/files.js";
import { chipped } from "./chipped.js";
import { inventory } from "./inventory.js";
import { describeMachine } from "./machine.js";
import { peers } from "./peers.js";
import { polytopes } from "./polytopes.js";
import { readSettings, readShardOption, readText, SETTING_NAMES } from "./settings.js";
import { composed, real, speed, systems } from "./timed-suites.js";
import { lineOf, PREFIX, State } from "./state.js";
import type {
  BenchReport,
  Limits,
  BenchSettings,
  Suite,
  SuiteName,
  Task,
  TaskRecord,
} from "./types.js";

export interface BenchProgress extends Progress {
  /** `iteration` of this shard's `total` tasks are behind us, and `stage` names the latest. */
  total: number;
}

export interface BenchOptions {
  /** Default: polytopes, inventory and chipped, or else the suites that `rows` are in. */
  suites?: readonly SuiteName[];
  /** The paper's numbers of instances, at every size. */
  full?: boolean;
  seed?: number;
  /** Seconds for one solve. The first to take longer marks its cell. */
  timeLimit?: number;
  /** Replaces the number of random instances in each cell that runs. */
  instances?: number;
  /** Picks timed rows by name, or by the start of it, as in `exact`. */
  rows?: readonly string[];
  /** Paths of sets for `speed` or `real`, or of linear systems for `systems`. */
  files?: readonly string[];
  shard?: Shard;
  /** A JSON Lines file. The same call goes on from it after a kill. */
  state?: string;
  onProgress?: (progress: BenchProgress) => void;
  signal?: AbortSignal;
}

const SUITE_OF: Record<SuiteName, Suite> = {
  polytopes,
  inventory,
  chipped,
  speed,
  composed,
  real,
  systems,
  peers,
};
const OPTION_NAMES = [...SETTING_NAMES, "shard", "state", "onProgress", "signal"];

export async function runBench(options: BenchOptions = {}): Promise<BenchReport> {
  const fields = readObject(options, "options", OPTION_NAMES);
  const settings = readSettings(fields);
  const shard = readShardOption(fields.shard);
  const { signal } = readRunOptions(fields);
  // A wrong path should not come to light after minutes of other rows.
  for (const path of settings.files) await readBytes(path);

  const state = new State(settings);
  const machine = describeMachine();
  const path = fields.state === undefined ? undefined : readText(fields.state, "state");
  const journal =
    path === undefined
      ? undefined
      : await Journal.open(path, { prefix: PREFIX, replay: (entry) => state.replay(path, entry) });
  try {
    if (!state.machines.has(machine)) journal?.append(lineOf({ settings, machine }));
    state.machines.add(machine);
    const own = tasksOf(settings).filter((_, k) => ownedBy(shard, k));
    const warm = new Set<Suite>();
    for (const [k, { suite, task }] of own.entries()) {
      if (state.needs(task)) {
        const limits = { timeLimit: settings.timeLimit ?? suite.timeLimit(settings), signal };
        // Whatever goes wrong in warming up will show in the tasks.
        if (!warm.has(suite)) await suite.warmUp?.(limits).catch(() => undefined);
        warm.add(suite);
        const record = await attempt(task, limits);
        journal?.append(lineOf(record));
        state.add(record);
      }
      options.onProgress?.({ stage: task.cell, iteration: k + 1, total: own.length });
    }
  } finally {
    journal?.close();
  }
  return reportOf(settings, state);
}

/** The report of the shards that wrote these state files. Cells that they lack are marked. */
export async function mergeBench(stateFiles: readonly string[]): Promise<BenchReport> {
  const state = new State();
  for (const [k, given] of Array.from(readList(stateFiles, "stateFiles", "paths")).entries()) {
    const path = readText(given, `stateFiles[${k}]`);
    for await (const entry of readJournal(path, PREFIX)) state.replay(path, entry);
  }
  if (!state.settings) throw invalidInput("There is nothing to merge: no state file has a line.");
  return reportOf(state.settings, state);
}

function tasksOf(settings: BenchSettings): { suite: Suite; task: Task }[] {
  const suites = settings.suites.map((name) => SUITE_OF[name]);
  return suites.flatMap((suite) => suite.tasks(settings).map((task) => ({ suite, task })));
}

async function attempt(task: Task, limits: Limits): Promise<TaskRecord> {
  const { cell, instance } = task;
  const checkSignal = async (): Promise<void> => {
    await setImmediate();
    if (limits.signal?.aborted) throw abortError();
  };
  await checkSignal();
  try {
    return { cell, instance, values: await task.run(limits) };
  } catch (thrown) {
    // Ctrl-C reaches a peer's process too, and its death is then no result.
    await checkSignal();
    const error = asLoewnerError(thrown);
    if (isTimeout(error) || error.code === "TOO_LARGE") {
      const reason = isTimeout(error) ? `It needs more than ${limits.timeLimit} s.` : error.message;
      return { cell, instance, shortfall: "over the limit", reason };
    }
    const shortfall = error.code === "SOLVER_UNAVAILABLE" ? "unavailable" : "failed";
    return { cell, instance, shortfall, reason: error.message };
  }
}

function reportOf(settings: BenchSettings, state: State): BenchReport {
  const tasks = tasksOf(settings).map(({ task }) => task);
  const left = tasks.filter((task) => state.needs(task)).length;
  const warnings = tasks.flatMap(({ cell, instance }) => {
    const record = state.records.get(cell)?.get(instance);
    return record?.shortfall === "failed"
      ? `${cell}, instance ${instance + 1}, failed. ${record.reason}`
      : [];
  });
  if (left > 0)
    warnings.unshift(
      `${left} of ${tasks.length} tasks have not run. Resume, or merge every shard.`,
    );
  const tables = settings.suites.flatMap((name) => SUITE_OF[name].tables(settings, state.records));
  return {
    format: 1,
    settings,
    machines: [...state.machines].sort(),
    complete: left === 0,
    tables: tables.filter(({ cells }) => cells.length > 0),
    warnings,
  };
}
