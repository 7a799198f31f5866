import { invalidInput } from "../core/errors.js";
import { FLAT } from "../core/tolerances.js";
import { cholesky, timesTranspose, solveCholesky, symmetricEigen } from "./lapack.js";
import {
  at,
  largest,
  type Matrix,
  range,
  rowNorms,
  scaleColumns,
  scaleRows,
  selectRows,
  tabulate,
} from "./matrix.js";
import { RowSpace } from "./row-space.js";

/** Typed or printed matrices are symmetric and semidefinite only to their last digits. */
const FORGIVEN = 1e-8;

/** A semidefinite matrix as axesᵀ·axes. */
export interface ShapeRoot {
  axes: Matrix;
  /** inverse·axesᵀ = I */
  inverse: Matrix;
  /** Rows that are orthogonal to the axes. */
  normals: Matrix;
  /** The relative error that rounding may leave in the axes. */
  noise: number;
}

/** Works on the correlation matrix, so that the coordinates' units do not matter. */
export function shapeRoot(shape: Matrix, place: string): ShapeRoot {
  const K = shape.rows;
  const units = Float64Array.from(range(K), (k) => Math.sqrt(Math.abs(at(shape, k, k))) || 1);
  const correlation = tabulate(K, K, (i, j) => {
    const [upper, lower] = [at(shape, i, j), at(shape, j, i)];
    if (Math.abs(upper - lower) > FORGIVEN * units[i] * units[j]) {
      throw invalidInput(`${place} is not symmetric: [${i}][${j}] is ${upper}, not ${lower}.`);
    }
    return (upper + lower) / 2 / units[i] / units[j];
  });
  const { values, vectors } = symmetricEigen(correlation);
  const top = largest(values, 0);
  if (values[0] < -FORGIVEN * top) {
    throw invalidInput(`${place} is not positive semidefinite: it has a negative eigenvalue.`);
  }
  const zero = Math.min(FLAT, 8 * K * Number.EPSILON) * top;
  const flatCount = values.filter((value) => value <= zero).length;
  const lengths = values.slice(flatCount).map(Math.sqrt);
  const solid = selectRows(vectors, range(K).slice(flatCount));
  const perUnit = units.map((unit) => 1 / unit);
  const shortness = lengths.map((length) => 1 / length);
  return {
    axes: scaleColumns(scaleRows(solid, lengths), units),
    inverse: scaleColumns(scaleRows(solid, shortness), perUnit),
    normals: scaleColumns(selectRows(vectors, range(flatCount)), perUnit),
    noise: Math.min(0.5, (4 + Math.sqrt(K)) * Number.EPSILON * top * largest(shortness, 0) ** 2),
  };
}

/** For independent rows: inverse·axesᵀ = I, and the normals are orthonormal. */
export function invertAxes(axes: Matrix, place: string): Pick<ShapeRoot, "inverse" | "normals"> {
  const shortness = rowNorms(axes).map((length) => 1 / (length || 1));
  const unit = scaleRows(axes, shortness);
  const space = new RowSpace(unit);
  const root = cholesky(timesTranspose(unit));
  if (!root || space.rank < axes.rows) throw invalidInput(`${place} has dependent rows.`);
  return { inverse: scaleRows(solveCholesky(root, unit), shortness), normals: space.outside };
}
