import {
  cholesky,
  transposeTimes,
  multiplyAccurately,
  multiplyCompensated,
} from "../linalg/lapack.js";
import {
  add,
  at,
  type Matrix,
  rowNorms,
  stackRows,
  tabulate,
  transpose,
  zeros,
} from "../linalg/matrix.js";

/** Row `targets[k]` of the result gains `weights[k]` times row `sources[k]`. */
export interface Mixture {
  rows: number;
  targets: ArrayLike<number>;
  sources: ArrayLike<number>;
  weights: ArrayLike<number>;
}

export interface Sized {
  readonly rows: number;
  readonly cols: number;
}

/** The matrix operations of a check, so that one checker serves doubles and exact numbers. */
export interface Arithmetic<M extends Sized> {
  readonly exact: boolean;
  of(A: Matrix): M;
  /** The nearest doubles. */
  approximate(A: M): Matrix;
  multiply(A: M, B: M): M;
  /** AᵀB */
  inner(A: M, B: M): M;
  transpose(A: M): M;
  /** A + factor·B */
  add(A: M, B: M, factor: number): M;
  stack(blocks: M[]): M;
  mix(A: M, mixture: Mixture): M;
  /** The first row with a norm above its bound, or −1. */
  firstLongRow(A: M, bound: (row: number) => number): number;
  /** A − B is positive definite, for symmetric matrices. */
  exceeds(A: M, B: M): boolean;
}

/** Up to this many operations, every entry of a product is worth summing in double length. */
const SMALL_PRODUCT = 3e7;

export const DOUBLES: Arithmetic<Matrix> = {
  exact: false,
  of: (A) => A,
  approximate: (A) => A,
  multiply: (A, B) =>
    (A.rows * A.cols * B.cols < SMALL_PRODUCT ? multiplyCompensated : multiplyAccurately)(A, B),
  inner: transposeTimes,
  transpose,
  add,
  stack: (blocks) => stackRows(blocks),
  mix({ cols, data }, { rows, targets, sources, weights }) {
    const result = zeros(rows, cols);
    for (let k = 0; k < targets.length; k++) {
      const [to, from, weight] = [targets[k] * cols, sources[k] * cols, weights[k]];
      for (let j = 0; j < cols; j++) result.data[to + j] += weight * data[from + j];
    }
    return result;
  },
  firstLongRow: (A, bound) => rowNorms(A).findIndex((length, i) => !(length <= bound(i))),
  // The diagonal gives up what rounding could have added, so that a pass is not an accident of it.
  exceeds(A, B) {
    const doubt = (i: number): number =>
      2 * (A.rows + 2) * Number.EPSILON * (Math.abs(at(A, i, i)) + Math.abs(at(B, i, i)));
    const difference = tabulate(
      A.rows,
      A.cols,
      (i, j) => at(A, i, j) - at(B, i, j) - (i === j ? doubt(i) : 0),
    );
    return cholesky(difference) !== undefined;
  },
};

/** The given rows of A, each times its weight. */
export function pickRows<M extends Sized>(
  math: Arithmetic<M>,
  A: M,
  sources: ArrayLike<number>,
  weights: ArrayLike<number> = new Float64Array(sources.length).fill(1),
): M {
  const targets = Int32Array.from(sources, (_, k) => k);
  return math.mix(A, { rows: sources.length, targets, sources, weights });
}

/** (A + Aᵀ)/2 */
export function symmetricPart<M extends Sized>(math: Arithmetic<M>, A: M): M {
  return times(math, math.add(A, math.transpose(A), 1), 0.5);
}

/** (AᵀB + BᵀA)/2 */
export function symmetricInner<M extends Sized>(math: Arithmetic<M>, A: M, B: M): M {
  return symmetricPart(math, math.inner(A, B));
}

export function times<M extends Sized>(math: Arithmetic<M>, A: M, factor: number): M {
  return math.add(math.of(zeros(A.rows, A.cols)), A, factor);
}
