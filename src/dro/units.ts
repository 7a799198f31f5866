// The problem in the support's frame, and in units that bring its numbers near 1.

import { multiplyAccurately } from "../linalg/lapack.js";
import {
  addVectors,
  appendColumn,
  apply,
  asRow,
  columnMaxAbs,
  fromRows,
  lift,
  type Matrix,
  maxAbs,
  range,
  row,
  rowNorms,
  scale,
  scaleColumns,
  scaleRows,
  stackRows,
  sum,
  transpose,
  zeros,
} from "../linalg/matrix.js";
import type { Rows } from "../sets/normal-form.js";
import type { CheckedProblem, Bilinear } from "./read-problem.js";
import type { PreparedSupport } from "./support.js";
import { dense } from "../linalg/sparse.js";

/** Rows on [x; 1]: each inequality is nonnegative, each equality zero, each ball within ‖·‖ ≤ 1. */
export interface FirstStage {
  inequalities: Matrix;
  equalities: Matrix;
  balls: Matrix[];
}

export interface Stated {
  /** On [x; 1]. */
  c: Float64Array;
  firstStage: FirstStage;
  cost: Bilinear;
  constraints: Bilinear[];
}

/** A variable of the scaled problem times its unit is the caller's. */
export interface Units {
  /** On [x; 1], so the last is 1. */
  x: Float64Array;
  y: Float64Array;
}

export interface Scaled extends Stated {
  units: Units;
  costUnit: number;
}

/** Units are rounded to powers of two, so the least squares need not converge far. */
const BALANCING_SWEEPS = 40;
/** A smaller change of units does not repay another solve. */
const NOTABLE_FACTOR = 32;

/** The same function, for [ξ; 1] = map·z. */
export function pullBack({ W, T }: Bilinear, map: Matrix): Bilinear {
  return { W: multiplyAccurately(W, map), T: multiplyAccurately(transpose(map), T) };
}

export function stateOnSupport(problem: CheckedProblem, support: PreparedSupport): Stated {
  const map = lift(support.basis, support.origin);
  const { c, firstStage } = problem;
  const slacks = (rows?: Rows): Matrix =>
    rows ? appendColumn(scale(dense(rows.S), -1), rows.t) : zeros(0, c.length + 1);
  return {
    c: Float64Array.of(...c, 0),
    firstStage: {
      inequalities: slacks(firstStage?.inequalities),
      equalities: slacks(firstStage?.equalities),
      balls: (firstStage?.balls ?? []).map(({ Q, q, center }) =>
        appendColumn(Q, addVectors(q, apply(Q, center), -1)),
      ),
    },
    cost: pullBack(problem.cost, map),
    constraints: problem.constraints.map((each) => pullBack(each, map)),
  };
}

/** The linear parts of the coefficients of y that are random. */
export function slopesOf({ cost, constraints }: Stated): Matrix {
  const slopes = [cost, ...constraints].flatMap(({ W }) =>
    range(W.rows).map((i) => row(W, i).subarray(0, -1)),
  );
  return fromRows(
    slopes.filter((slope) => maxAbs(slope) > 0),
    cost.W.cols - 1,
  );
}

/** Least squares on the logarithms of the coefficients, which undoes any change of units. */
export function guessUnits({ c, firstStage, cost, constraints }: Stated): Units {
  const second = cost.W.rows;
  const onX = (x: Float64Array): Float64Array => Float64Array.of(...new Float64Array(second), ...x);
  const linear = stackRows([firstStage.inequalities, firstStage.equalities]);
  const table = [
    ...constraints.map(({ W, T }) => Float64Array.of(...rowNorms(W), ...columnMaxAbs(T))),
    ...range(linear.rows).map((j) => onX(row(linear, j))),
    ...firstStage.balls.map((ball) => onX(columnMaxAbs(stackRows([ball, constantRow(ball.cols)])))),
    Float64Array.of(...rowNorms(cost.W), ...c),
  ].map((sizes) =>
    [...sizes.entries()]
      .filter(([, size]) => size !== 0)
      .map(([k, size]) => ({ k, log: Math.log2(Math.abs(size)) })),
  );
  let logs = new Float64Array(second + c.length);
  for (let sweep = 0; sweep < BALANCING_SWEEPS; sweep++) {
    const [totals, counts] = [logs.map(() => 0), logs.map(() => 0)];
    for (const entries of table) {
      if (entries.length < 2) continue;
      const mean = sum(entries.map(({ k, log }) => log + logs[k])) / entries.length;
      for (const { k, log } of entries) {
        totals[k] += mean - log;
        counts[k]++;
      }
    }
    logs = totals.map((total, k) => total / (counts[k] || 1));
  }
  const units = logs.map((log) => 2 ** Math.round(log - logs[logs.length - 1]));
  return { y: units.slice(0, second), x: units.slice(second) };
}

/** The largest variable of an answer. */
export function extentOf({ x, y }: Units): number {
  return Math.max(maxAbs(x.subarray(0, -1)), maxAbs(y));
}

/**
 * Far bounds and huge penalties mislead the guess. An answer shows better units: those of its largest
 * variable, and smaller ones for an idle variable whose one unit would cost more than the objective.
 * Nothing if they are much the same.
 */
export function refitUnits(
  { units, c, cost, costUnit }: Scaled,
  sizes: Units,
  objective: number,
): Units | undefined {
  const [extent, budget] = [extentOf(sizes), Math.abs(objective) / costUnit];
  if (!(extent > 0 && extent < Infinity)) return undefined;
  const factors = (own: Float64Array, prices: Float64Array): Float64Array =>
    own.map((size, k) => {
      const affordable = Math.min(extent, budget / Math.abs(prices[k]) || extent);
      return 2 ** Math.round(Math.log2(Math.max(size, affordable)));
    });
  const x = factors(sizes.x, c).fill(1, -1);
  const y = factors(sizes.y, rowNorms(cost.W));
  if ([...x, ...y].every((factor) => Math.max(factor, 1 / factor) < NOTABLE_FACTOR))
    return undefined;
  return {
    x: x.map((factor, k) => factor * units.x[k]),
    y: y.map((factor, i) => factor * units.y[i]),
  };
}

function constantRow(length: number): Matrix {
  return asRow(new Float64Array(length).fill(1, length - 1));
}

export function inUnits({ c, firstStage, cost, constraints }: Stated, units: Units): Scaled {
  const convert = ({ W, T }: Bilinear): Bilinear => ({
    W: scaleRows(W, units.y),
    T: scaleColumns(T, units.x),
  });
  const shrink = ({ W, T }: Bilinear, size: number): Bilinear => ({
    W: scale(W, 1 / size),
    T: scale(T, 1 / size),
  });
  const unitRows = (A: Matrix): Matrix => {
    const converted = scaleColumns(A, units.x);
    return scaleRows(
      converted,
      rowNorms(converted).map((length) => 1 / (length || 1)),
    );
  };
  const prices = c.map((price, k) => price * units.x[k]);
  const costUnit = Math.max(maxAbs(prices), maxAbs(convert(cost).W.data)) || 1;
  return {
    units,
    costUnit,
    c: prices.map((price) => price / costUnit),
    firstStage: {
      inequalities: unitRows(firstStage.inequalities),
      equalities: unitRows(firstStage.equalities),
      balls: firstStage.balls.map((ball) => scaleColumns(ball, units.x)),
    },
    cost: shrink(convert(cost), costUnit),
    constraints: constraints
      .map(convert)
      .map((each) => shrink(each, Math.max(maxAbs(each.W.data), maxAbs(each.T.data)) || 1)),
  };
}
