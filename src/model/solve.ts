import type { Context } from "../core/context.js";
import { LoewnerError } from "../core/errors.js";
import type { Matrix } from "../linalg/matrix.js";
import {
  type Accuracy,
  type SdpSettings,
  type SdpSolution,
  solveBlockSdp,
} from "../solvers/sdp/sdp.js";
import type { ConicPoint, ConicProgram } from "./conic.js";
import type { Constraint } from "./constraint.js";
import { type Expression, type Operand, readOperand, requireScalar } from "./expression.js";
import { type Form, type Lowering, lowerProgram } from "./lowering.js";
import type { Model } from "./model.js";

export interface ModelSettings extends SdpSettings {
  form?: Form;
}

export type ModelStatus = "optimal" | "inaccurate" | "infeasible" | "unbounded" | "stopped";

/** An infeasible or unbounded model has an infinite objective, and no values or duals. */
export interface Solution extends Accuracy {
  status: ModelStatus;
  objective: number;
  /** The dual objective. */
  bound: number;
  form: Lowering["form"];
  iterations: number;
  value(expression: Operand): Matrix;
  scalar(expression: Operand): number;
  /**
   * Has the shape of the constrained expression, which is [t; x] for a second-order cone and x − y
   * for an equality. The Lagrangian is objective + Σ⟨dual, expression⟩ when maximising, and
   * objective − Σ⟨dual, expression⟩ when minimising. The dual of a `detRoot` belongs to its matrix.
   */
  dual(constraint: Constraint | Expression): Matrix;
}

/** For callers that check the answer themselves: `inaccurate` is the best iterate, however poor. */
export async function solveModel(
  model: Model,
  settings: ModelSettings,
  context: Context,
): Promise<Solution> {
  const snapshot = model.snapshot();
  const { program } = snapshot;
  const lowering = lowerProgram(program, settings.form ?? "auto");
  const offset = lowering.sign * lowering.offset;
  const sdp = await solveBlockSdp(lowering.problem, { ...settings, offset }, context);
  const claimed = statusOf(sdp, lowering);
  const status = claimed === "unbounded" ? await confirmRay(program, settings, context) : claimed;

  const recovered = Number.isFinite(sdp.objective) ? lowering.recover(sdp) : undefined;
  const point = (): ConicPoint => {
    if (recovered) return recovered;
    throw new LoewnerError("SOLVER_FAILED", `The model is ${status}, so it has no solution.`);
  };
  const inModel = (objective: number): number => {
    if (!recovered) return snapshot.parts.sense * (status === "infeasible" ? Infinity : -Infinity);
    return snapshot.parts.sense * (lowering.sign * objective + lowering.offset);
  };
  const { form } = lowering;
  const [ownSide, otherSide] =
    form === "dual" ? [sdp.objective, sdp.dualObjective] : [sdp.dualObjective, sdp.objective];
  return {
    status,
    objective: inModel(ownSide),
    bound: inModel(otherSide),
    form,
    iterations: sdp.iterations,
    gap: sdp.gap,
    primalResidual: form === "dual" ? sdp.primalResidual : sdp.dualResidual,
    dualResidual: form === "dual" ? sdp.dualResidual : sdp.primalResidual,
    value: (x) => snapshot.value(readOperand(x, "value's operand"), point()),
    scalar: (x) =>
      snapshot.value(requireScalar(readOperand(x, "scalar's operand"), "scalar"), point()).data[0],
    dual: (constraint) => snapshot.dual(constraint, point()),
  };
}

function statusOf({ status }: SdpSolution, { form }: Lowering): ModelStatus {
  if (status !== "primal-infeasible" && status !== "dual-infeasible") return status;
  return (status === "primal-infeasible") === (form === "dual") ? "infeasible" : "unbounded";
}

/** An improving ray makes a model unbounded only if it has a feasible point. */
async function confirmRay(
  program: ConicProgram,
  settings: ModelSettings,
  context: Context,
): Promise<ModelStatus> {
  const feasibility = { ...program, cost: new Float64Array(program.width) };
  const lowering = lowerProgram(feasibility, settings.form ?? "auto");
  const status = statusOf(await solveBlockSdp(lowering.problem, settings, context), lowering);
  return status === "infeasible" ? status : "unbounded";
}
