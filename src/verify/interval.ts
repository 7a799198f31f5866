// Matrices known to within a radius, and the two floating-point arithmetics on them.
// native/verify derives the error bounds.

import { type Matrix, selectRows, transpose, zeros } from "../linalg/matrix.js";
import { callRoutine } from "../runtime/addon.js";
import { type Arithmetic, isDefinite, type Mixture } from "./arithmetic.js";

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

type Operand<Name extends string> = Record<Name, Matrix> &
  Partial<Record<`${Name}Low` | `${Name}Radius`, Float64Array>>;

declare module "../runtime/routines.js" {
  interface Routines {
    intervalProduct(
      input: Operand<"A" | "B"> & { transposeA: boolean; doubleDouble: boolean },
    ): Interval;
    intervalSum(input: Operand<"A" | "B"> & { factor: number }): Interval;
    intervalMixture(input: Operand<"A"> & Mixture): Interval;
    intervalDefinite(input: Operand<"A">): { proven: boolean };
    intervalLogDeterminant(input: Operand<"A">): Range;
    intervalRowNorms(input: Operand<"A">): { bounds: Float64Array };
  }
}

const PARTS = ["data", "low", "radius"] as const;

const first = (A: Interval): Operand<"A"> => ({ A, ALow: A.low, ARadius: A.radius });
const second = (B: Interval): Operand<"B"> => ({ B, BLow: B.low, BRadius: B.radius });

/** At least the exact value of a nonnegative expression computed with this many roundings. */
export function roundUp(value: number, roundings = 1): number {
  return value * (1 + (roundings + 2) * Number.EPSILON) + roundings * Number.MIN_VALUE;
}

/** At least the Euclidean norm of each row. After an overflow it is NaN or infinite. */
export function rowNormBounds(A: Interval): Float64Array {
  return callRoutine("intervalRowNorms", first(A)).bounds;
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

/** One Cholesky test, with no preconditioning. */
export function isPlainlyDefinite(H: Interval): boolean {
  return callRoutine("intervalDefinite", first(H)).proven;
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
  return callRoutine("intervalLogDeterminant", first(H));
}

function stack(blocks: Interval[]): Interval {
  const filled = blocks.filter(({ rows }) => rows > 0);
  if (filled.length === 1) return filled[0];
  const [rows, cols] = [blocks.reduce((count, block) => count + block.rows, 0), blocks[0].cols];
  const [data, low, radius] = PARTS.map((part) => {
    if (!blocks.some((block) => block[part])) return undefined;
    const joined = new Float64Array(rows * cols);
    let offset = 0;
    for (const block of blocks) {
      if (block[part]) joined.set(block[part], offset);
      offset += block.data.length;
    }
    return joined;
  });
  return { rows, cols, data: data!, low, radius };
}

function floatingPoint(doubleDouble: boolean): Arithmetic<Interval> {
  const product = (A: Interval, B: Interval, transposeA: boolean): Interval =>
    callRoutine("intervalProduct", { ...first(A), ...second(B), transposeA, doubleDouble });
  const math: Arithmetic<Interval> = {
    exact: false,
    of: (A) => A,
    enclose: (A) => A,
    approximate: ({ rows, cols, data }) => ({ rows, cols, data }),
    multiply: (A, B) => product(A, B, false),
    inner: (A, B) => product(A, B, true),
    transpose: (A) => rearrange(A, transpose),
    add: (A, B, factor) => callRoutine("intervalSum", { ...first(A), ...second(B), factor }),
    stack,
    select: (A, rows) => rearrange(A, (part) => selectRows(part, rows)),
    spread: (A, places, cols) => rearrange(A, (part) => spreadColumns(part, places, cols)),
    mix: (A, mixture) => callRoutine("intervalMixture", { ...first(A), ...mixture }),
    firstLongRow: (A, bound) => rowNormBounds(A).findIndex((norm, i) => !(norm <= bound(i))),
    exceeds(A, B) {
      const H = math.add(A, B, -1);
      return doubleDouble ? isDefinite(math, H, isPlainlyDefinite) : isPlainlyDefinite(H);
    },
  };
  return math;
}

/** Dense products on BLAS, with a relative error of about n·1e-16 of their n terms. */
export const DOUBLES: Arithmetic<Interval> = floatingPoint(false);

/** Some three times slower, with a relative error of about n²·1e-31. */
export const DOUBLE_DOUBLES: Arithmetic<Interval> = floatingPoint(true);
