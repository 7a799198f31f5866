// What has been measured. On disk each run writes a header line, then a line for each task.

import { type JournalEntry, notOurs } from "../batch/journal.js";
import { invalidInput } from "../core/errors.js";
import { readObject } from "../core/input/fields.js";
import { readSettings, SETTING_NAMES } from "./settings.js";
import type { Records, BenchSettings, Task, TaskRecord } from "./types.js";

/** How every line starts. The number is the version of the format. */
export const PREFIX = '{"bench":1,';

export function lineOf(content: object): object {
  return { bench: 1, ...content };
}

export class State {
  readonly records: Records = new Map();
  readonly machines = new Set<string>();
  private readonly late = new Set<string>();

  constructor(public settings?: BenchSettings) {}

  add(record: TaskRecord): void {
    const instances = this.records.get(record.cell) ?? new Map<number, TaskRecord>();
    this.records.set(record.cell, instances.set(record.instance, record));
    if (record.shortfall === "over the limit") this.late.add(record.cell);
  }

  /** One instance over the limit marks its cell, so the others need not run. */
  needs({ cell, instance }: Task): boolean {
    return !this.late.has(cell) && !this.records.get(cell)?.has(instance);
  }

  replay(path: string, { record, line }: JournalEntry): void {
    const { settings, machine, cell, instance, values, shortfall } = record;
    if (typeof machine === "string") {
      this.agree(path, readSettings(readObject(settings, `${path}, line ${line}: settings`)));
      this.machines.add(machine);
      return;
    }
    const measured = values instanceof Object && Object.values(values).every(Number.isFinite);
    const isTask = typeof cell === "string" && Number.isInteger(instance);
    if (line === 1 || !isTask || !(measured || typeof shortfall === "string"))
      throw notOurs(path, line);
    this.add(record as unknown as TaskRecord);
  }

  private agree(path: string, theirs: BenchSettings): void {
    const ours = (this.settings ??= theirs);
    const show = (value: unknown): string => JSON.stringify(value) ?? "not set";
    const name = SETTING_NAMES.find((key) => show(ours[key]) !== show(theirs[key]));
    if (!name) return;
    throw invalidInput(
      `${path} is from another run: ${name} is ${show(theirs[name])} there and ${show(ours[name])} here. ` +
        "Use the same options, or another file.",
    );
  }
}
