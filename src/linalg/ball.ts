import { transposeTimes, symmetricEigen } from "./lapack.js";
import { apply, applyTransposed, dot, largest, type Matrix, norm, sum } from "./matrix.js";

/** The largest ‖X u + e‖ over ‖u‖ ≤ 1, approached from above through the S-lemma's multiplier. */
export function farthestOnBall(X: Matrix, e: Float64Array): number {
  const { values, vectors } = symmetricEigen(transposeTimes(X));
  const pull = apply(vectors, applyTransposed(X, e));
  const top = largest(values, 0);
  const terms = (excess: number, power: number): number =>
    sum(pull.map((g, k) => (g === 0 ? 0 : g ** 2 / (top - values[k] + excess) ** power)));
  let [low, high] = [0, norm(pull)];
  for (let step = 0; step < 60; step++) {
    const middle = (low + high) / 2;
    if (terms(middle, 2) > 1) low = middle;
    else high = middle;
  }
  return Math.sqrt(top + high + dot(e, e) + terms(high, 1));
}
