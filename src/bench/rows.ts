// The suites `speed` and `peers` are lists of named rows, each measured once and side by side.

import { timeoutError } from "../core/context.js";
import { estimate, quantile } from "./statistics.js";
import type { Cell, Limits, Records, BenchSettings, Task, Unit, Values } from "./types.js";

export interface Measure {
  column: string;
  unit: Unit;
  target?: Cell["target"];
}

export interface Row {
  name: string;
  title: string;
  /** By the key of the value. */
  measures: Record<string, Measure>;
  run(limits: Limits): Promise<Values>;
}

/** Enough for the slowest target, with room to show by how much it is missed. */
export const ROW_SECONDS = 600;
/** A first run that takes this long is not noticeably slowed by being cold. */
const COLD_MATTERS_SECONDS = 5;
const REPEAT_SECONDS = 1;

/** The median of warm runs. `afterFirst` sees the process before repeats leave garbage in it. */
export async function timeWarm(work: () => unknown, afterFirst?: () => void): Promise<number> {
  const once = async (): Promise<number> => {
    const start = performance.now();
    await work();
    return (performance.now() - start) / 1000;
  };
  const cold = await once();
  afterFirst?.();
  if (cold > COLD_MATTERS_SECONDS) return cold;
  const times: number[] = [];
  for (let spent = 0; spent < REPEAT_SECONDS; spent += times.at(-1)!) times.push(await once());
  return quantile(times, 0.5);
}

/** For work that takes no time limit of its own. */
export function withinLimit(seconds: number, { timeLimit }: Limits): number {
  if (seconds > timeLimit) throw timeoutError();
  return seconds;
}

/** A pattern picks the row of that name, and those whose names go on from it after a hyphen. */
export function matches(name: string, pattern: string): boolean {
  return name === pattern || name.startsWith(`${pattern}-`);
}

export function picked(rows: Row[], { rows: patterns }: BenchSettings): Row[] {
  return rows.filter(({ name }) => patterns?.some((pattern) => matches(name, pattern)) ?? true);
}

export function taskOf(suite: string, row: Row, run: Task["run"]): Task {
  return { cell: `${suite}/${row.name}`, instance: 0, run };
}

export function cellsOf(suite: string, row: Row, records: Records): Cell[] {
  return Object.entries(row.measures).map(([key, measure]) => {
    const found = estimate(records, [`${suite}/${row.name}`], 1, (values) => values[key]);
    const cell: Cell = { row: `${row.name}: ${row.title}`, ...measure, ...found };
    const { target, value } = cell;
    if (!target || value === undefined) return cell;
    return { ...cell, met: "atMost" in target ? value <= target.atMost : value >= target.atLeast };
  });
}
