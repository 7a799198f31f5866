// Functions that are provably nonnegative on a cell, as variables of a model.

import { formOf, supportRow } from "../forms/cone.js";
import { Family } from "../forms/family.js";
import { transposeTimes, multiply, timesTranspose } from "../linalg/lapack.js";
import {
  add,
  addVectors,
  applyTransposed,
  asColumn,
  asRow,
  type Matrix,
  norm,
  rowNorms,
  scaleRows,
  stackRows,
  transpose,
} from "../linalg/matrix.js";
import { type Expression, type Model, type Solution, sumOf } from "../model/index.js";
import type { CoveredCell } from "./cell.js";
import { one } from "./polynomial.js";
import type { Multipliers } from "./types.js";

export interface Nonnegative {
  expression: Expression;
  /** Rebuilt from the solver's multipliers, clipped to their cones. */
  value(solution: Solution): Matrix;
}

/** Up to this many products, one solve with all of them is quicker than several with a few. */
const AFFORDABLE_PAIRS = 1000;

/**
 * Σ ρⱼsⱼ + Σ (κᵢ + αᵢᵀyᵢ) with ρ ≥ 0 and ‖αᵢ‖ ≤ κᵢ. These are all the affine
 * functions that are nonnegative on the cell, so neither its ellipsoid nor a matrix block can help.
 */
export function affineNonnegative(model: Model, { cone, scaling }: CoveredCell): Nonnegative {
  const slacks = multiply(cone.rows, scaling);
  const rows = scaleRows(
    slacks,
    rowNorms(slacks).map((length) => 1 / length),
  );
  const weights = model.vector(rows.rows);
  model.nonnegative(weights);
  const tangents = cone.balls.map((given) => {
    const ball = multiply(given, scaling);
    const variables = model.vector(1 + ball.rows);
    model.secondOrder(variables.entry(0), variables.slice(1, 0, ball.rows, 1));
    const factors = transpose(stackRows([asRow(one(cone.size)), ball]));
    return { ball, variables, expression: variables.leftMultiply(factors) };
  });
  const value = (solution: Solution): Matrix => {
    const clipped = solution.value(weights).data.map((weight) => Math.max(0, weight));
    let total = applyTransposed(rows, clipped);
    for (const { ball, variables } of tangents) {
      const [kappa, ...alpha] = solution.value(variables).data;
      total = addVectors(total, supportRow(ball, Math.max(kappa, norm(alpha)), alpha));
    }
    return asColumn(total);
  };
  const parts = [weights.leftMultiply(transpose(rows)), ...tangents.map((t) => t.expression)];
  return { expression: sumOf(parts), value };
}

/**
 * The multipliers of one quadratic constraint on one cell, kept from pass to pass. The products
 * come on top of Proposition 3's, so that no pass is worse than it.
 */
export class QuadraticMultipliers {
  private readonly linear: Family;
  private readonly products?: Family;
  private complete = false;

  constructor(
    private readonly cell: CoveredCell,
    kind: Multipliers,
  ) {
    this.linear = new Family(cell.covered, "linear");
    if (kind === "ellipsoid") return;
    this.products = new Family(cell.cone, "products");
    if (cell.cone.rows.rows ** 2 / 2 <= AFFORDABLE_PAIRS) this.products.addAllPairs();
  }

  addTo(model: Model): Nonnegative {
    const { scaling } = this.cell;
    const families = this.products ? [this.linear, this.products] : [this.linear];
    const combinations = families.map((family) => family.addTo(model, scaling));
    const value = (solution: Solution): Matrix => {
      const forms = families.map(({ cone }, k) => formOf(cone, combinations[k].terms(solution)));
      const total = forms.reduce((left, right) => add(left, right));
      return transposeTimes(scaling, multiply(total, scaling));
    };
    return { expression: sumOf(combinations.map(({ form }) => form)), value };
  }

  /** Adds products that the moment matrix of z shows to be useful, and says whether there were any. */
  price(moments: Matrix, negligible: number): boolean {
    const { scaling } = this.cell;
    const Y = timesTranspose(multiply(scaling, moments), scaling);
    return this.products !== undefined && this.products.price(Y, negligible).added > 0;
  }

  /** For an infeasible model, which has no moments to go by. Says whether that is news. */
  addAll(): boolean {
    if (!this.products || this.complete) return false;
    this.products.addAllPairs();
    this.products.addAllProducts();
    return (this.complete = true);
  }
}
