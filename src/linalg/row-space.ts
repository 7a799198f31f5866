import { DEPENDENT } from "../core/tolerances.js";
import { pivotedLq, solveLower, solveLowerTransposed } from "./lapack.js";
import { apply, applyTransposed, asColumn, at, type Matrix, submatrix } from "./matrix.js";

/** The span of a matrix's rows, and its orthogonal complement. */
export class RowSpace {
  readonly rank: number;
  /** The rows that were chosen to span it. */
  readonly pivots: Int32Array;
  /** Orthonormal rows. */
  readonly inside: Matrix;
  readonly outside: Matrix;
  /** How far the rows reach along each row of `inside`. */
  readonly extents: Float64Array;
  private readonly triangle: Matrix;
  private readonly count: number;

  /** A row within `tolerance` of the span of the others adds nothing to it. */
  constructor(A: Matrix, tolerance: number = DEPENDENT) {
    const { order, L, Q } = pivotedLq(A);
    let rank = 0;
    while (rank < L.cols && Math.abs(at(L, rank, rank)) > tolerance) rank++;
    this.rank = rank;
    this.count = A.rows;
    this.pivots = order.slice(0, rank);
    this.triangle = submatrix(L, 0, 0, rank, rank);
    this.extents = new Float64Array(rank).map((_, k) => Math.abs(at(L, k, k)));
    this.inside = submatrix(Q, 0, 0, rank, Q.cols);
    this.outside = submatrix(Q, rank, 0, Q.rows - rank, Q.cols);
  }

  /** Weights on the pivot rows whose combination is nearest to x. */
  express(x: ArrayLike<number>): Float64Array {
    const weights = solveLowerTransposed(this.triangle, asColumn(apply(this.inside, x))).data;
    const result = new Float64Array(this.count);
    this.pivots.forEach((pivot, k) => (result[pivot] = weights[k]));
    return result;
  }

  /** The shortest x with A x = b on the pivot rows. */
  solve(b: ArrayLike<number>): Float64Array {
    const chosen = Float64Array.from(this.pivots, (pivot) => b[pivot]);
    return applyTransposed(this.inside, solveLower(this.triangle, asColumn(chosen)).data);
  }
}
