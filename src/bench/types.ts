// A suite turns settings into tasks, and the tasks' records into tables. Nothing else passes between
// the two, so a run that was resumed or merged from shards gives the same report as a plain one.

export const SUITES = [
  "polytopes",
  "inventory",
  "chipped",
  "speed",
  "composed",
  "real",
  "systems",
  "peers",
] as const;
export type SuiteName = (typeof SUITES)[number];

/** Everything that decides which tasks there are and what they measure. */
export interface BenchSettings {
  suites: SuiteName[];
  full: boolean;
  seed: number;
  timeLimit?: number;
  instances?: number;
  rows?: string[];
  files: string[];
}

export type Values = Record<string, number>;

export interface Limits {
  timeLimit: number;
  signal?: AbortSignal;
}

export interface Task {
  /** The tasks of one cell differ only in their instance. */
  cell: string;
  instance: number;
  run(limits: Limits): Promise<Values>;
}

export type Omission = "over the limit" | "unavailable" | "failed";

export interface TaskRecord {
  cell: string;
  instance: number;
  values?: Values;
  shortfall?: Omission;
  reason?: string;
}

export interface Suite {
  /** Seconds for one solve, unless the caller gives a limit. */
  timeLimit(settings: BenchSettings): number;
  /** Loads code and starts processes, so that the first task is timed like the rest. */
  warmUp?(limits: Limits): Promise<unknown>;
  tasks(settings: BenchSettings): Task[];
  tables(settings: BenchSettings, records: Records): Table[];
}

/** By cell, then by instance. */
export type Records = Map<string, Map<number, TaskRecord>>;

export type Unit = "%" | "s" | "MB" | "×" | "products" | "number" | "";

export interface Estimate {
  /** `partial` has a value from fewer instances than were planned. `pending` has none yet. */
  status: "done" | "partial" | "pending" | "not run" | Omission;
  value?: number;
  /** The standard error, from two instances on. */
  error?: number;
  /** Instances behind the value, and how many were planned. */
  count: number;
  planned: number;
  reason?: string;
}

export interface Cell extends Estimate {
  row: string;
  column: string;
  unit: Unit;
  paper?: number;
  /** The value is farther from the paper's than sampling explains. Absent with too few instances. */
  differs?: boolean;
  target?: { atMost: number } | { atLeast: number };
  met?: boolean;
  /** The cell's place in a plot. Each panel is a picture of its own. */
  x?: number;
  panel?: string;
}

export interface Table {
  name: string;
  title: string;
  /** A grid has a line for each row, and a list one for each cell. */
  layout: "grid" | "list";
  plot?: { xLabel: string; yLabel: string; logY?: boolean };
  cells: Cell[];
  notes: string[];
}

export interface BenchReport {
  format: 1;
  settings: BenchSettings;
  /** One line for each kind of machine that took part. */
  machines: string[];
  /** No task is still to run. */
  complete: boolean;
  tables: Table[];
  warnings: string[];
}
