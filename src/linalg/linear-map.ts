import type { Pace } from "../core/pace.js";
import { multiply, timesTranspose } from "./lapack.js";
import { type Matrix, zeros } from "./matrix.js";
import { sparse, type SparseMatrix } from "./sparse.js";

/** BLAS does a multiplication this many times faster than a loop over the nonzeros does. */
const BLAS_ADVANTAGE = 24;
/** A call to BLAS costs as much as this many multiplications in such a loop. */
const BLAS_CALL = 1500;
/** Multiplications that BLAS does in a few milliseconds. */
const WORK_PER_BREATH = 2e8;

/** A matrix M that multiplies often, through BLAS or through its nonzeros, whichever is quicker. */
export class LinearMap {
  /** The most nonzeros in a row or a column, and so the most terms in an entry of a product. */
  readonly depth: number;
  private readonly count: number;
  private nonzeros?: SparseMatrix;

  constructor(readonly matrix: Matrix) {
    const { rows, cols, data } = matrix;
    const inColumn = new Int32Array(cols);
    let [depth, count] = [0, 0];
    for (let i = 0; i < rows; i++) {
      const before = count;
      for (let j = 0; j < cols; j++) {
        if (data[i * cols + j] === 0) continue;
        count++;
        inColumn[j]++;
      }
      depth = Math.max(depth, count - before);
    }
    this.depth = inColumn.reduce((most, each) => Math.max(most, each), depth);
    this.count = count;
  }

  /** M x */
  apply(x: Float64Array): Float64Array {
    return this.applyToRows({ rows: 1, cols: x.length, data: x }).data;
  }

  /** X Mᵀ, which is M applied to each row of X. */
  applyToRows(X: Matrix): Matrix {
    const M = this.sparseFor(X.rows);
    if (!M) return timesTranspose(X, this.matrix);
    const { rows, cols, start, column, value } = M;
    const [source, result] = [X.data, zeros(X.rows, rows)];
    for (let r = 0; r < X.rows; r++) {
      for (let i = 0; i < rows; i++) {
        let total = 0;
        for (let e = start[i]; e < start[i + 1]; e++) {
          total += value[e] * source[r * cols + column[e]];
        }
        result.data[r * rows + i] = total;
      }
    }
    return result;
  }

  /** X M */
  pull(X: Matrix): Matrix {
    const M = this.sparseFor(X.rows);
    if (!M) return multiply(X, this.matrix);
    const { rows, cols, start, column, value } = M;
    const result = zeros(X.rows, cols);
    const [source, target] = [X.data, result.data];
    for (let r = 0; r < X.rows; r++) {
      for (let i = 0; i < rows; i++) {
        const weight = source[r * rows + i];
        if (weight === 0) continue;
        for (let e = start[i]; e < start[i + 1]; e++) {
          target[r * cols + column[e]] += weight * value[e];
        }
      }
    }
    return result;
  }

  /** `pull` or `applyToRows` for an X of any size, a few rows at a time. */
  async paced(product: "pull" | "applyToRows", X: Matrix, pace: Pace): Promise<Matrix> {
    const { rows, cols } = this.matrix;
    const height = Math.ceil(WORK_PER_BREATH / (rows * cols + 1));
    await pace.breathe();
    if (X.rows <= height) return this[product](X);
    const result = zeros(X.rows, product === "pull" ? cols : rows);
    for (let top = 0; top < X.rows; top += height) {
      const end = Math.min(top + height, X.rows);
      const data = X.data.subarray(top * X.cols, end * X.cols);
      const part = this[product]({ rows: end - top, cols: X.cols, data });
      result.data.set(part.data, top * result.cols);
      await pace.breathe();
    }
    return result;
  }

  private sparseFor(vectors: number): SparseMatrix | undefined {
    const { matrix, count } = this;
    const blasCost = BLAS_CALL + ((vectors + 4) * matrix.data.length) / BLAS_ADVANTAGE;
    return vectors * count < blasCost ? (this.nonzeros ??= sparse(matrix)) : undefined;
  }
}
