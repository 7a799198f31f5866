import { LoewnerError } from "../core/errors.js";
import { FLAT } from "../core/tolerances.js";
import { cholesky, transposeTimes, multiply, timesTranspose, solveLower } from "./lapack.js";
import {
  applyMagnitudes,
  at,
  diagonalMatrix,
  type Matrix,
  norm,
  range,
  rowNorms,
  scale,
  scaleColumns,
  scaleRows,
  transpose,
} from "./matrix.js";
import { RowSpace } from "./row-space.js";

/** If whitening magnifies a coordinate more, a Gram matrix no longer tells thin from flat. */
const LARGEST_GROWTH = 1e5;

/** Units stay between this and its reciprocal, which leaves their sums room below overflow. */
const SMALLEST_UNIT = 1e-280;

export interface Span {
  /** Columns that span the vectors. */
  basis: Matrix;
  /** A left inverse of `basis`, under which the vectors' mean outer product is the identity. */
  inverse: Matrix;
  /** How far rounding may move a vector's coordinates. */
  noise: number;
}

/** The span of the rows of `vectors`, whose k-th entries came from numbers up to `magnitudes[k]`. */
export function spanOf(vectors: Matrix, magnitudes: Float64Array): Span {
  if (!magnitudes.every((magnitude) => magnitude < 1 / SMALLEST_UNIT)) {
    throw new LoewnerError("UNSUPPORTED", "The set's coordinates overflow. Change the units.");
  }
  const units = magnitudes.map((magnitude) => Math.max(magnitude || 1, SMALLEST_UNIT));
  // A coordinate that is always zero must stay so, whatever rounding leaves in it.
  const backUnits = units.map((unit, k) => (magnitudes[k] === 0 ? 0 : unit));
  const perUnit = units.map((unit) => 1 / unit);
  const flat = FLAT * Math.sqrt(units.length);
  let basis = diagonalMatrix(backUnits);
  let inverse = diagonalMatrix(perUnit);
  let root = safeRoot(scaleRows(scaleColumns(meanOuterProduct(vectors), perUnit), perUnit), flat);
  if (!root) {
    const scaled = scaleColumns(vectors, perUnit);
    const { inside, extents } = new RowSpace(scaled, flat);
    const whiten = scaleRows(
      inside,
      extents.map((extent) => 1 / extent),
    );
    basis = scaleRows(transpose(scaleRows(inside, extents)), backUnits);
    inverse = scaleColumns(whiten, perUnit);
    root = cholesky(meanOuterProduct(timesTranspose(scaled, whiten)));
  }
  if (root) {
    basis = multiply(basis, root);
    inverse = solveLower(root, inverse);
  }
  return { basis, inverse, noise: Number.EPSILON * norm(applyMagnitudes(inverse, magnitudes)) };
}

function meanOuterProduct(vectors: Matrix): Matrix {
  return scale(transposeTimes(vectors), 1 / Math.max(1, vectors.rows));
}

/** The Cholesky factor of a Gram matrix that is plainly of full rank. */
function safeRoot(gram: Matrix, flat: number): Matrix | undefined {
  const root = cholesky(gram);
  if (!root) return undefined;
  const lengths = range(root.rows).map((k) => Math.sqrt(at(gram, k, k)));
  // Small pivots compound, so that rounding can pass for a later one. The inverse's rows show it.
  const growths = rowNorms(solveLower(root, diagonalMatrix(lengths)));
  const isSafe = (k: number): boolean => growths[k] < LARGEST_GROWTH && at(root, k, k) > 1e3 * flat;
  return range(root.rows).every(isSafe) ? root : undefined;
}
