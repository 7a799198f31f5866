// A function on a cell is an expression: a column aᵀz up to degree 1, and a form zᵀΦz at degree 2.

import { constantForm, productForm } from "../forms/cone.js";
import { symmetricEigen } from "../linalg/lapack.js";
import {
  at,
  column,
  rowNorms,
  tabulate,
  type Matrix,
  maxAbs,
  norm,
  row,
  submatrix,
  zeros,
} from "../linalg/matrix.js";
import { blocks, type Expression } from "../model/index.js";
import { FLAT } from "../core/tolerances.js";
import type { CoveredCell } from "./cell.js";
import type { Bilinear } from "./read-problem.js";
import { pullBack } from "./units.js";

export type Degree = 0 | 1 | 2;

/** Variables while the model is built, and constants when its answer is checked. */
export interface Decisions {
  /** [x; 1] */
  x: Expression;
  /** y = rules[j]·z on cell j. A static rule is only its last column. */
  rules: Expression[];
}

export function degreeOf({ W, T }: Bilinear, isStatic: boolean): Degree {
  const rank = W.cols - 1;
  if (rank === 0) return 0;
  const varies = (A: Matrix): number => Number(maxAbs(A.data) > 0);
  const recourse = varies(submatrix(W, 0, 0, W.rows, rank)) + (isStatic ? 0 : varies(W));
  return Math.max(recourse, varies(submatrix(T, 0, 0, rank, T.cols))) as Degree;
}

export function polynomialOf(
  given: Bilinear,
  cell: CoveredCell,
  x: Expression,
  rule: Expression,
): Expression {
  const { W: rounded, T } = pullBack(given, cell.toSupport);
  const W = withoutRounding(rounded);
  const demand = x.leftMultiply(T);
  const isStatic = rule.cols === 1;
  if (isStatic) return rule.transpose().rightMultiply(W).transpose().sub(demand);
  if (degreeOf(given, false) < 2) {
    return rule
      .transpose()
      .rightMultiply(column(W, W.cols - 1))
      .sub(demand);
  }
  return rule.transpose().rightMultiply(W).symmetricPart().sub(asForm(demand));
}

/** A cell's axes are chosen to make zeros in W, and what rounding leaves of them would fill the SDP. */
function withoutRounding(W: Matrix): Matrix {
  const noise = rowNorms(submatrix(W, 0, 0, W.rows, W.cols - 1)).map((length) => FLAT * length);
  return tabulate(W.rows, W.cols, (i, k) => (Math.abs(at(W, i, k)) <= noise[i] ? 0 : at(W, i, k)));
}

/** The last unit vector, which picks the 1 out of z. */
export function one(size: number): Float64Array {
  return row(constantForm(size), size - 1);
}

export function asForm(f: Expression): Expression {
  if (f.cols === f.rows) return f;
  return blocks([[zeros(f.rows, f.rows - 1), f]]).symmetricPart();
}

export function numericForm(f: Matrix): Matrix {
  return f.cols === f.rows ? f : productForm(f.data, one(f.rows));
}

/** How far the least eigenvalue is below zero. */
export function indefiniteness(form: Matrix): number {
  return Math.max(0, -symmetricEigen(form).values[0]);
}

/** How far the function can fall below zero on ‖u‖ ≤ 1, where ‖z‖² ≤ 2. */
export function shortfallOnBall(f: Matrix): number {
  if (f.cols > 1) return 2 * indefiniteness(f);
  return Math.max(0, norm(f.data.subarray(0, -1)) - f.data[f.rows - 1]);
}
