import { expect } from "vitest";
import { symmetricEigen } from "../../../src/linalg/lapack.js";
import { dot, maxAbs, range, zeros } from "../../../src/linalg/matrix.js";
import { createRandom } from "../../../src/core/random.js";

/** Each entry is [matrix, block, row, col, value]. */
export function blockSdp(blockSizes, c, entries) {
  const [matrix, block, row, col] = range(4).map((k) => Int32Array.from(entries, (e) => e[k]));
  const value = Float64Array.from(entries, (entry) => entry[4]);
  return {
    blockSizes: Int32Array.from(blockSizes),
    c: Float64Array.from(c),
    matrix,
    block,
    row,
    col,
    value,
  };
}

/** Minimise `cost` × y subject to [[y, 1], [1, y]] ⪰ 0, that is y ≥ 1, and y ≤ `most`. */
export const tiny = ({ cost = 1, most = 5, more = [] } = {}) =>
  blockSdp(
    [2, -1],
    [cost],
    [
      [0, 0, 0, 1, -1],
      [1, 0, 0, 0, 1],
      [1, 0, 1, 1, 1],
      ...(most < Infinity
        ? [
            [0, 1, 0, 0, -most],
            [1, 1, 0, 0, -1],
          ]
        : []),
      ...more,
    ],
  );

/** Lovász's number of the cycle on n vertices. */
export const cycleTheta = (n) =>
  blockSdp(
    [n],
    [1, ...new Array(n).fill(0)],
    range(n).flatMap((i) => [
      [1, 0, i, i, 1],
      [2 + i, 0, ...(i + 1 < n ? [i, i + 1] : [0, i]), 1],
      ...range(n - i).map((j) => [0, 0, i, i + j, 1]),
    ]),
  );

/** Strictly feasible on both sides, at X = Z = I. The matrices range from sparse to full. */
export function randomSdp(seed, blockSizes, count) {
  const random = createRandom(seed);
  const entries = [];
  const c = range(count).map((k) => {
    const [density, y] = [random.uniform() ** 3, random.normal()];
    let trace = 0;
    blockSizes.forEach((size, b) => {
      for (const i of range(Math.abs(size))) {
        for (let j = i; j < Math.max(size, i + 1); j++) {
          if (random.uniform() > density) continue;
          const value = random.normal();
          entries.push([k + 1, b, i, j, value], [0, b, i, j, y * value]);
          if (i === j) trace += value;
        }
      }
    });
    return trace;
  });
  blockSizes.forEach((size, b) => range(Math.abs(size)).map((i) => entries.push([0, b, i, i, -1])));
  return blockSdp(blockSizes, c, entries);
}

const place = (M, i, j) => (M.cols === 1 ? i : i * M.cols + j);

/** Σ weights[k] Fₖ, from k = 0. */
export function combine({ blockSizes, matrix, block, row, col, value }, weights) {
  const sum = Array.from(blockSizes, (size) => zeros(Math.abs(size), Math.max(size, 1)));
  value.forEach((entry, e) => {
    const M = sum[block[e]];
    for (const p of new Set([place(M, row[e], col[e]), place(M, col[e], row[e])])) {
      M.data[p] += weights[matrix[e]] * entry;
    }
  });
  return sum;
}

/** tr(FₖX), from k = 0. */
export function traces({ c, matrix, block, row, col, value }, X) {
  const result = new Float64Array(c.length + 1);
  value.forEach((entry, e) => {
    const M = X[block[e]];
    result[matrix[e]] += (row[e] === col[e] ? 1 : 2) * entry * M.data[place(M, row[e], col[e])];
  });
  return result;
}

export const leastEigenvalue = (blocks) =>
  Math.min(
    ...blocks.map((M) => (M.cols === 1 ? Math.min(...M.data) : symmetricEigen(M).values[0])),
  );

export function expectOptimal(problem, { status, objective, y, X, Z }) {
  expect(status).toBe("optimal");
  const slack = combine(problem, [-1, ...y]);
  const [dualObjective, ...costs] = traces(problem, X);
  const margin = 1e-6 * (1 + Math.abs(objective));
  slack.forEach((M, b) =>
    expect(maxAbs(M.data.map((v, p) => v - Z[b].data[p]))).toBeLessThan(margin),
  );
  expect(leastEigenvalue([...slack, ...X])).toBeGreaterThan(-margin);
  expect(maxAbs(costs.map((cost, k) => cost - problem.c[k]))).toBeLessThan(margin);
  expect(Math.abs(dot(problem.c, y) - objective)).toBeLessThan(margin);
  expect(Math.abs(dualObjective - objective)).toBeLessThan(margin);
}
