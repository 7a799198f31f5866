import { type Context, createContext } from "../core/context.js";
import { invalidInput } from "../core/errors.js";
import { readChoice, readInteger, readObject, readRunOptions } from "../core/input/fields.js";
import { readSolverOptions, SOLVER_OPTION_NAMES } from "../solvers/options.js";
import {
  DEFAULT_SDP_TOLERANCE,
  requireUseful,
  SDP_SOLVERS,
  type SdpOptions,
} from "../solvers/sdp/sdp.js";
import { blocks, constant } from "./compose.js";
import { Constraint, requireSymmetric } from "./constraint.js";
import { boundDetRoot } from "./det-root.js";
import {
  assemble,
  type Expression,
  mismatch,
  type Operand,
  ownerOf,
  readOperand,
  requireScalar,
  requireVector,
  sameShape,
} from "./expression.js";
import { type Form, FORMS, type Lowering, lowerProgram } from "./lowering.js";
import { Snapshot } from "./snapshot.js";
import type { ModelSettings } from "./solve-conic.js";
import { type Solution, solveSnapshot } from "./solve.js";

export type SolveOptions = SdpOptions & { form?: Form };

/** A conic program in free variables. Without an objective it asks for any feasible point. */
export class Model {
  private width = 1;
  private readonly constraints: Constraint[] = [];
  private readonly roots = new Map<Expression, { holder: Constraint; order: number }>();
  private objective = constant(0);
  private sense = 1;

  scalar(): Expression {
    return this.matrix(1, 1);
  }

  /** A column. */
  vector(length: number): Expression {
    return this.matrix(readInteger(length, "length", 0), 1);
  }

  matrix(rows: number, cols: number): Expression {
    const count = readInteger(rows, "rows", 0) * readInteger(cols, "cols", 0);
    return this.variables(rows, cols, count, (i, j) => i * cols + j);
  }

  symmetric(order: number): Expression {
    return this.variables(order, order, triangle(readInteger(order, "order", 0)), (i, j) =>
      i >= j ? triangle(i) + j : triangle(j) + i,
    );
  }

  lowerTriangular(order: number): Expression {
    return this.variables(order, order, triangle(readInteger(order, "order", 0)), (i, j) =>
      i >= j ? triangle(i) + j : undefined,
    );
  }

  /** x ≥ 0 in every entry. */
  nonnegative(x: Operand): Constraint {
    return this.constrain("nonnegative", this.read(x, "nonnegative"));
  }

  /** x = y in every entry. A plain number stands for every entry. */
  equal(x: Operand, y: Operand = 0): Constraint {
    const shape = typeof x === "number" ? this.read(y, "equal") : undefined;
    const left = this.read(x, "equal", shape);
    const right = this.read(y, "equal", left);
    if (!sameShape(left, right)) throw mismatch("equal", left, right);
    return this.constrain("equal", left.sub(right));
  }

  /** ‖x‖ ≤ t */
  secondOrder(t: Operand, x: Operand): Constraint {
    const bound = requireScalar(this.read(t, "secondOrder"), "secondOrder's bound");
    const vector = requireVector(this.read(x, "secondOrder"), "secondOrder");
    return this.constrain("secondOrder", blocks([[bound], [vector]]));
  }

  /** X ⪰ 0 */
  semidefinite(X: Operand): Constraint {
    return this.constrain("semidefinite", this.read(X, "semidefinite"));
  }

  /**
   * Requires X ⪰ 0, and gives a scalar that can take any value from 0 up to det(X)^(1/K). A
   * solution's `dual` of that scalar is the multiplier of X.
   */
  detRoot(X: Operand): Expression {
    const matrix = requireSymmetric(this.read(X, "detRoot"), "detRoot");
    if (matrix.rows === 0) throw invalidInput("detRoot needs a matrix with at least one row.");
    const { t, holder } = boundDetRoot(this, matrix.symmetricPart());
    this.roots.set(t, { holder, order: matrix.rows });
    return t;
  }

  minimize(objective: Operand): void {
    this.aim(objective, "minimize", 1);
  }

  maximize(objective: Operand): void {
    this.aim(objective, "maximize", -1);
  }

  /** The model as a block SDP. */
  lower(options: { form?: Form } = {}): Lowering {
    const { form } = readObject(options, "options", ["form"]);
    const lowering = lowerProgram(this.snapshot().program, readChoice(form, "form", FORMS, "auto"));
    return { ...lowering, sign: this.sense * lowering.sign, offset: this.sense * lowering.offset };
  }

  async solve(options: SolveOptions = {}): Promise<Solution> {
    const fields = readObject(options, "options", ["form", ...SOLVER_OPTION_NAMES]);
    const form = readChoice(fields.form, "form", FORMS, "auto");
    const settings = { ...readSolverOptions(fields, SDP_SOLVERS, DEFAULT_SDP_TOLERANCE), form };
    const context = createContext(readRunOptions(fields));
    return requireUseful(await solveModel(this, settings, context), settings);
  }

  /** @internal */
  snapshot(): Snapshot {
    const { width, constraints, roots, objective, sense } = this;
    return new Snapshot({ owner: this, width, constraints, roots, objective, sense });
  }

  private variables(
    rows: number,
    cols: number,
    count: number,
    index: (i: number, j: number) => number | undefined,
  ): Expression {
    const result = assemble(rows, cols, this, (sum, i, j) => {
      const k = index(i, j);
      if (k !== undefined) sum.addTerm(this.width + k, 1);
    });
    this.width += count;
    return result;
  }

  private read(x: Operand, operation: string, shape?: Expression): Expression {
    const expression = readOperand(x, `${operation}'s operand`, shape);
    ownerOf([{ owner: this }, expression]);
    return expression;
  }

  private constrain(kind: Constraint["kind"], expression: Expression): Constraint {
    const constraint = new Constraint(kind, expression);
    this.constraints.push(constraint);
    return constraint;
  }

  private aim(objective: Operand, operation: string, sense: number): void {
    const scalar = requireScalar(this.read(objective, operation), operation);
    if (!scalar.terms.value.every(Number.isFinite)) {
      throw invalidInput("A coefficient of the objective overflowed.");
    }
    this.objective = scalar;
    this.sense = sense;
  }
}

/** For callers that check the answer themselves: `inaccurate` is the best iterate, however poor. */
export async function solveModel(
  model: Model,
  settings: ModelSettings,
  context: Context,
): Promise<Solution> {
  return solveSnapshot(model.snapshot(), settings, context);
}

function triangle(order: number): number {
  return (order * (order + 1)) / 2;
}
