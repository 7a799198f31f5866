import type { RunOptions } from "../core/context.js";
import { invalidInput } from "../core/errors.js";
import { readList, readNumber } from "../core/input/values.js";
import { readChoice, readInteger, readObject, readRunOptions } from "../core/input/fields.js";
import type { Settings } from "../methods/method.js";
import type { Body } from "../sets/normal-form.js";
import { readEllipsoid } from "../sets/read-body.js";
import { readSolverOptions, SOLVER_OPTION_NAMES } from "../solvers/options.js";
import { DEFAULT_TOLERANCE } from "../core/tolerances.js";
import { DRO_SOLVERS, MULTIPLIERS, type Multipliers, type Rule, RULES } from "./types.js";

export interface DroPlan extends Settings {
  rule: Rule;
  multipliers: Multipliers;
  inflate: number;
  cells?: number;
  seed: number;
  ellipsoids?: Body[];
}

const OPTION_NAMES = [
  ...["rule", "inflate", "multipliers", "cells", "seed", "ellipsoids"],
  ...SOLVER_OPTION_NAMES,
];

export function readDroOptions(options: unknown): { plan: DroPlan; run: RunOptions } {
  const fields = readObject(options, "options", OPTION_NAMES);
  const inflate = readNumber(fields.inflate ?? 1, "inflate");
  if (inflate < 1) {
    throw invalidInput(`inflate is ${inflate}, but below 1 an ellipsoid would not hold its cell.`);
  }
  const plan: DroPlan = {
    rule: readChoice(fields.rule, "rule", RULES, "pwl"),
    multipliers: readChoice(fields.multipliers, "multipliers", MULTIPLIERS, "ellipsoid"),
    inflate,
    cells: fields.cells === undefined ? undefined : readInteger(fields.cells, "cells", 1),
    seed: readSeed(fields.seed),
    ellipsoids: fields.ellipsoids === undefined ? undefined : readEllipsoids(fields.ellipsoids),
    formulation: "reduced",
    ...readSolverOptions(fields, DRO_SOLVERS, DEFAULT_TOLERANCE),
  };
  return { plan, run: readRunOptions(fields) };
}

export function readSeed(value: unknown): number {
  return readInteger(value ?? 1, "seed", 0);
}

function readEllipsoids(value: unknown): Body[] {
  return Array.from(readList(value, "ellipsoids", "ellipsoids"), (each, j) =>
    readEllipsoid(readObject(each, `ellipsoids[${j}]`), `ellipsoids[${j}]`),
  );
}
