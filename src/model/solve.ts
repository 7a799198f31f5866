import type { Context } from "../core/context.js";
import { LoewnerError } from "../core/errors.js";
import type { Matrix } from "../linalg/matrix.js";
import { runInPool } from "../runtime/pool/pool.js";
import type { Accuracy } from "../solvers/sdp/block-sdp.js";
import type { ConicPoint } from "./conic.js";
import type { Constraint } from "./constraint.js";
import { type Expression, type Operand, readOperand, requireScalar } from "./expression.js";
import type { Lowering } from "./lowering.js";
import type { Snapshot } from "./snapshot.js";
import {
  type ConicSolution,
  type ModelSettings,
  type ModelStatus,
  solveConic,
} from "./solve-conic.js";

export type { ModelSettings, ModelStatus };

/** Lowering a program with more entries would hold up the caller's event loop. */
const MOST_ENTRIES_IN_PROCESS = 50_000;

/** An infeasible or unbounded model has an infinite objective, and no values or duals. */
export interface Solution extends Accuracy {
  status: ModelStatus;
  objective: number;
  /** The dual objective. */
  bound: number;
  form: Lowering["form"];
  iterations: number;
  /** What the solver itself says of an `inaccurate` solve, such as that it stalled. */
  trouble?: string;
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
  model: { snapshot(): Snapshot },
  settings: ModelSettings,
  context: Context,
): Promise<Solution> {
  const snapshot = model.snapshot();
  const { program } = snapshot;
  const entries = program.inequalities.value.length + program.equalities.value.length;
  const found = await (entries <= MOST_ENTRIES_IN_PROCESS
    ? solveConic({ program, settings }, context)
    : runInPool("model/solve-conic#solveConic", { program, settings }, context, { windsUp: true }));
  return readSolution(snapshot, found);
}

/** In the model's own terms: its sense, its expressions and its constraints. */
export function readSolution(snapshot: Snapshot, { point, ...found }: ConicSolution): Solution {
  const solved = (): ConicPoint => {
    if (point) return point;
    throw new LoewnerError("SOLVER_FAILED", `The model is ${found.status}, so it has no solution.`);
  };
  return {
    ...found,
    objective: snapshot.parts.sense * found.objective,
    bound: snapshot.parts.sense * found.bound,
    value: (x) => snapshot.value(readOperand(x, "value's operand"), solved()),
    scalar: (x) =>
      snapshot.value(requireScalar(readOperand(x, "scalar's operand"), "scalar"), solved()).data[0],
    dual: (constraint) => snapshot.dual(constraint, solved()),
  };
}
