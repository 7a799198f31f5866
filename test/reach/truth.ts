// The reachable set from its definition, for systems whose sets are given by their vertices.

import { createRandom } from "../../src/core/random.js";

export const dot = (x, y) => x.reduce((total, value, k) => total + value * y[k], 0);
const times = (A, x) => A.map((row) => dot(row, x));
const plus = (x, y) => x.map((value, k) => value + y[k]);
const pulled = (A, d) => A[0].map((_, j) => A.reduce((sum, row, i) => sum + row[j] * d[i], 0));
const farthest = (points, d) => points.reduce((a, b) => (dot(b, d) > dot(a, d) ? b : a));

/** The state after `steps` steps of the trajectory that goes farthest along `direction`. */
export function extremeState({ A, B, controls, initials, disturbances }, steps, direction) {
  const at = (value, k) => (typeof value === "function" ? value(k) : value);
  const costates = [direction];
  for (let k = steps - 1; k >= 0; k--) costates.unshift(pulled(at(A, k), costates[0]));
  let x = initials ? farthest(initials, costates[0]) : direction.map(() => 0);
  for (let k = 0; k < steps; k++) {
    const u = farthest(at(controls, k), pulled(at(B, k), costates[k + 1]));
    x = plus(times(at(A, k), x), times(at(B, k), u));
    if (disturbances) x = plus(x, farthest(disturbances, costates[k + 1]));
  }
  return x;
}

export function randomMatrix(rows, cols, seed, size = 1) {
  const random = createRandom(seed);
  return Array.from({ length: rows }, () =>
    Array.from({ length: cols }, () => size * random.normal()),
  );
}

/** Extreme states in directions that are spread evenly as the ellipsoid sees them. */
export function extremeStates(truth, steps, ellipsoid, count) {
  return randomMatrix(count, ellipsoid.dimension, steps).map((d) =>
    extremeState(truth, steps, ellipsoid.A ? times(ellipsoid.A, d) : d),
  );
}
