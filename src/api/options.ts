import { type RunOptions } from "../core/context.js";
import { invalidInput } from "../core/errors.js";
import { readChoice, readFlag, readObject, readRunOptions } from "../core/input/fields.js";
import {
  type Formulation,
  FORMULATIONS,
  type MethodName,
  METHODS,
  type Settings,
  type SolverName,
  SOLVERS,
} from "../methods/method.js";
import { readBody } from "../sets/read-set.js";
import type { EllipsoidSet } from "../sets/types.js";
import { readSolverOptions, SOLVER_OPTION_NAMES } from "../solvers/options.js";
import type { MosekOptions } from "../solvers/sdp/mosek-options.js";
import { DEFAULT_TOLERANCE } from "../core/tolerances.js";

export interface InscribeOptions extends RunOptions {
  /** `auto` takes our own kernels where they apply and CSDP elsewhere. A named solver is never swapped. */
  solver?: SolverName;
  /** Relative, on the radius. Default 1e-6. */
  tolerance?: number;
  mosek?: MosekOptions;
}

export interface EncloseOptions extends InscribeOptions {
  method?: MethodName;
  /** How an SDP solver sees the copositive program. `printed` is the paper's own, and far slower. */
  formulation?: Formulation;
  /** Also prove how small any enclosing ellipsoid can be. */
  lowerBound?: boolean;
  /** For `sprocedure`: an ellipsoid around the set, in place of the SMVIE. */
  redundant?: EllipsoidSet;
}

/** What to solve and how, as plain data. */
export interface Plan extends Settings {
  method: MethodName | "inscribe";
  lowerBound: boolean;
}

export const INSCRIBE_NAMES = SOLVER_OPTION_NAMES;
export const ENCLOSE_NAMES = [
  "method",
  "formulation",
  "lowerBound",
  "redundant",
  ...INSCRIBE_NAMES,
];
const BEST_SECONDS = 10;

export function readOptions(options: unknown, inscribing = false): { plan: Plan; run: RunOptions } {
  const fields = readObject(options, "options", inscribing ? INSCRIBE_NAMES : ENCLOSE_NAMES);
  const method = inscribing
    ? "inscribe"
    : readChoice(fields.method, "method", METHODS, "copositive");
  const formulation = readChoice(fields.formulation, "formulation", FORMULATIONS, "reduced");
  const settings = readSolverOptions(fields, SOLVERS, DEFAULT_TOLERANCE);
  if (formulation === "printed") {
    if (settings.solver === "newton")
      throw invalidInput('The formulation "printed" needs the solver "csdp" or "mosek".');
    if (settings.solver === "auto") settings.solver = "csdp";
  }
  if (fields.redundant !== undefined && method !== "sprocedure") {
    throw invalidInput('redundant belongs to the method "sprocedure".');
  }
  const redundant =
    fields.redundant === undefined
      ? undefined
      : readBody({ type: "ellipsoid", ...readObject(fields.redundant, "redundant") }, "redundant");
  const lowerBound =
    readFlag(fields.lowerBound, "lowerBound") || method === "exact" || method === "best";
  const run = readRunOptions(fields);
  if (method === "best") run.timeLimit ??= BEST_SECONDS;
  const { solver, tolerance, mosek } = settings;
  return { plan: { method, solver, formulation, tolerance, lowerBound, redundant, mosek }, run };
}
