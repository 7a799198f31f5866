import fc from "fast-check";
import { expect } from "vitest";
import { randomPolytope, verify } from "../../src/index.js";
import { createRandom } from "../../src/core/random.js";

export const range = (count) => Array.from({ length: count }, (_, i) => i);
export const dot = (x, y) => x.reduce((total, value, i) => total + value * y[i], 0);
export const apply = (A, x) => A.map((row) => dot(row, x));
export const plus = (x, y) => x.map((value, i) => value + y[i]);
export const transpose = (A) => A[0].map((_, j) => A.map((row) => row[j]));
export const multiply = (A, B) => A.map((row) => apply(transpose(B), row));
export const identity = (K) => range(K).map((i) => range(K).map((j) => +(i === j)));
export const stored = (value) => JSON.parse(JSON.stringify(value));

export const seeds = fc.integer({ min: 1, max: 2 ** 30 });

export function gaussian(seed) {
  const random = createRandom(seed);
  const vector = (length) => range(length).map(() => random.normal());
  return {
    vector,
    matrix: (rows, cols) => range(rows).map(() => vector(cols)),
    uniform: random.uniform,
  };
}

/** A product of triangular factors, so that its determinant is known. */
export function invertible(K, seed) {
  const draw = gaussian(seed);
  const scales = draw.vector(K).map(Math.exp);
  const entry = (i, j, diagonal) => (i === j ? diagonal : i > j ? draw.vector(1)[0] : 0);
  const [L, U] = [(i) => scales[i], () => 1].map((diagonal) =>
    range(K).map((i) => range(K).map((j) => entry(i, j, diagonal(i)))),
  );
  return { M: multiply(L, transpose(U)), determinant: scales.reduce((a, b) => a * b) };
}

/** {y : M y + c is in the polytope} */
export const preimage = ({ S, t }, M, c) => ({
  S: multiply(S, M),
  t: t.map((bound, j) => bound - dot(S[j], c)),
});

export const polytopes = (most = 5) =>
  fc
    .tuple(fc.integer({ min: 2, max: most }), fc.integer({ min: 1, max: 8 }), seeds)
    .map(([K, M, seed]) => randomPolytope(K, M, seed));

export const box = (lower, upper) => ({
  S: [
    ...identity(lower.length),
    ...identity(lower.length).map((row) => row.map((value) => -value)),
  ],
  t: [...upper, ...lower.map((value) => -value)],
});

export const simplex = (K) => ({
  S: [...identity(K).map((row) => row.map((value) => -value)), range(K).map(() => 1)],
  t: range(K + 1).map((j) => +(j === K)),
});

/** Of the smallest ellipsoid around the standard simplex. */
export const simplexRadius = (K) => Math.sqrt(K / (K + 1)) * (K + 1) ** (-1 / (2 * K));

export const ball = (center, radius) => ({
  type: "ellipsoid",
  A: identity(center.length).map((row) => row.map((value) => value / radius)),
  b: center.map((value) => -value / radius),
});

export function expectClose(actual, expected, tolerance = 2e-6) {
  expect(Math.abs(actual - expected)).toBeLessThanOrEqual(tolerance * Math.abs(expected));
}

/** The result, as it would be stored, passes in doubles and in exact arithmetic. */
export async function expectProven(set, result, modes = [false, true]) {
  for (const exact of modes) {
    const verdict = await verify(set, stored(result), { exact });
    expect(verdict, verdict.reason).toMatchObject({ valid: true, exact });
  }
}
