import { type Context, createContext, type RunOptions } from "../core/context.js";
import { LoewnerError } from "../core/errors.js";
import { readChoice, readObject, readRunOptions, RUN_OPTION_NAMES } from "../core/input/fields.js";
import { jacobiSvd } from "../linalg/lapack.js";
import { type Matrix, scale, submatrix, sum, transpose } from "../linalg/matrix.js";
import { printed, reduced } from "../methods/copositive/formulations.js";
import { buildWorkingSdp, firstGuess, groupsOf } from "../methods/copositive/working-sdp.js";
import { inscribedModel } from "../methods/smvie/inscribed.js";
import { kttModel } from "../methods/ktt.js";
import { type Formulation, FORMULATIONS, type Settings } from "../methods/method.js";
import { requireApplicable } from "../methods/registry.js";
import { withRedundant } from "../methods/sprocedure/sprocedure.js";
import { zrhModel } from "../methods/zrh.js";
import type { Form, Lowering, Model } from "../model/index.js";
import { FORMS } from "../model/lowering.js";
import { prepare, type Problem } from "../prepare/problem.js";
import { runInPool } from "../runtime/pool/pool.js";
import type { NormalSet } from "../sets/normal-form.js";
import { toNormalForm } from "../sets/read-set.js";
import type { SetInput } from "../sets/types.js";
import type { BlockSdp } from "../solvers/sdp/block-sdp.js";
import { DEFAULT_TOLERANCE } from "../core/tolerances.js";

declare module "../runtime/pool/tasks.js" {
  interface Tasks {
    "api/export#writeSdp": typeof writeSdp;
  }
}

export const EXPORTABLE = ["copositive", "smvie", "sprocedure", "ktt", "zrh"] as const;

export interface ExportOptions extends RunOptions {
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

interface ExportJob extends Required<Pick<ExportOptions, "method" | "formulation" | "form">> {
  set: NormalSet;
}

/** The radius is unit·(sign·optimum + offset)^power. */
interface Lowered extends Pick<Lowering, "problem" | "sign" | "offset"> {
  unit: number;
  power: number;
}

/** A method's linear SDP for the prepared set, for any other solver. */
export async function exportSdp(set: SetInput, options: ExportOptions = {}): Promise<ExportedSdp> {
  const fields = readObject(options, "options", [
    "method",
    "formulation",
    "form",
    ...RUN_OPTION_NAMES,
  ]);
  const context = createContext(readRunOptions(fields));
  const job = {
    method: readChoice(fields.method, "method", EXPORTABLE, "copositive"),
    formulation: readChoice(fields.formulation, "formulation", FORMULATIONS, "printed"),
    form: readChoice(fields.form, "form", FORMS, "auto"),
    set: toNormalForm(set),
  };
  // Every product of two rows is written out, which takes long for all but the smallest sets.
  const { problem, sign, offset, unit, power } = await runInPool(
    "api/export#writeSdp",
    job,
    context,
  );
  const value = `${sign < 0 ? "-" : ""}optimum${offset === 0 ? "" : ` + ${offset}`}`;
  return {
    problem,
    radiusOf: (objective) => unit * (sign * objective + offset) ** power,
    formula: `radius = ${unit} * (${value})^${power}`,
  };
}

export async function writeSdp(
  { set, method, formulation, form }: ExportJob,
  context: Context,
): Promise<Lowered> {
  const prepared = await prepare(set, context);
  if (prepared.rank === 0)
    throw new LoewnerError("UNSUPPORTED", "The set is a single point, so there is no program.");
  requireApplicable(method, prepared);
  const { model, factor, power } = await write(prepared, method, formulation, context);
  const { problem, sign, offset } = model.lower({ form });
  return { problem, sign, offset, unit: factor * stretchOf(prepared.frame.basis), power };
}

async function write(
  problem: Problem,
  method: (typeof EXPORTABLE)[number],
  formulation: Formulation,
  context: Context,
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
  const whole = linear ? (await withRedundant(problem, settings, context)).extended : problem;
  const groups = groupsOf(whole, linear ? "linear" : "products", true);
  const asPrinted = formulation === "printed";
  const { model, toModel } = buildWorkingSdp(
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
