import { invalidInput } from "../core/errors.js";
import { type Matrix, submatrix } from "../linalg/matrix.js";
import type { ConeBlock, ConicPoint, ConicProgram } from "./conic.js";
import type { Constraint } from "./constraint.js";
import { type Expression, ownerOf } from "./expression.js";
import { evaluate, RowBuilder, scatter } from "../linalg/affine-rows.js";

export interface ModelParts {
  owner: object;
  width: number;
  constraints: readonly Constraint[];
  /** For each `detRoot`, the constraint that has its matrix as the top left corner. */
  roots: ReadonlyMap<unknown, { holder: Constraint; order: number }>;
  objective: Expression;
  /** 1 to minimise, −1 to maximise. */
  sense: number;
}

/** A model as a conic program, with the way back. Later changes to the model leave it alone. */
export class Snapshot {
  readonly program: ConicProgram;
  private readonly firstRows = new Map<unknown, number>();

  constructor(readonly parts: ModelParts) {
    const { width, constraints, objective, sense } = parts;
    const [inequalities, equalities] = [new RowBuilder(), new RowBuilder()];
    const cones: ConeBlock[] = [];
    for (const constraint of constraints) {
      const { kind, entries, expression } = constraint;
      const builder = kind === "equal" ? equalities : inequalities;
      this.firstRows.set(constraint, builder.count);
      constraint.appendRows(builder);
      if (kind === "equal") continue;
      cones.push({ kind, size: kind === "semidefinite" ? expression.rows : entries.length });
    }
    const cost = new Float64Array(width);
    scatter(objective.terms, 0, sense, cost);
    this.program = {
      width,
      cost,
      cones,
      inequalities: inequalities.finish(),
      equalities: equalities.finish(),
    };
  }

  value(expression: Expression, { x }: ConicPoint): Matrix {
    const { rows, cols, terms } = expression;
    ownerOf([this.parts, expression]);
    if (terms.column.some((j) => j >= x.length)) {
      throw invalidInput("The expression has variables that were made after the solve.");
    }
    return { rows, cols, data: evaluate(terms, x) };
  }

  dual(handle: Constraint | Expression, point: ConicPoint): Matrix {
    const root = this.parts.roots.get(handle);
    if (root) return submatrix(this.dual(root.holder, point), 0, 0, root.order, root.order);
    const first = this.firstRows.get(handle);
    if (first === undefined) {
      throw invalidInput("dual needs a constraint or a detRoot of the model as it was solved.");
    }
    const constraint = handle as Constraint;
    return constraint.spread((constraint.kind === "equal" ? point.w : point.z).subarray(first));
  }
}
