// A ball ‖y‖ ≤ 1 with y = Qv + q, seen from the point v = 0 inside it.
//
// In a thin cap or lens that point lies close to the sphere: r = 1 − ‖q‖² is tiny. The ball's form
// is then tiny too, and its products are nearly dependent. The Lorentz boost that takes (1, q) to
// (1, 0) cures both. With γ = 1/(r(1 + √r)) and u = Qv it gives
//
//     τ = 1 − qᵀu/r,     η = u/√r + γ(qᵀu)q,     1 − ‖y‖² = r(τ² − ‖η‖²),
//
// so the ball is ‖η‖ ≤ τ, where τ = 1 and η = 0 at v = 0.

import { dot, type Matrix, zeros } from "../linalg/matrix.js";
import type { FrameBall } from "./region.js";

/** r, by which a weight of τ² − ‖η‖² is divided to give one of 1 − ‖y‖². */
export function roomOf({ q, room }: FrameBall): number {
  return room ?? 1 - dot(q, q);
}

/** The rows τ, η₁, η₂, … for z = [v; 1]. */
export function boost(ball: FrameBall): Matrix {
  const { Q, q } = ball;
  const room = roomOf(ball);
  const root = Math.sqrt(room);
  const width = Q.cols + 1;
  const result = zeros(Q.rows + 1, width);
  for (let k = 0; k < Q.cols; k++) {
    let along = 0;
    for (let i = 0; i < Q.rows; i++) along += q[i] * Q.data[i * Q.cols + k];
    result.data[k] = -along / room;
    const shift = along / (room * (1 + root));
    for (let i = 0; i < Q.rows; i++) {
      result.data[(i + 1) * width + k] = Q.data[i * Q.cols + k] / root + shift * q[i];
    }
  }
  result.data[Q.cols] = 1;
  return result;
}

/** κ + αᵀy = w₀τ + w₁η₁ + …. The boost keeps the cone, so ‖α‖ ≤ κ if the weights lie in it. */
export function unboost(
  ball: FrameBall,
  weights: Float64Array,
): { kappa: number; alpha: number[] } {
  const { q } = ball;
  const room = roomOf(ball);
  const root = Math.sqrt(room);
  const rest = weights.subarray(1);
  const along = dot(q, rest);
  const shift = (along / (1 + root) - weights[0]) / room;
  return {
    kappa: (weights[0] - along) / room,
    alpha: Array.from(rest, (weight, i) => weight / root + shift * q[i]),
  };
}
