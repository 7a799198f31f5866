import { transposeTimes, pivotedLq } from "../linalg/lapack.js";
import { at, type Matrix, range, scaleRows, sum, symmetrise, tabulate } from "../linalg/matrix.js";
import type { Random } from "../core/random.js";

/**
 * The distribution of MATLAB's gallery("randcorr", n), after Bendel and Mickey: uniform eigenvalues
 * scaled to sum to n, random eigenvectors, and rotations that set the diagonal to 1.
 */
export function randomCorrelation(n: number, random: Random): Matrix {
  const draws = range(n).map(() => random.uniform());
  const total = sum(draws);
  // The signs of these rows are not uniform, but they cancel in the product.
  const { Q } = pivotedLq(tabulate(n, n, () => random.normal()));
  const roots = draws.map((draw) => Math.sqrt((n * draw) / total));
  const C = transposeTimes(scaleRows(Q, roots));
  for (;;) {
    const low = range(n).filter((k) => at(C, k, k) < 1);
    const high = range(n).filter((k) => at(C, k, k) > 1);
    if (low.length === 0 || high.length === 0) break;
    const [i, j] = [low, high].map((side) => side[Math.floor(random.uniform() * side.length)]);
    rotateToUnit(C, i, j);
  }
  for (let k = 0; k < n; k++) C.data[k * n + k] = 1;
  return symmetrise(C);
}

/** The rotation in the plane (i, j) that makes Cᵢᵢ = 1, by the root that does not cancel. */
function rotateToUnit(C: Matrix, i: number, j: number): void {
  const { rows: n, data } = C;
  const [below, above, cross] = [at(C, i, i) - 1, at(C, j, j) - 1, at(C, i, j)];
  const tangent = below / (cross + (cross < 0 ? -1 : 1) * Math.sqrt(cross ** 2 - below * above));
  const cosine = 1 / Math.hypot(1, tangent);
  const turn = (p: number, q: number): void => {
    [data[p], data[q]] = [
      cosine * (data[p] - tangent * data[q]),
      cosine * (tangent * data[p] + data[q]),
    ];
  };
  for (let k = 0; k < n; k++) turn(i * n + k, j * n + k);
  for (let k = 0; k < n; k++) turn(k * n + i, k * n + j);
  data[i * n + i] = 1;
}
