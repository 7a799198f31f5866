// The extremes of ‖shift + Σ wᵢ·vectorᵢ‖ over ‖w‖ ≤ 1. Vectors are plain arrays, as in a few
// dimensions a typed array or a native call would cost more than all the arithmetic.

import { jacobiSvd, multiply } from "./lapack.js";
import { dot, fromRows, tabulate, toRows } from "./matrix.js";

/** With more vectors than this, LAPACK's rotations repay the call. */
const MOST_VECTORS_BY_HAND = 16;
/** Jacobi's sweeps and Newton's steps both converge quadratically, and end far sooner. */
const MOST_STEPS = 60;

/** x + factor·y */
export function plus(x: readonly number[], y: readonly number[], factor = 1): number[] {
  return x.map((value, k) => value + factor * y[k]);
}

/** start + Σ weightsᵢ·vectorsᵢ */
export function combine(
  start: readonly number[],
  vectors: number[][],
  weights: number[],
): number[] {
  const total = start.slice();
  vectors.forEach((vector, i) => {
    for (let k = 0; k < total.length; k++) total[k] += weights[i] * vector[k];
  });
  return total;
}

/**
 * Mixes the vectors by a rotation, which leaves their ellipsoid as it is, until their first `width`
 * entries are orthogonal. Short vectors stay accurate beside long ones.
 */
export function orthogonalised(vectors: number[][], width: number): number[][] {
  const count = vectors.length;
  if (count > MOST_VECTORS_BY_HAND) {
    const heads = tabulate(count, Math.max(count, width), (i, k) =>
      k < width ? vectors[i][k] : 0,
    );
    return toRows(multiply(jacobiSvd(heads).left, fromRows(vectors)));
  }
  const result = vectors.map((vector) => vector.slice());
  for (let sweep = 0, turned = true; turned && sweep < MOST_STEPS; sweep++) {
    turned = false;
    for (let i = 1; i < count; i++) {
      for (let j = 0; j < i; j++) turned = turnPair(result[i], result[j], width) || turned;
    }
  }
  return result;
}

function turnPair(x: number[], y: number[], width: number): boolean {
  let xx = 0;
  let yy = 0;
  let xy = 0;
  for (let k = 0; k < width; k++) {
    xx += x[k] * x[k];
    yy += y[k] * y[k];
    xy += x[k] * y[k];
  }
  if (Math.abs(xy) <= width * Number.EPSILON * Math.sqrt(xx) * Math.sqrt(yy)) return false;
  const cotangent = (yy - xx) / (2 * xy);
  const tangent = (cotangent < 0 ? -1 : 1) / (Math.abs(cotangent) + Math.sqrt(1 + cotangent ** 2));
  const cosine = 1 / Math.sqrt(1 + tangent ** 2);
  for (let k = 0; k < x.length; k++) {
    const old = x[k];
    x[k] = cosine * (old - tangent * y[k]);
    y[k] = cosine * (y[k] + tangent * old);
  }
  return tangent !== 0;
}

/**
 * The least λ ≥ 0 with ‖w(λ)‖ ≤ 1, where wᵢ = pullsᵢ/(polesᵢ + λ). As 1/‖w‖ is concave, Newton's steps
 * on it rise to the root from below (Moré and Sorensen).
 */
function multiplierFor(poles: number[], pulls: number[]): number {
  let lambda = pulls.reduce((most, pull, i) => Math.max(most, Math.abs(pull) - poles[i]), 0);
  for (let step = 0; step < MOST_STEPS; step++) {
    let squares = 0;
    let slope = 0;
    for (let i = 0; i < poles.length; i++) {
      if (pulls[i] === 0) continue;
      const square = (pulls[i] / (poles[i] + lambda)) ** 2;
      squares += square;
      slope += square / (poles[i] + lambda);
    }
    if (squares <= 1 + 4 * Number.EPSILON) break;
    lambda += ((Math.sqrt(squares) - 1) * squares) / slope;
  }
  return lambda;
}

/** The w that makes the norm least, for vectors that are orthogonal already. */
export function nearestWeights(orthogonal: number[][], shift: readonly number[]): number[] {
  const poles = orthogonal.map((vector) => dot(vector, vector));
  const pulls = orthogonal.map((vector, i) => (poles[i] > 0 ? -dot(vector, shift) : 0));
  const lambda = multiplierFor(poles, pulls);
  return pulls.map((pull, i) => (pull === 0 ? 0 : pull / (poles[i] + lambda)));
}

export function nearestOnBall(vectors: number[][], shift: readonly number[]): number {
  const orthogonal = orthogonalised(vectors, shift.length);
  const nearest = combine(shift, orthogonal, nearestWeights(orthogonal, shift));
  return Math.sqrt(dot(nearest, nearest));
}

/**
 * By the S-lemma, with σᵢ the orthogonal vectors' squared lengths and gᵢ their products with the
 * shift, the square of the largest norm is the least μ + ‖shift‖² + Σ gᵢ²/(μ − σᵢ) over μ ≥ max σ.
 */
export function farthestOnBall(vectors: number[][], shift: readonly number[]): number {
  const orthogonal = orthogonalised(vectors, shift.length);
  const squares = orthogonal.map((vector) => dot(vector, vector));
  const top = squares.reduce((most, square) => Math.max(most, square), 0);
  const poles = squares.map((square) => top - square);
  const pulls = orthogonal.map((vector) => dot(vector, shift));
  const lambda = multiplierFor(poles, pulls);
  const gains = pulls.map((pull, i) => (pull === 0 ? 0 : pull * (pull / (poles[i] + lambda))));
  return Math.sqrt(gains.reduce((total, gain) => total + gain, top + lambda + dot(shift, shift)));
}
