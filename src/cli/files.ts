// What the commands read and write besides their report.

import { accessSync, constants, existsSync, statSync } from "node:fs";
import { dirname } from "node:path";
import { invalidInput } from "../core/errors.js";
import { suggest } from "../core/input/fields.js";
import { writeFileAtomic } from "../io/files.js";
import { readJson } from "../io/json.js";
import { readSet, type SetFile } from "../io/read-set.js";
import { toNormalForm } from "../sets/read-set.js";
import { type Flags, pick } from "./flags.js";

/** Checks where the results will go, so that a long solve is never lost to a typing error. */
export function checkOutputs(
  input: string,
  { output, plot, json }: Pick<Flags, "output" | "plot" | "json">,
): void {
  if (json && (output === "-" || plot === "-"))
    throw invalidInput("--json already takes standard output.");
  for (const path of [output, plot]) {
    if (path === undefined || path === "-" || path.startsWith("/dev/")) continue;
    const [existing, source] = [path, input].map((name) =>
      existsSync(name) ? statSync(name) : undefined,
    );
    if (existing && existing.ino === source?.ino && existing.dev === source.dev) {
      throw invalidInput(`${path} is the input file, and would be overwritten.`);
    }
    if (existing?.isDirectory()) throw invalidInput(`Cannot write ${path}: it is a folder.`);
    try {
      accessSync(existing ? path : dirname(path), constants.W_OK);
    } catch {
      throw invalidInput(`Cannot write ${path}: its folder is missing or read-only.`);
    }
  }
  if (output !== undefined && output === plot)
    throw invalidInput("--output and --plot name the same file.");
}

export function readSetFile(file: string, flags: Flags): Promise<SetFile> {
  checkOutputs(file, flags);
  return readSet(file, {
    ...pick(flags, "format", "as", "columns", "decimal", "variable"),
    flat: true,
  });
}

/** An application's JSON file, which may hold the problem under `problem`, beside notes. */
export async function readProblemFile(file: string, flags: Flags): Promise<unknown> {
  checkOutputs(file, flags);
  const value = await readJson(file);
  return (value as { problem?: unknown } | null)?.problem ?? value;
}

export async function saveJson({ output }: Flags, value: object): Promise<void> {
  if (output !== undefined) await writeFileAtomic(output, `${JSON.stringify(value)}\n`);
}

/** `--axes` as coordinates counted from 0. */
export function readAxes({ axes }: Flags, source?: SetFile): [number, number] | undefined {
  if (axes === undefined) return undefined;
  const labels = source?.labels ?? [];
  const chosen = axes.split(",").map((text) => {
    const name = text.trim();
    if (labels.includes(name)) return labels.indexOf(name);
    if (/^[1-9]\d*$/.test(name)) return Number(name) - 1;
    throw invalidInput(
      `--axes has no coordinate "${name}". ${labels.length ? suggest(name, labels) : "They count from 1."}`,
    );
  });
  const dimension = source ? toNormalForm(source.set).dimension : Infinity;
  if (chosen.length !== 2 || chosen[0] === chosen[1])
    throw invalidInput("--axes takes two different coordinates, as in 1,3.");
  if (Math.max(...chosen) >= dimension)
    throw invalidInput(`--axes goes beyond the set's ${dimension} coordinates.`);
  return [chosen[0], chosen[1]];
}

export async function savePlot(
  { plot }: Flags,
  draw: (plots: typeof import("../plot/index.js")) => Promise<string>,
): Promise<void> {
  if (plot !== undefined) await writeFileAtomic(plot, await draw(await import("../plot/index.js")));
}
