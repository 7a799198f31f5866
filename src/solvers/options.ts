// The options of every call that solves: which solver, how accurately, and within what limits.

import { invalidInput } from "../core/errors.js";
import { type Fields, readChoice, readPositive, RUN_OPTION_NAMES } from "../core/input/fields.js";
import { type MosekOptions, readMosekOptions } from "./sdp/mosek-options.js";

export const SOLVER_OPTION_NAMES = ["solver", "tolerance", "mosek", ...RUN_OPTION_NAMES] as const;

export interface SolverSettings<Solver> {
  solver: Solver;
  tolerance: number;
  mosek?: MosekOptions;
}

/** The first of `solvers` is the default. */
export function readSolverOptions<Solver extends string>(
  fields: Fields,
  solvers: readonly Solver[],
  defaultTolerance: number,
): SolverSettings<Solver> {
  const solver = readChoice(fields.solver, "solver", solvers, solvers[0]);
  const tolerance = readPositive(fields.tolerance ?? defaultTolerance, "tolerance");
  if (tolerance >= 1) throw invalidInput(`tolerance must be below 1, but is ${tolerance}.`);
  const isUsed = solver === "mosek" || fields.mosek !== undefined;
  return { solver, tolerance, mosek: isUsed ? readMosekOptions(fields.mosek) : undefined };
}
