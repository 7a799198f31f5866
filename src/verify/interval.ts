// Matrices known to within a radius. native/verify derives the error bounds.

import { type Matrix, submatrix, zeros } from "../linalg/matrix.js";
import { callRoutine } from "../runtime/addon.js";

/**
 * Each entry is within `radius` of data + low, and |low| is at most a rounding of |data|.
 * A missing array is all zero, so a `Matrix` is an exact interval.
 */
export interface Interval extends Matrix {
  readonly low?: Float64Array;
  readonly radius?: Float64Array;
}

export interface Range {
  lower: number;
  upper: number;
}

/** An interval as a native routine takes it. */
export type IntervalFields<Name extends string> = Record<Name, Matrix> &
  Partial<Record<`${Name}Low` | `${Name}Radius`, Float64Array>>;

declare module "../runtime/routines.js" {
  interface Routines {
    intervalDefinite(input: IntervalFields<"A">): { proven: boolean };
    intervalLogDeterminant(input: IntervalFields<"A">): Range;
    intervalRowNorms(input: IntervalFields<"A">): { bounds: Float64Array };
  }
}

export const asFirst = (A: Interval): IntervalFields<"A"> => ({
  A,
  ALow: A.low,
  ARadius: A.radius,
});

/** At least the exact value of a nonnegative expression computed with this many roundings. */
export function roundUp(value: number, roundings = 1): number {
  return value * (1 + (roundings + 2) * Number.EPSILON) + roundings * Number.MIN_VALUE;
}

/** At least the Euclidean norm of each row. After an overflow it is NaN or infinite. */
export function rowNormBounds(A: Interval): Float64Array {
  return callRoutine("intervalRowNorms", asFirst(A)).bounds;
}

/** At least the Frobenius norm. */
export function normBound(A: Interval): number {
  return rowNormBounds({ ...A, rows: 1, cols: A.data.length })[0];
}

/** At least the distance of each entry from `data`. */
export function errorBounds({ rows, cols, data, low, radius }: Interval): Matrix {
  const errors = new Float64Array(data.length);
  for (let e = 0; e < errors.length; e++) {
    errors[e] = (Math.abs(low?.[e] ?? 0) + (radius?.[e] ?? 0)) * (1 + 2 * Number.EPSILON);
  }
  return { rows, cols, data: errors };
}

/** For a `move` that only copies entries and fills in zeros. */
export function rearrange(A: Interval, move: (part: Matrix) => Matrix): Interval {
  const moved = (data?: Float64Array): Float64Array | undefined =>
    data && move({ rows: A.rows, cols: A.cols, data }).data;
  const { rows, cols, data } = move(A);
  return { rows, cols, data, low: moved(A.low), radius: moved(A.radius) };
}

export function columnsOf(A: Interval, left: number, count: number): Interval {
  return rearrange(A, (part) => submatrix(part, 0, left, part.rows, count));
}

export function lastColumn(A: Interval): Interval {
  return columnsOf(A, A.cols - 1, 1);
}

/** One Cholesky test, with no preconditioning. */
export function isPlainlyDefinite(H: Interval): boolean {
  return callRoutine("intervalDefinite", asFirst(H)).proven;
}

export function spreadColumns(A: Matrix, places: number[], cols: number): Matrix {
  const result = zeros(A.rows, cols);
  for (let i = 0; i < A.rows; i++) {
    for (let j = 0; j < A.cols; j++) result.data[i * cols + places[j]] = A.data[i * A.cols + j];
  }
  return result;
}

/** Bounds on log det H for a symmetric H. They are infinite unless it is plainly definite. */
export function logDeterminantBounds(H: Interval): Range {
  return callRoutine("intervalLogDeterminant", asFirst(H));
}
