// Turns "this function is nonnegative on that cell" into constraints, as in Proposition 3.

import { multiply, timesTranspose } from "../linalg/lapack.js";
import { add, type Matrix, maxAbs } from "../linalg/matrix.js";
import { type Constraint, type Expression, Model, type Solution } from "../model/index.js";
import type { CoveredCell } from "./cell.js";
import { affineNonnegative, type Nonnegative, QuadraticMultipliers } from "./multipliers.js";
import { type Degree, shortfallOnBall } from "./polynomial.js";
import type { Multipliers } from "./types.js";

/** A proven bound on how far `f`, the function's numbers at the answer, falls below zero on the cell. */
export type ShortfallBound = (f: Matrix, solution: Solution) => number;

/** One pass's model. `kept` holds the products that earlier passes found, in the order of use. */
export class Builder {
  readonly model = new Model();
  private readonly blocks: { handle: Constraint; map?: Matrix }[] = [];

  constructor(
    private readonly kind: Multipliers,
    private readonly kept: QuadraticMultipliers[],
  ) {}

  requireNonnegative(f: Expression, degree: Degree, cell: CoveredCell): ShortfallBound {
    if (degree === 0) {
      this.model.nonnegative(f.entry(f.rows - 1));
      return shortfallOnBall;
    }
    const proof = degree === 1 ? affineNonnegative(this.model, cell) : this.requireForm(f, cell);
    if (degree === 1) this.model.equal(f, proof.expression);
    return (value, solution) => shortfallOnBall(add(value, proof.value(solution), -1));
  }

  /** A cell has an interior, so a polynomial that vanishes on it has no coefficients. */
  requireZero(f: Expression): ShortfallBound {
    this.model.equal(f);
    return (value) => Math.max(shortfallOnBall(value), shortfallOnBall(add(value, value, -2)));
  }

  /** form − Φ ⪰ 0 for a nonnegative Φ. With `map`, the form is on z′, where z = map·z′. */
  requireForm(form: Expression, cell: CoveredCell, map?: Matrix): Nonnegative {
    const multipliers = (this.kept[this.blocks.length] ??= new QuadraticMultipliers(
      cell,
      this.kind,
    ));
    const proof = multipliers.addTo(this.model);
    const taken = map ? proof.expression.congruence(map) : proof.expression;
    this.blocks.push({ handle: this.model.semidefinite(form.sub(taken).symmetricPart()), map });
    return proof;
  }

  /** Says whether any product was added. */
  price(solution: Solution, negligible: number): boolean {
    const added = this.blocks.map(({ handle, map }, k) => {
      const dual = solution.dual(handle);
      const moments = map ? timesTranspose(multiply(map, dual), map) : dual;
      return this.kept[k].price(moments, negligible * Math.max(1, maxAbs(moments.data)));
    });
    return added.includes(true);
  }
}
