// What the commands read and write besides their report.

import { accessSync, constants, existsSync, statSync } from "node:fs";
import { dirname } from "node:path";
import { invalidInput } from "../core/errors.js";
import { suggest } from "../core/input/fields.js";
import { writeFileAtomic } from "../io/files.js";
import { readJson } from "../io/json/parse.js";
import { readSet, type SetFile } from "../io/read-set.js";
import { shortList } from "../io/reading.js";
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
  if (typeof flags.rhs === "string") checkOutputs(flags.rhs, flags);
  return readSet(file, {
    ...pick(flags, "format", "as", "columns", "decimal", "variable", "rhs"),
    flat: true,
    sparse: true,
  });
}

/** An application's JSON file, which may hold the problem under `problem`, beside notes. */
export async function readProblemFile(file: string, flags: Flags): Promise<unknown> {
  checkOutputs(file, flags);
  const value = await readJson(file);
  return (value as { problem?: unknown } | null)?.problem ?? value;
}

export async function saveJson({ output }: Flags, value: object): Promise<void> {
  if (output !== undefined)
    await (await import("../io/results/result-file.js")).writeJson(output, value);
}

/** `--axes` as coordinates counted from 0. */
export function readAxes({ axes }: Flags, source?: SetFile): [number, number] | undefined {
  if (axes === undefined) return undefined;
  const labels = source?.labels ?? [];
  const indexOf = (text: string): number => {
    const name = text.trim();
    // An SBML file's reactions are labelled without their prefix.
    const label = [name, name.replace(/^R_/, "")].find((spelling) => labels.includes(spelling));
    if (label !== undefined) return labels.indexOf(label);
    return /^[1-9]\d*$/.test(name) ? Number(name) - 1 : -1;
  };
  // A name may hold commas, as flow[1,2] does.
  const halves = [...axes.matchAll(/,/g)].map(({ index }) => [
    axes.slice(0, index),
    axes.slice(index + 1),
  ]);
  const names = halves.find((pair) => pair.every((name) => indexOf(name) >= 0)) ?? axes.split(",");
  const chosen = names.map(indexOf);
  if (chosen.includes(-1)) {
    const name = names[chosen.indexOf(-1)].trim();
    throw invalidInput(`--axes has no coordinate "${name}". ${axisHint(name, labels)}`);
  }
  const dimension = source ? toNormalForm(source.set).dimension : Infinity;
  if (chosen.length !== 2 || chosen[0] === chosen[1])
    throw invalidInput("--axes takes two different coordinates, as in 1,3.");
  if (Math.max(...chosen) >= dimension)
    throw invalidInput(`--axes goes beyond the set's ${dimension} coordinates.`);
  return [chosen[0], chosen[1]];
}

function axisHint(name: string, labels: string[]): string {
  if (labels.length === 0) return "They count from 1.";
  const hint = suggest(name, labels);
  return hint.startsWith("Did you") ? hint : `The choices are ${shortList(labels)}.`;
}

export async function savePlot(
  { plot }: Flags,
  draw: (plots: typeof import("../plot/index.js")) => Promise<string>,
): Promise<void> {
  if (plot !== undefined) await writeFileAtomic(plot, await draw(await import("../plot/index.js")));
}
