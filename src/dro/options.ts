import type { RunOptions } from "../core/context.js";
import { invalidInput } from "../core/errors.js";
import { readList, readNumber } from "../core/input/values.js";
import {
  readChoice,
  readInteger,
  readObject,
  readRunOptions,
  RUN_OPTION_NAMES,
} from "../core/input/fields.js";
import type { Settings } from "../methods/method.js";
import type { Body } from "../sets/normal-form.js";
import { readEllipsoid } from "../sets/read-body.js";
import { readSdpSettings } from "../solvers/sdp/sdp.js";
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
  ...["solver", "mosek", "tolerance", ...RUN_OPTION_NAMES],
];

export function readDroOptions(options: unknown): { plan: DroPlan; run: RunOptions } {
  const fields = readObject(options, "options", OPTION_NAMES);
  const inflate = readNumber(fields.inflate ?? 1, "inflate");
  if (inflate < 1) {
    throw invalidInput(`inflate is ${inflate}, but below 1 an ellipsoid would not hold its cell.`);
  }
  const { tolerance = DEFAULT_TOLERANCE, mosek } = readSdpSettings({
    tolerance: fields.tolerance ?? DEFAULT_TOLERANCE,
    mosek: fields.mosek,
  });
  const plan: DroPlan = {
    rule: readChoice(fields.rule, "rule", RULES, "pwl"),
    multipliers: readChoice(fields.multipliers, "multipliers", MULTIPLIERS, "ellipsoid"),
    inflate,
    cells: fields.cells === undefined ? undefined : readInteger(fields.cells, "cells", 1),
    seed: readSeed(fields.seed),
    ellipsoids: fields.ellipsoids === undefined ? undefined : readEllipsoids(fields.ellipsoids),
    solver: readChoice(fields.solver, "solver", DRO_SOLVERS, "auto"),
    formulation: "reduced",
    tolerance,
    mosek,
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
