// Upper bounds, computed in doubles, on sizes and on rounding errors.
//
// A sum of n products, taken in any order, errs by at most γₙ times the sum of their magnitudes. A
// bound is a sum of nonnegative products, so `inflate` covers its own rounding. Every bound is zero
// or at least TINY. So no product of two bounds underflows, γ times such a product exceeds whatever
// underflow costs the number that it bounds, and what is exactly zero is known to be.

import type { Matrix } from "../../linalg/matrix.js";

export const UNIT = Number.EPSILON / 2;
const TINY = 2 ** -490;
/** Covers 2³² roundings, which is more than any array has entries. */
const SAFETY = 1 + 2 ** -20;

/** A nonnegative number for each coordinate, which bounds that coordinate's magnitude. */
export type Box = Float64Array;

/** At least γₙ = nu/(1 − nu). */
export function gamma(terms: number): number {
  return SAFETY * terms * UNIT;
}

/** NaN stays NaN, and fails every comparison that a proof needs. */
export function inflate(bound: number): number {
  return bound === 0 ? 0 : Math.max(SAFETY * bound, TINY);
}

export function magnitudes(values: Float64Array): Box {
  const result = new Float64Array(values.length);
  for (let k = 0; k < values.length; k++) result[k] = inflate(Math.abs(values[k]));
  return result;
}

export function absolute({ rows, cols, data }: Matrix): Matrix {
  return { rows, cols, data: magnitudes(data) };
}

/** a + factor·b, where the factor is at least UNIT. */
export function widen(a: Box, b: Box, factor = 1): Box {
  const result = new Float64Array(a.length);
  for (let k = 0; k < a.length; k++) {
    const total = a[k] + factor * b[k];
    // Running totals pass through here at every step, and SAFETY would compound.
    result[k] = total === 0 ? 0 : Math.max(total * (1 + 8 * UNIT), TINY);
  }
  return result;
}

/** |M|·box */
export function boxImage({ rows, cols, data }: Matrix, box: Box): Box {
  const result = new Float64Array(rows);
  for (let i = 0; i < rows; i++) {
    let total = 0;
    for (let j = 0; j < cols; j++) {
      const size = Math.abs(data[i * cols + j]);
      total += (size > 0 && size < TINY ? TINY : size) * box[j];
    }
    result[i] = inflate(total);
  }
  return result;
}

/** Holds every sum of the rows with factors in [−1, 1]. */
export function columnSums({ rows, cols, data }: Matrix): Box {
  const totals = new Float64Array(cols);
  for (let i = 0; i < rows; i++) {
    for (let k = 0; k < cols; k++) totals[k] += Math.abs(data[i * cols + k]);
  }
  return magnitudes(totals);
}

/** Holds every sum of the rows with factors in the unit ball. */
export function columnNorms({ rows, cols, data }: Matrix): Box {
  const squares = new Float64Array(cols);
  for (let i = 0; i < rows; i++) {
    for (let k = 0; k < cols; k++) {
      const size = Math.abs(data[i * cols + k]);
      squares[k] += size > 0 && size < TINY ? TINY * TINY : size * size;
    }
  }
  return magnitudes(squares.map(Math.sqrt));
}

export function lengthBound(values: Float64Array): number {
  return columnNorms({ rows: values.length, cols: 1, data: values })[0];
}

/** Holds a − b. */
export function distances(a: Float64Array, b: Float64Array): Box {
  return magnitudes(a.map((value, k) => value - b[k]));
}
