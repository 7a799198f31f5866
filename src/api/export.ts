import { createContext } from "../core/context.js";
import { LoewnerError } from "../core/errors.js";
import { readChoice, readObject } from "../core/input/fields.js";
import { jacobiSvd } from "../linalg/lapack.js";
import { type Matrix, scale, submatrix, sum, transpose } from "../linalg/matrix.js";
import { printed, reduced } from "../methods/copositive/formulations.js";
import { buildRound, firstGuess, groupsOf } from "../methods/copositive/working-sdp.js";
import { inscribedModel } from "../methods/smvie/inscribed.js";
import { kttModel } from "../methods/ktt.js";
import { type Formulation, FORMULATIONS, type Settings } from "../methods/method.js";
import { requireApplicable } from "../methods/registry.js";
import { withRedundant } from "../methods/sprocedure/sprocedure.js";
import { zrhModel } from "../methods/zrh.js";
import type { Form, Model } from "../model/index.js";
import { FORMS } from "../model/lowering.js";
import { prepare, type Problem } from "../prepare/problem.js";
import { toNormalForm } from "../sets/read-set.js";
import type { SetInput } from "../sets/types.js";
import type { BlockSdp } from "../solvers/sdp/block-sdp.js";
import { DEFAULT_TOLERANCE } from "../core/tolerances.js";

export const EXPORTABLE = ["copositive", "smvie", "sprocedure", "ktt", "zrh"] as const;

export interface ExportOptions {
  method?: (typeof EXPORTABLE)[number];
  /** For `copositive` and `sprocedure`. Default `printed`. Either way every product is included. */
  formulation?: Formulation;
  /** Which side of the conic pair becomes the SDP's variables. Default: the smaller. */
  form?: Form;
}

export interface ExportedSdp {
  problem: BlockSdp;
  /** The radius in the caller's units, from the least value of cᵀy. */
  radiusOf(objective: number): number;
  /** The same as a formula. */
  formula: string;
}

/** The radius is factor·(the model's objective)^power. */
interface Written {
  model: Model;
  factor: number;
  power: number;
}

/** A method's linear SDP for the prepared set, for any other solver. */
export async function exportSdp(set: SetInput, options: ExportOptions = {}): Promise<ExportedSdp> {
  const fields = readObject(options, "options", ["method", "formulation", "form"]);
  const method = readChoice(fields.method, "method", EXPORTABLE, "copositive");
  const formulation = readChoice(fields.formulation, "formulation", FORMULATIONS, "printed");
  const form = readChoice(fields.form, "form", FORMS, "auto");
  const prepared = await prepare(toNormalForm(set), createContext());
  if (prepared.rank === 0)
    throw new LoewnerError("UNSUPPORTED", "The set is a single point, so there is no program.");
  requireApplicable(method, prepared);
  const { model, factor, power } = await write(prepared, method, formulation);
  const { problem, sign, offset } = model.lower({ form });
  const unit = factor * stretchOf(prepared.frame.basis);
  const value = `${sign < 0 ? "-" : ""}optimum${offset === 0 ? "" : ` + ${offset}`}`;
  return {
    problem,
    radiusOf: (objective) => unit * (sign * objective + offset) ** power,
    formula: `radius = ${unit} * (${value})^${power}`,
  };
}

async function write(
  problem: Problem,
  method: (typeof EXPORTABLE)[number],
  formulation: Formulation,
): Promise<Written> {
  const { rank, bodies, pieces } = problem;
  if (method === "smvie" || method === "ktt" || method === "zrh") {
    const stretch = stretchOf(pieces[0].linear);
    if (method === "smvie")
      return { model: inscribedModel(bodies[0]).model, factor: rank * stretch, power: 1 };
    // At this size A is near the identity, which solvers with absolute tolerances need.
    const size = Math.sqrt(bodies[0].rows.rows);
    const { model } = (method === "ktt" ? kttModel : zrhModel)(scale(bodies[0].rows, size));
    return { model, factor: size * stretch, power: -1 };
  }
  const linear = method === "sprocedure";
  const settings: Settings = { solver: "auto", formulation, tolerance: DEFAULT_TOLERANCE / 10 };
  const whole = linear
    ? (await withRedundant(problem, settings, createContext())).extended
    : problem;
  const groups = groupsOf(whole, linear ? "linear" : "products", true);
  const asPrinted = formulation === "printed";
  const { model, toModel } = buildRound(
    whole,
    groups,
    firstGuess(whole),
    asPrinted ? printed : reduced,
  );
  const stretch = 1 / stretchOf(submatrix(toModel, 0, 0, rank, rank));
  if (asPrinted) return { model, factor: stretch, power: -1 };
  // At the optimum W has det P as its determinant, and the ellipsoid is (x − c)ᵀP(x − c) ≤ rank.
  return { model, factor: stretch * Math.sqrt(rank), power: -(rank + 1) / (2 * rank) };
}

/** The geometric mean of the singular values: the factor by which a map changes radii. */
function stretchOf(map: Matrix): number {
  const { values } = jacobiSvd(map.rows === map.cols ? map : transpose(map));
  return Math.exp(sum(values.map(Math.log)) / values.length);
}
