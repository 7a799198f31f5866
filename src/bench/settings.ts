import { basename, extname } from "node:path";
import { type Shard, WHOLE } from "../batch/shard.js";
import { invalidInput, LoewnerError } from "../core/errors.js";
import { describe, readList } from "../core/input/values.js";
import {
  type Fields,
  readChoice,
  readFlag,
  readInteger,
  readObject,
  readPositive,
  suggest,
} from "../core/input/fields.js";
import { peerRows } from "./peers.js";
import { matches, type Row } from "./rows.js";
import { TIMED_ROWS } from "./timed-suites.js";
import { type BenchSettings, type SuiteName, SUITES } from "./types.js";

export const SETTING_NAMES = [
  "suites",
  "full",
  "seed",
  "timeLimit",
  "instances",
  "rows",
  "files",
] as const;

const PAPER_SUITES: SuiteName[] = ["polytopes", "inventory", "chipped"];
const ROWS_OF: Partial<Record<SuiteName, (settings: BenchSettings) => Row[]>> = {
  ...TIMED_ROWS,
  peers: peerRows,
};
const FILE_SUITES: SuiteName[] = ["speed", "real", "systems"];
/** Rows alone do not pick these, as the same files would make rows of `speed` too. */
const NAMED_SUITES: SuiteName[] = ["real", "systems"];
/** Every task is listed before the first one runs. */
const MOST_INSTANCES = 10_000;

/** Equal requests give equal settings, whatever the order of their suites. */
export function readSettings(fields: Fields): BenchSettings {
  const [suites, rows, files = []] = ["suites", "rows", "files"].map((name) =>
    readWords(fields[name], name),
  );
  const named = suites?.map((suite, k) => readChoice(suite, `suites[${k}]`, SUITES));
  const timeLimit =
    fields.timeLimit === undefined ? Infinity : readPositive(fields.timeLimit, "timeLimit");
  const settings: BenchSettings = {
    suites: [],
    full: readFlag(fields.full, "full"),
    seed: readInteger(fields.seed ?? 1, "seed", 0),
    // JSON has no infinity.
    ...(fields.timeLimit !== undefined && { timeLimit: Math.min(timeLimit, Number.MAX_VALUE) }),
    ...(fields.instances !== undefined && { instances: readInstances(fields.instances) }),
    ...(rows && { rows }),
    files,
  };
  const stems = files.map((path) => basename(path, extname(path)));
  const twice = stems.find((stem, k) => stems.indexOf(stem) < k);
  if (twice !== undefined)
    throw invalidInput(`Two files are named ${twice}, so their rows would be too.`);
  const wanted =
    named ??
    (rows
      ? suitesWith(
          rows,
          SUITES.filter((suite) => !NAMED_SUITES.includes(suite)),
          settings,
        )
      : PAPER_SUITES);
  if (rows) suitesWith(rows, wanted, settings);
  if (files.length > 0 && !wanted.some((suite) => FILE_SUITES.includes(suite)))
    throw invalidInput('files belong to the suite "speed", "real" or "systems".');
  const hungry = wanted.find((suite) => NAMED_SUITES.includes(suite));
  if (hungry && files.length === 0) throw invalidInput(`The suite "${hungry}" needs files.`);
  return { ...settings, suites: SUITES.filter((suite) => wanted.includes(suite)) };
}

/** An empty list is the same as none. */
function readWords(value: unknown, place: string): string[] | undefined {
  const words = Array.from(readList(value ?? [], place, "texts"), (word, k) =>
    readText(word, `${place}[${k}]`),
  );
  return words.length > 0 ? words : undefined;
}

export function readText(value: unknown, place: string): string {
  if (typeof value === "string" && value) return value;
  throw invalidInput(`${place} must be some text, but is ${describe(value)}.`);
}

function readInstances(value: unknown): number {
  const instances = readInteger(value, "instances", 1);
  if (instances <= MOST_INSTANCES) return instances;
  throw new LoewnerError(
    "TOO_LARGE",
    `instances is ${instances}, and the limit is ${MOST_INSTANCES}. Use several seeds.`,
  );
}

/** Those of the suites that have a row for one of the patterns. Each pattern must find one. */
function suitesWith(
  patterns: string[],
  suites: readonly SuiteName[],
  settings: BenchSettings,
): SuiteName[] {
  const rows = suites.flatMap((suite) =>
    (ROWS_OF[suite]?.(settings) ?? []).map(({ name }) => ({ suite, name })),
  );
  if (rows.length === 0)
    throw invalidInput(`rows belong to the suites ${Object.keys(ROWS_OF).join(", ")}.`);
  return patterns.flatMap((pattern) => {
    const found = rows.filter(({ name }) => matches(name, pattern));
    if (found.length > 0) return found.map(({ suite }) => suite);
    const hint = suggest(
      pattern,
      rows.map(({ name }) => name),
    );
    throw invalidInput(`There is no row ${JSON.stringify(pattern)}. ${hint}`);
  });
}

export function readShardOption(value: unknown): Shard {
  if (value === undefined) return WHOLE;
  const fields = readObject(value, "shard", ["index", "count"]);
  const [index, count] = [
    readInteger(fields.index, "shard.index", 0),
    readInteger(fields.count, "shard.count", 1),
  ];
  if (index < count) return { index, count };
  throw invalidInput(
    `shard.index counts from 0, so it must be below shard.count, which is ${count}.`,
  );
}
