// Proposition 3 as a model, and the check of its answer.

import { multiply, multiplyAccurately } from "../linalg/lapack.js";
import {
  apply,
  applyMagnitudes,
  asColumn,
  column,
  columnMaxAbs,
  dot,
  fromRows,
  joinColumns,
  largest,
  lift,
  type Matrix,
  maxAbs,
  norm,
  rowNorms,
  scaleRows,
  submatrix,
  toArray,
  toRows,
  transpose,
  zeros,
} from "../linalg/matrix.js";
import { blocks, constant, type Expression, type Model, type Solution } from "../model/index.js";
import type { Builder } from "./builder.js";
import type { CoveredCell } from "./cell.js";
import type { Expectation } from "./expectation.js";
import type { PolicyData } from "./policy.js";
import { type Decisions, degreeOf, polynomialOf } from "./polynomial.js";
import type { Bilinear } from "./read-problem.js";
import type { PreparedSupport } from "./support.js";
import type { FirstStage, Scaled, Units } from "./units.js";

export interface Setting {
  support: PreparedSupport;
  cells: CoveredCell[];
  expectation: Expectation;
  isStatic: boolean;
}

/** In the caller's units, and measured from x and the policy as they are returned. */
export interface Answer {
  x: number[];
  policy: PolicyData;
  objective: number;
  violation: number;
  /** How large each variable gets, in the scaled problem's units. */
  sizes: Units;
}

/** Fills the builder's model, and gives the reader of its solution. */
export function buildProgram(
  builder: Builder,
  problem: Scaled,
  setting: Setting,
): (solution: Solution) => Answer {
  const { model } = builder;
  const { cells, isStatic } = setting;
  const { c, cost, firstStage, units } = problem;
  const variables: Decisions = {
    x: blocks([[model.vector(c.length - 1)], [1]]),
    rules: cells.map(({ cone }) => model.matrix(cost.W.rows, isStatic ? 1 : cone.size)),
  };
  const onCells = (each: Bilinear, { x, rules }: Decisions): Expression[] =>
    cells.map((cell, j) => polynomialOf(each, cell, x, rules[j]));

  requireFirstStage(model, firstStage, variables.x);
  const constraints = pairOpposites(problem.constraints).map(({ each, isEquality }) => ({
    each,
    shortfalls: onCells(each, variables).map((slack, j) =>
      isEquality
        ? builder.requireZero(slack)
        : builder.requireNonnegative(slack, degreeOf(each, isStatic), cells[j]),
    ),
  }));
  const expected = setting.expectation(builder, onCells(cost, variables), degreeOf(cost, isStatic));
  model.minimize(variables.x.dot(c).add(expected.expression));

  return (solution) => {
    const x = solution.value(variables.x).data;
    const pieces = cells.map((cell, j) =>
      toCaller(scaleRows(solution.value(variables.rules[j]), units.y), cell, setting.support),
    );
    const shrink = units.y.map((unit) => 1 / unit);
    const rules = pieces.map((piece, j) => scaleRows(fromCaller(piece, cells[j], setting), shrink));
    const found = { x: constant(x), rules: rules.map((rule) => constant(rule)) };
    const valuesOf = (each: Bilinear): Matrix[] =>
      onCells(each, found).map((f) => solution.value(f));

    const extents = rules.map(rowNorms);
    const violations = constraints.flatMap(({ each, shortfalls }) =>
      valuesOf(each).map((slack, j) => {
        const terms = [applyMagnitudes(transpose(each.W), extents[j]), applyMagnitudes(each.T, x)];
        return shortfalls[j](slack, solution) / largest(terms.map(norm), 1);
      }),
    );
    return {
      x: toArray(x.map((value, k) => value * units.x[k])).slice(0, -1),
      policy: policyOf(pieces, cells),
      objective: problem.costUnit * (dot(c, x) + expected.bound(valuesOf(cost), solution)),
      violation: largest(violations, firstStageViolation(firstStage, x)),
      sizes: { x: x.map(Math.abs), y: columnMaxAbs(fromRows(extents)) },
    };
  };
}

/** Two opposite inequalities leave a solver no interior, so they become one equality. */
function pairOpposites(rows: Bilinear[]): { each: Bilinear; isEquality: boolean }[] {
  const seen = new Map<string, { each: Bilinear; isEquality: boolean }>();
  for (const each of rows) {
    const key = (sign: number): string =>
      [each.W, each.T].map(({ data }) => data.map((value) => sign * value).join()).join();
    const opposite = seen.get(key(-1));
    if (opposite) opposite.isEquality = true;
    else if (!seen.has(key(1))) seen.set(key(1), { each, isEquality: false });
  }
  return [...seen.values()];
}

function requireFirstStage(model: Model, stage: FirstStage, x: Expression): void {
  model.nonnegative(x.leftMultiply(stage.inequalities));
  model.equal(x.leftMultiply(stage.equalities));
  for (const ball of stage.balls) model.secondOrder(1, x.leftMultiply(ball));
}

function firstStageViolation(stage: FirstStage, x: Float64Array): number {
  const relative = (A: Matrix): Float64Array => {
    const terms = applyMagnitudes(A, x);
    return apply(A, x).map((value, j) => value / Math.max(1, terms[j]));
  };
  return Math.max(
    largest(
      relative(stage.inequalities).map((slack) => -slack),
      0,
    ),
    maxAbs(relative(stage.equalities)),
    largest(stage.balls.map((ball) => norm(apply(ball, x)) - 1)),
  );
}

/** [Y y], for y(ξ) = Yξ + y. */
function toCaller(rule: Matrix, cell: CoveredCell, { inverse, origin }: PreparedSupport): Matrix {
  if (rule.cols === 1) return joinColumns([zeros(rule.rows, origin.length), rule]);
  const shift = apply(inverse, origin).map((value) => -value);
  return multiplyAccurately(multiply(rule, cell.fromSupport), lift(inverse, shift));
}

function fromCaller(piece: Matrix, cell: CoveredCell, { support, isStatic }: Setting): Matrix {
  if (isStatic) return asColumn(column(piece, piece.cols - 1));
  return multiply(multiplyAccurately(piece, lift(support.basis, support.origin)), cell.toSupport);
}

function policyOf(pieces: Matrix[], cells: CoveredCell[]): PolicyData {
  return {
    pieces: pieces.map((piece, j) => ({
      constructor: [...cells[j].summary.constructor],
      Y: toRows(submatrix(piece, 0, 0, piece.rows, piece.cols - 1)),
      y: toArray(column(piece, piece.cols - 1)),
    })),
  };
}
