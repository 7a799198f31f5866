import { expect } from "vitest";
import { createContext } from "../../../src/core/context.js";
import {
  cholesky,
  transposeTimes,
  logDetCholesky,
  solveCholesky,
  solveLower,
} from "../../../src/linalg/lapack.js";
import {
  addVectors,
  apply,
  applyTransposed,
  asColumn,
  at,
  column,
  fromRows,
  norm,
  range,
  row,
  scaleRows,
  tabulate,
  transpose,
} from "../../../src/linalg/matrix.js";
import { createRandom } from "../../../src/core/random.js";

export const ROUNDING = 1e-11;

export const unlimited = createContext();
export const expired = () => createContext({ timeLimit: 0 });

export const highest = (values) => values.reduce((a, b) => Math.max(a, b), -Infinity);

export function gaussian(rows, cols, seed = 1) {
  const random = createRandom(seed);
  return tabulate(rows, cols, () => random.normal());
}

/** Every vector of K signs. */
export const signs = (K) => range(2 ** K).map((i) => range(K).map((k) => ((i >> k) & 1) * 2 - 1));

/** Of an ellipsoid with a triangular factor. */
export const radiusOf = ({ factor }) => Math.exp(logDetCholesky(factor) / (2 * factor.rows));

/** The largest norm, in the ellipsoid's own, of any row. */
export function reach({ center, factor }, points) {
  const offsets = tabulate(points.cols, points.rows, (k, i) => at(points, i, k) - center[k]);
  const mapped = solveLower(factor, offsets);
  return highest(range(points.rows).map((i) => norm(column(mapped, i))));
}

/** Checks `lowerRadius` against its definition. */
export function expectProvenBound({ weights, lowerRadius }, points) {
  const K = points.cols;
  expect(weights.every((weight) => weight > 0)).toBe(true);
  expect(weights.reduce((a, b) => a + b)).toBeCloseTo(1, 12);
  const mean = applyTransposed(points, weights);
  const spread = tabulate(
    points.rows,
    K,
    (i, k) => Math.sqrt(weights[i]) * (at(points, i, k) - mean[k]),
  );
  const bound = Math.sqrt(K) * radiusOf({ factor: cholesky(transposeTimes(spread)) });
  expect(lowerRadius / bound).toBeCloseTo(1, 11);
}

export function expectInside(S, points) {
  const heights = range(points.rows).map((i) => highest(apply(S, row(points, i))));
  expect(highest(heights)).toBeLessThan(1 + ROUNDING);
}

/**
 * A polytope at its analytic centre and whitened, by infeasible-start Newton steps.
 * Radii in that frame times `unit` are the polytope's own.
 */
export function rounded({ S: rows, t }) {
  const A = fromRows(rows);
  let x = new Float64Array(A.cols);
  let slacks = Float64Array.from(t, (value) => Math.max(value, 1));
  for (let step = 0; step < 1000; step++) {
    const B = scaleRows(
      A,
      slacks.map((slack) => 1 / slack),
    );
    const L = cholesky(transposeTimes(B));
    const error = apply(A, x).map((height, j) => (height + slacks[j] - t[j]) / slacks[j]);
    const pull = applyTransposed(
      B,
      error.map((value) => -1 - value),
    );
    const move = solveCholesky(L, asColumn(pull)).data;
    const fall = addVectors(apply(B, move), error);
    if (norm(fall) < 1e-13 * A.rows) {
      return { S: transpose(solveLower(L, transpose(B))), unit: 1 / radiusOf({ factor: L }) };
    }
    const length = Math.min(1, 0.5 / Math.max(highest(fall), 0));
    x = addVectors(x, move, length);
    slacks = slacks.map((slack, j) => slack * (1 - length * fall[j]));
  }
  throw new Error("The polytope has no analytic centre.");
}

export const crossPolytope = (K) => ({ S: signs(K), t: signs(K).map(() => 1) });

/** x ≥ 0 and Σx ≤ 1. */
export function simplex(K) {
  const S = range(K + 1).map((i) => range(K).map((k) => (i === K ? 1 : -(i === k))));
  return { S, t: range(K + 1).map((i) => +(i === K)) };
}

/** The radius of the smallest ellipsoid around that simplex. */
export const simplexRadius = (K) => Math.sqrt(K) * (K + 1) ** (-(K + 1) / (2 * K));

/** Doubly stochastic matrices of order n, without their last row and column. */
export function birkhoff(n) {
  const m = n - 1;
  const rowOf = (entry) => range(m * m).map(entry);
  const S = [
    ...range(m * m).map((i) => rowOf((k) => -(k === i))),
    ...range(m).map((i) => rowOf((k) => +(k % m === i))),
    ...range(m).map((i) => rowOf((k) => +(Math.floor(k / m) === i))),
    rowOf(() => -1),
  ];
  return { S, t: [...range(m * m).map(() => 0), ...range(2 * m).map(() => 1), 2 - n] };
}
