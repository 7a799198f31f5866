// Sums of products of nonnegative numbers, never below their exact values.

import type { SparseMatrix } from "../../linalg/sparse.js";

/** Covers the rounding in a sum of up to a billion terms, and the low part of each factor. */
export const UPWARD = 1 + 2 ** -20;

/** Far enough above underflow that the roundings after it are still relative. */
const TINY = 2 ** -1000;

/** Zero only if a factor is. */
export function productAbove(a: number, b: number): number {
  return a === 0 || b === 0 ? 0 : Math.max(a * b, TINY);
}

/** Row i of |A| times x, for x ≥ 0. */
export function rowTimesAbove(A: SparseMatrix, i: number, x: Float64Array): number {
  let total = 0;
  for (let e = A.start[i]; e < A.start[i + 1]; e++) {
    total += productAbove(Math.abs(A.value[e]), x[A.column[e]]);
  }
  return UPWARD * total;
}

/** The steps here shrink by about a rounding, so a bound settles in a few passes or never. */
const MOST_PASSES = 60;
/** Each pass overshoots by this, so that the next may fall below it. */
const OVERSHOOT = 1.25;

/** A finite a ≥ 0 with step(a) ≤ a, by a margin that covers the last rounding in `step`. */
export function settle(
  size: number,
  step: (a: Float64Array) => Float64Array,
): Float64Array | undefined {
  let a: Float64Array = new Float64Array(size);
  for (let pass = 0; pass < MOST_PASSES && a.every(Number.isFinite); pass++) {
    const next = step(a);
    if (next.every((entry, k) => UPWARD * entry <= a[k])) return a;
    a = next.map((entry) => OVERSHOOT * entry);
  }
  return undefined;
}
