// A block SDP as small dense tiles: each matrix block, and runs of scalar rows with like variables.

import { requireMemory } from "../../../core/limits.js";
import { type Matrix, range, sum, zeros } from "../../../linalg/matrix.js";
import { buildRows, type AffineRows } from "../../../linalg/affine-rows.js";
import type { BlockSdp } from "../block-sdp.js";

/** X and Z are flat arrays, in which a tile has `length` numbers from `offset` on. */
export interface Tile {
  isDiagonal: boolean;
  order: number;
  offset: number;
  length: number;
  variables: Int32Array;
  /** Entry (rows[p], cols[p]) of Σ yₖFₖ is row p of `A` times the tile's variables. */
  rows: Int32Array;
  cols: Int32Array;
  A: Matrix;
  /** The nonzeros of `A`. */
  sparse: AffineRows;
  /** The variable of each nonzero. */
  sources: Int32Array;
  /** Room for the steps towards its term of the Schur complement, which spares the collector. */
  work: Matrix[];
}

export interface Tiles {
  tiles: Tile[];
  /** F₀, flat. */
  constant: Float64Array;
}

/** A run of scalar rows is stored densely while that takes at most this many times its entries. */
const PADDING = 1.3;

export function cutIntoTiles(problem: BlockSdp): Tiles {
  const { blockSizes, matrix, block, row, col, value } = problem;
  const offsets = [0];
  for (const size of blockSizes) offsets.push(offsets.at(-1)! + (size < 0 ? -size : size * size));
  const constant = new Float64Array(offsets.at(-1)!);
  // The entries with variables, by their flat position.
  const entries = new Array<number[] | undefined>(constant.length).fill(undefined);
  for (let e = 0; e < value.length; e++) {
    const [size, offset] = [blockSizes[block[e]], offsets[block[e]]];
    const position = offset + (size < 0 ? row[e] : row[e] * size + col[e]);
    if (matrix[e] > 0) (entries[position] ??= []).push(e);
    else constant[position] += value[e];
    if (matrix[e] === 0 && row[e] !== col[e]) constant[offset + col[e] * size + row[e]] += value[e];
  }

  const slots = new Int32Array(problem.c.length).fill(-1);
  let stored = 0;
  const tileAt = (offset: number, order: number, isDiagonal: boolean): Tile => {
    const length = isDiagonal ? order : order * order;
    const used = range(length).filter((p) => entries[offset + p]);
    const variables: number[] = [];
    for (const p of used) {
      for (const e of entries[offset + p]!) {
        if (slots[matrix[e] - 1] < 0) slots[matrix[e] - 1] = variables.push(matrix[e] - 1) - 1;
      }
    }
    stored +=
      8 * (variables.length + (isDiagonal ? 0 : used.length)) * (variables.length + used.length);
    requireMemory(2 * stored, "The model", "Use fewer cells or a static rule.");
    const A = zeros(used.length, variables.length);
    used.forEach((p, i) => {
      for (const e of entries[offset + p]!) A.data[i * A.cols + slots[matrix[e] - 1]] += value[e];
    });
    for (const k of variables) slots[k] = -1;
    const sparse = buildRows(A.rows, (line, p) => {
      for (let k = 0; k < A.cols; k++) line.addTerm(k, A.data[p * A.cols + k]);
    });
    const rows = Int32Array.from(used, (p) => (isDiagonal ? p : Math.floor(p / order)));
    const cols = Int32Array.from(used, (p) => (isDiagonal ? p : p % order));
    return {
      isDiagonal,
      order,
      offset,
      length,
      variables: Int32Array.from(variables),
      rows,
      cols,
      A,
      sparse,
      sources: sparse.column.map((k) => variables[k]),
      work: isDiagonal
        ? [zeros(A.rows, A.cols)]
        : [zeros(A.rows, A.rows), zeros(A.cols, A.rows), zeros(A.cols, A.cols)],
    };
  };

  const tiles = Array.from(blockSizes).flatMap((size, b) => {
    if (size > 0) return [tileAt(offsets[b], size, false)];
    const patterns = range(-size).map((i) => entries[offsets[b] + i] ?? []);
    const starts = findRuns(patterns, matrix);
    return starts.map((start, r) =>
      tileAt(offsets[b] + start, (starts[r + 1] ?? -size) - start, true),
    );
  });
  return { tiles, constant };
}

/** Where each run starts. A row that shares few variables with a run would only widen it. */
function findRuns(patterns: number[][], matrix: Int32Array): number[] {
  const starts: number[] = [];
  const runOf: number[] = [];
  let [width, filled] = [0, 0];
  patterns.forEach((pattern, i) => {
    let fresh = 0;
    for (const e of pattern) if (runOf[matrix[e]] !== starts.length) fresh++;
    const dense = (i + 1 - (starts.at(-1) ?? 0)) * (width + fresh);
    const isAlike = 2 * fresh <= Math.max(pattern.length, 2 * pattern.length - 2 * width);
    const shares = fresh < pattern.length || fresh === 0;
    if (
      i === 0 ||
      !shares ||
      !isAlike ||
      dense > PADDING * (filled + pattern.length) + width + fresh
    ) {
      starts.push(i);
      [width, filled, fresh] = [0, 0, pattern.length];
    }
    for (const e of pattern) runOf[matrix[e]] = starts.length;
    width += fresh;
    filled += pattern.length;
  });
  return starts;
}

/** Σ yₖFₖ, flat. */
export function linearPart({ tiles, constant }: Tiles, y: Float64Array): Float64Array {
  const result = new Float64Array(constant.length);
  for (const { isDiagonal, order, offset, rows, cols, sparse, sources } of tiles) {
    const { start, value } = sparse;
    const stride = isDiagonal ? 0 : order;
    for (let p = 0; p < rows.length; p++) {
      let total = 0;
      for (let e = start[p], end = start[p + 1]; e < end; e++) total += value[e] * y[sources[e]];
      result[offset + rows[p] * stride + cols[p]] = total;
      result[offset + cols[p] * stride + rows[p]] = total;
    }
  }
  return result;
}

/** tr(FₖX) − cₖ for each k. */
export function excess({ tiles }: Tiles, X: Float64Array, c: Float64Array): Float64Array {
  const result = new Float64Array(c.length);
  for (let k = 0; k < c.length; k++) result[k] = -c[k];
  for (const { isDiagonal, order, offset, rows, cols, sparse, sources } of tiles) {
    const { start, value } = sparse;
    const stride = isDiagonal ? 0 : order;
    for (let p = 0; p < rows.length; p++) {
      const weight = X[offset + rows[p] * stride + cols[p]] * (rows[p] === cols[p] ? 1 : 2);
      for (let e = start[p], end = start[p + 1]; e < end; e++)
        result[sources[e]] += value[e] * weight;
    }
  }
  return result;
}

export function totalOrder({ tiles }: Tiles): number {
  return sum(tiles.map(({ order }) => order));
}
