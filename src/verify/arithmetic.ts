import { type Matrix, zeros } from "../linalg/matrix.js";
import { type AnyMatrix, isSparse } from "../linalg/sparse.js";
import type { Interval } from "./interval.js";
import { whitening, WHITENING_PASSES } from "./preconditioners.js";

/** Row `targets[k]` of the result gains `weights[k]` times row `sources[k]`. */
export interface Mixture {
  rows: number;
  targets: Int32Array;
  sources: Int32Array;
  weights: Float64Array;
}

export interface Sized {
  readonly rows: number;
  readonly cols: number;
}

/**
 * The matrix operations of a check, so that one checker serves every precision. An M is a set of
 * matrices, and each result holds the exact one for every choice from the operands.
 */
export interface Arithmetic<M extends Sized> {
  /** No operation rounds. */
  readonly exact: boolean;
  of(A: Interval): M;
  /** An interval in doubles that holds A. */
  enclose(A: M): Interval;
  /** Doubles near A, on which no proof may rest. */
  approximate(A: M): Matrix;
  multiply(A: M, B: M): M;
  /** AᵀB */
  inner(A: M, B: M): M;
  transpose(A: M): M;
  /** A + factor·B */
  add(A: M, B: M, factor: number): M;
  stack(blocks: M[]): M;
  select(A: M, rows: ArrayLike<number>): M;
  /** Column j of A becomes column `places[j]` of `cols` columns, and the others are zero. */
  spread(A: M, places: number[], cols: number): M;
  mix(A: M, mixture: Mixture): M;
  /** The first row whose norm is not proven to be within its bound, or −1. */
  firstLongRow(A: M, bound: (row: number) => number): number;
  /** It is proven that zᵀAz > zᵀBz for all z ≠ 0. Neither needs to be symmetric. */
  exceeds(A: M, B: M): boolean;
}

/**
 * If TᵀHT is definite then T is invertible, and H is definite too. So T needs no accuracy: from a
 * floating-point Cholesky factor, it brings H nearer the identity, where `test` can decide.
 */
export function isDefinite<M extends Sized>(
  math: Arithmetic<M>,
  H: M,
  test: (H: Interval) => boolean,
): boolean {
  for (let pass = 0; !test(math.enclose(H)); pass++) {
    const T = pass < WHITENING_PASSES && whitening(math.approximate(H));
    if (!T) return false;
    H = math.inner(math.of(T), math.multiply(H, math.of(T)));
  }
  return true;
}

/** S·A, where only the entries that a sparse S stores cost anything. */
export function multiplyAny<M extends Sized>(math: Arithmetic<M>, S: AnyMatrix, A: M): M {
  if (!isSparse(S)) return math.multiply(math.of(S), A);
  const targets = new Int32Array(S.value.length);
  for (let i = 0; i < S.rows; i++) targets.fill(i, S.start[i], S.start[i + 1]);
  return math.mix(A, { rows: S.rows, targets, sources: S.column, weights: S.value });
}

/** The given rows of A, each times its weight. */
export function weightedRows<M extends Sized>(
  math: Arithmetic<M>,
  A: M,
  sources: ArrayLike<number>,
  weights: ArrayLike<number>,
): M {
  return math.mix(A, {
    rows: sources.length,
    targets: new Int32Array(sources.length).map((_, k) => k),
    sources: Int32Array.from(sources),
    weights: Float64Array.from(weights),
  });
}

export function times<M extends Sized>(math: Arithmetic<M>, A: M, factor: number): M {
  return math.add(math.of(zeros(A.rows, A.cols)), A, factor);
}
