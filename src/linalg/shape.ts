import { invalidInput, type LoewnerError } from "../core/errors.js";
import { FLAT } from "../core/tolerances.js";
import { solveLowerTransposed, symmetricEigen, timesTranspose } from "./lapack.js";
import {
  at,
  largest,
  type Matrix,
  range,
  rowNorms,
  scaleRows,
  selectRows,
  stackRows,
  tabulate,
  transpose,
  zeros,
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
  const extents = Float64Array.from(range(K), (k) => Math.sqrt(Math.abs(at(shape, k, k))));
  const scales = extents.map((extent) => extent || 1);
  const whole = tabulate(K, K, (i, j) => {
    const [upper, lower] = [at(shape, i, j), at(shape, j, i)];
    if (Math.abs(upper - lower) > FORGIVEN * scales[i] * scales[j]) {
      throw invalidInput(`${place} is not symmetric: [${i}][${j}] is ${upper}, not ${lower}.`);
    }
    const entry = (upper + lower) / 2 / scales[i] / scales[j];
    if (!(extents[i] > 0) && Math.abs(entry) > FORGIVEN) throw notSemidefinite(place);
    return entry;
  });
  const units = new Units(extents);
  const { moving } = units;
  const correlation = tabulate(moving.length, moving.length, (i, j) =>
    at(whole, moving[i], moving[j]),
  );
  const { values, vectors } = symmetricEigen(correlation);
  const top = largest(values, 0);
  if (values[0] < -FORGIVEN * top) throw notSemidefinite(place);
  const zero = Math.min(FLAT, 8 * K * Number.EPSILON) * top;
  const flatCount = values.filter((value) => value <= zero).length;
  const lengths = values.slice(flatCount).map(Math.sqrt);
  const solid = selectRows(vectors, range(moving.length).slice(flatCount));
  const shortness = lengths.map((length) => 1 / length);
  return {
    axes: units.widen(scaleRows(solid, lengths), units.sizes),
    inverse: units.widen(scaleRows(solid, shortness), units.inverses),
    normals: units.normals(selectRows(vectors, range(flatCount))),
    noise: Math.min(0.5, (4 + Math.sqrt(K)) * Number.EPSILON * top * largest(shortness, 0) ** 2),
  };
}

function notSemidefinite(place: string): LoewnerError {
  return invalidInput(`${place} is not positive semidefinite: it has a negative eigenvalue.`);
}

/** For independent rows, whatever the coordinates' units. */
export function invertAxes(axes: Matrix, place: string): Pick<ShapeRoot, "inverse" | "normals"> {
  const columns = transpose(axes);
  const units = new Units(rowNorms(columns));
  const scaled = transpose(scaleRows(selectRows(columns, units.moving), units.inverses));
  const shortness = rowNorms(scaled).map((length) => 1 / (length || 1));
  const unit = scaleRows(scaled, shortness);
  const { rank, pivots, inside, outside } = new RowSpace(unit);
  if (rank < axes.rows) throw invalidInput(`${place} has dependent rows.`);
  // In the order of the pivots, unit = L·inside for a triangular L, and the inverse is L⁻ᵀ·inside.
  const ordered = solveLowerTransposed(timesTranspose(selectRows(unit, pivots), inside), inside);
  const inverse = selectRows(
    ordered,
    range(rank).map((i) => pivots.indexOf(i)),
  );
  return {
    inverse: units.widen(scaleRows(inverse, shortness), units.inverses),
    normals: units.normals(outside),
  };
}

/** The coordinates that an ellipsoid moves, each in units of its extent. The others stay exact. */
class Units {
  readonly moving: number[];
  readonly sizes: number[];
  readonly inverses: number[];

  constructor(private readonly extents: Float64Array) {
    this.moving = range(extents.length).filter((k) => extents[k] > 0);
    this.sizes = this.moving.map((k) => extents[k]);
    this.inverses = this.sizes.map((size) => 1 / size);
  }

  /** From the moving coordinates to all, with each column times its factor. */
  widen(A: Matrix, factors: number[]): Matrix {
    const result = zeros(A.rows, this.extents.length);
    for (let i = 0; i < A.rows; i++) {
      this.moving.forEach((k, j) => (result.data[i * result.cols + k] = at(A, i, j) * factors[j]));
    }
    return result;
  }

  /** These rows in the caller's units, and one for each coordinate that does not move. */
  normals(across: Matrix): Matrix {
    const K = this.extents.length;
    const fixed = range(K).filter((k) => !(this.extents[k] > 0));
    const alone = tabulate(fixed.length, K, (i, k) => +(k === fixed[i]));
    return stackRows([this.widen(across, this.inverses), alone]);
  }
}
