import type { Context } from "../core/context.js";
import { LoewnerError } from "../core/errors.js";
import type { Matrix } from "../linalg/matrix.js";
import { runInPool } from "../runtime/pool/pool.js";
import type { ConicPoint } from "./conic.js";
import type { Constraint } from "./constraint.js";
import { type Expression, type Operand, readOperand, requireScalar } from "./expression.js";
import type { Snapshot } from "./snapshot.js";
import { type ConicSolution, type ModelSettings, solveConic } from "./solve-conic.js";

/** Lowering a program with more entries would hold up the caller's event loop. */
const MOST_ENTRIES_IN_PROCESS = 50_000;

/** An infeasible or unbounded model has an infinite objective, and no values or duals. */
export interface Solution extends Omit<ConicSolution, "point"> {
  value(expression: Operand): Matrix;
  scalar(expression: Operand): number;
  /**
   * Has the shape of the constrained expression, which is [t; x] for a second-order cone and x − y
   * for an equality. The Lagrangian is objective + Σ⟨dual, expression⟩ when maximising, and
   * objective − Σ⟨dual, expression⟩ when minimising. The dual of a `detRoot` belongs to its matrix.
   */
  dual(constraint: Constraint | Expression): Matrix;
}

export async function solveSnapshot(
  snapshot: Snapshot,
  settings: ModelSettings,
  context: Context,
): Promise<Solution> {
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
