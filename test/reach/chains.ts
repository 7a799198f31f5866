// Textbook systems: chains of integrators, and masses joined by springs.

import fc from "fast-check";
import { points } from "../../src/index.js";
import { randomMatrix } from "./truth.js";

const square = (K, entry) =>
  Array.from({ length: K }, (_, i) => Array.from({ length: K }, (_, j) => entry(i, j)));
const product = (M, N) =>
  square(M.length, (i, j) => M[i].reduce((total, value, k) => total + value * N[k][j], 0));

export const integrators = (K) => square(K, (i, j) => +(j === i + 1));

/** Positions come first, and then speeds. An odd K has a lag before the last mass. */
export function springs(K, stiffness = 1, damping = 0.2) {
  const n = K >> 1;
  return square(K, (i, j) => {
    if (i < n) return +(j === i + n);
    if (i === 2 * n) return -(j === i);
    if (j < n) return stiffness * (j === i - n ? -2 : +(Math.abs(j - (i - n)) === 1));
    return j === i ? -damping : +(i === 2 * n - 1 && j === 2 * n);
  });
}

/** The input drives the last state. `order` terms of the exponential's series, or with 0 `dt` itself. */
export function discretised(rates, dt, order) {
  const K = rates.length;
  if (order === 0) return { A: rates, B: rates.map((_, k) => [+(k === K - 1)]), dt };
  let [A, term] = [square(K, (i, j) => +(i === j)), square(K, (i, j) => +(i === j))];
  for (let power = 1; power <= order; power++) {
    term = product(term, rates).map((row) => row.map((value) => (value * dt) / power));
    A = square(K, (i, j) => A[i][j] + term[i][j]);
  }
  return { A, B: rates.map((_, k) => [k === K - 1 ? dt : 0]) };
}

/** The same system with state k measured in `units[k]`. */
function inUnits({ A, B, ...rest }, units) {
  return {
    ...rest,
    A: A.map((row, i) => row.map((value, j) => (value * units[j]) / units[i])),
    B: B.map((row, i) => row.map((value) => value / units[i])),
  };
}

/** Chains in graded units and far from the origin, with the vertices of their sets. */
export const chains = fc
  .record({
    K: fc.integer({ min: 2, max: 12 }),
    kind: fc.constantFrom("integrators", "springs", "undamped", "stiff"),
    dt: fc.constantFrom(0.001, 0.01, 0.05, 0.1, 0.5, 1),
    order: fc.constantFrom(0, 1, 2, 12),
    steps: fc.integer({ min: 1, max: 30 }),
    decades: fc.constantFrom(0, 0, 3, 12),
    offset: fc.constantFrom(0, 0, 1, 1e6),
    start: fc.constantFrom("origin", "origin", "point", "segment", "triangle"),
    isDisturbed: fc.constantFrom(false, false, true),
    seed: fc.nat(1e6),
  })
  .map(({ K, kind, dt, order, steps, decades, offset, start, isDisturbed, seed }) => {
    const rates = {
      integrators: integrators(K),
      springs: springs(K),
      undamped: springs(K, 1, 0),
      stiff: springs(K, 100, 5),
    }[kind];
    // Such a step would take the states beyond what a shape matrix can hold.
    const isWild = kind === "stiff" && order === 12 && dt > 0.1;
    const [logs, ...drawn] = randomMatrix(6, K, seed, 0.3);
    const units = logs.map((log) => 10 ** (decades * log));
    const states = drawn.map((x) => x.map((value, k) => value / units[k]));
    const count = ["origin", "point", "segment", "triangle"].indexOf(start);
    const initials = count > 0 ? states.slice(0, count) : undefined;
    const disturbances = isDisturbed
      ? states.slice(3).map((x) => x.map((v) => v / 1e3))
      : undefined;
    const system = {
      ...inUnits(discretised(rates, isWild ? dt / 10 : dt, order), units),
      control: { lower: [offset - 1], upper: [offset + 1] },
      initial: initials && points(initials),
      disturbance: disturbances && points(disturbances),
      steps,
    };
    const vertices = { controls: [[offset - 1], [offset + 1]], initials, disturbances };
    return { system, vertices, units, seed };
  });

/** One trajectory in doubles, with the vertices that `pick` takes. */
export function simulate({ A, B, steps, output }, { controls, initials, disturbances }, pick) {
  const apply = (M, x) => M.map((row) => row.reduce((total, value, k) => total + value * x[k], 0));
  let x = initials ? pick(initials) : A.map(() => 0);
  return Array.from({ length: steps }, () => {
    const [pushed, w] = [apply(B, pick(controls)), disturbances && pick(disturbances)];
    x = apply(A, x).map((value, k) => value + pushed[k] + (w?.[k] ?? 0));
    return output ? apply(output, x) : x;
  });
}
