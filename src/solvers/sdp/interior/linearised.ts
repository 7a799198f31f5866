// One tile of the optimality condition XZ = μI, linearised at an iterate in the HKM direction.

import {
  cholesky,
  transposeTimes,
  multiply,
  timesTranspose,
  solveLower,
  symmetricEigen,
} from "../../../linalg/lapack.js";
import { identity, type Matrix, scaleRows, symmetrise } from "../../../linalg/matrix.js";
import type { AffineRows } from "../../../linalg/affine-rows.js";
import type { Tile } from "./tiles.js";

/** With more nonzeros than this, BLAS is quicker than skipping the zeros. */
const SPARSE_SHARE = 0.04;

/** Every array is a whole flat matrix, of which only the tile's own part is touched. */
export interface Linearised {
  /** The tile's term of the Schur complement: tr(FᵢXFⱼZ⁻¹). */
  schur(): Matrix;
  /** target += weight·Z⁻¹ */
  addInverse(target: Float64Array, weight: number): void;
  /** target −= the symmetric part of U V Z⁻¹. */
  subtractProduct(target: Float64Array, U: Float64Array, V: Float64Array): void;
  /** Moves the target so that the products of a trial X and Z come between `low` and `high`. */
  recentre(target: Float64Array, X: Float64Array, Z: Float64Array, low: number, high: number): void;
  /** 1 over the longest step that keeps X, or Z, in the cone. */
  steepness(side: "X" | "Z", direction: Float64Array): number;
}

/** Nothing if rounding has taken the iterate out of the cone. */
export function linearise(tile: Tile, X: Float64Array, Z: Float64Array): Linearised | undefined {
  if (tile.isDiagonal) return new DiagonalTile(tile, X, Z);
  const [rootX, rootZ] = [X, Z].map((flat) => cholesky(entriesOf(tile, flat)));
  if (!rootX || !rootZ) return undefined;
  const unit = identity(tile.order);
  return new MatrixTile(tile, X, rootZ, {
    X: solveLower(rootX, unit),
    Z: solveLower(rootZ, unit),
  });
}

function entriesOf({ order, offset, length }: Tile, flat: Float64Array): Matrix {
  return { rows: order, cols: order, data: flat.subarray(offset, offset + length) };
}

/** result = AᵀB, where entry (p, j) of B is at p·down + j·across. */
function timesTransposed(
  { count, start, column, value }: AffineRows,
  B: Float64Array,
  down: number,
  across: number,
  { cols, data }: Matrix,
): void {
  data.fill(0);
  for (let p = 0; p < count; p++) {
    for (let e = start[p]; e < start[p + 1]; e++) {
      const factor = value[e];
      const first = column[e] * cols;
      for (let j = 0, from = p * down; j < cols; j++, from += across)
        data[first + j] += factor * B[from];
    }
  }
}

/** A very large product is only pulled a little: it blocks no step. */
function pull(product: number, low: number, high: number): number {
  return product < low ? low - product : Math.max(-high, Math.min(0, high - product));
}

class DiagonalTile implements Linearised {
  private readonly start: number;
  private readonly end: number;

  constructor(
    private readonly tile: Tile,
    private readonly X: Float64Array,
    private readonly Z: Float64Array,
  ) {
    this.start = tile.offset;
    this.end = tile.offset + tile.length;
  }

  schur(): Matrix {
    const { A, rows, work } = this.tile;
    const [weighted] = work;
    for (let p = 0, e = 0; p < A.rows; p++) {
      const weight = Math.sqrt(this.X[this.start + rows[p]] / this.Z[this.start + rows[p]]);
      for (let k = 0; k < A.cols; k++, e++) weighted.data[e] = weight * A.data[e];
    }
    return transposeTimes(weighted);
  }

  addInverse(target: Float64Array, weight: number): void {
    for (let i = this.start; i < this.end; i++) target[i] += weight / this.Z[i];
  }

  subtractProduct(target: Float64Array, U: Float64Array, V: Float64Array): void {
    for (let i = this.start; i < this.end; i++) target[i] -= (U[i] * V[i]) / this.Z[i];
  }

  recentre(
    target: Float64Array,
    X: Float64Array,
    Z: Float64Array,
    low: number,
    high: number,
  ): void {
    for (let i = this.start; i < this.end; i++)
      target[i] += pull(X[i] * Z[i], low, high) / this.Z[i];
  }

  steepness(side: "X" | "Z", direction: Float64Array): number {
    const point = this[side];
    let most = 0;
    for (let i = this.start; i < this.end; i++) most = Math.max(most, -direction[i] / point[i]);
    return most;
  }
}

class MatrixTile implements Linearised {
  private readonly inverse: Matrix;

  /** `whiteners` are the inverses of the Cholesky factors. */
  constructor(
    private readonly tile: Tile,
    private readonly X: Float64Array,
    private readonly rootZ: Matrix,
    private readonly whiteners: Record<"X" | "Z", Matrix>,
  ) {
    this.inverse = transposeTimes(whiteners.Z);
  }

  schur(): Matrix {
    const { order: n, rows, cols, A, sparse, work } = this.tile;
    const [X, W] = [entriesOf(this.tile, this.X).data, this.inverse.data];
    const count = rows.length;
    const [kernel, half, result] = work;
    for (let p = 0; p < count; p++) {
      const i = rows[p] * n;
      const j = cols[p] * n;
      for (let q = 0; q <= p; q++) {
        const k = rows[q];
        const l = cols[q];
        const total =
          X[i + k] * W[j + l] + X[i + l] * W[j + k] + X[j + k] * W[i + l] + X[j + l] * W[i + k];
        const entry = total * (i === j ? 0.5 : 1) * (k === l ? 0.5 : 1);
        kernel.data[p * count + q] = kernel.data[q * count + p] = entry;
      }
    }
    if (sparse.value.length > SPARSE_SHARE * A.data.length)
      return transposeTimes(A, multiply(kernel, A));
    timesTransposed(sparse, kernel.data, count, 1, half);
    timesTransposed(sparse, half.data, 1, count, result);
    return result;
  }

  addInverse(target: Float64Array, weight: number): void {
    const { data } = entriesOf(this.tile, target);
    for (let e = 0; e < data.length; e++) data[e] += weight * this.inverse.data[e];
  }

  subtractProduct(target: Float64Array, U: Float64Array, V: Float64Array): void {
    const { tile } = this;
    const n = tile.order;
    const product = multiply(multiply(entriesOf(tile, U), entriesOf(tile, V)), this.inverse).data;
    const { data } = entriesOf(tile, target);
    for (let i = 0; i < n; i++) {
      for (let j = 0; j < n; j++) data[i * n + j] -= (product[i * n + j] + product[j * n + i]) / 2;
    }
  }

  /** The products are the eigenvalues of XZ, symmetrised in the frame where the iterate's Z is I. */
  recentre(
    target: Float64Array,
    X: Float64Array,
    Z: Float64Array,
    low: number,
    high: number,
  ): void {
    const { tile, whiteners, rootZ } = this;
    const product = multiply(entriesOf(tile, X), entriesOf(tile, Z));
    const seen = timesTranspose(transposeTimes(rootZ, product), whiteners.Z);
    const { values, vectors } = symmetricEigen(symmetrise(seen));
    const axes = multiply(vectors, whiteners.Z);
    const change = transposeTimes(
      axes,
      scaleRows(
        axes,
        values.map((value) => pull(value, low, high)),
      ),
    );
    const { data } = entriesOf(tile, target);
    symmetrise(change).data.forEach((value, e) => (data[e] += value));
  }

  steepness(side: "X" | "Z", direction: Float64Array): number {
    const whitener = this.whiteners[side];
    const seen = timesTranspose(multiply(whitener, entriesOf(this.tile, direction)), whitener);
    return -symmetricEigen(seen).values[0];
  }
}
