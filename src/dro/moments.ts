// The moment ambiguity set, in coordinates θ along the directions in which ξ can vary at all.

import { invalidInput } from "../core/errors.js";
import { jacobiSvd, multiply, timesTranspose, symmetricEigen } from "../linalg/lapack.js";
import {
  add,
  at,
  lift,
  type Matrix,
  maxAbs,
  range,
  scaleColumns,
  scaleRows,
  selectRows,
  symmetrise,
  tabulate,
  transpose,
  zeros,
} from "../linalg/matrix.js";
import { RowSpace } from "../linalg/row-space.js";
import { findBreach, type PreparedSupport, toSupportFrame } from "./support.js";

/** [w; 1] = map·[θ; 1], with E θ = 0 and E θθᵀ ⪯ diag(deviations)². */
export interface Moments {
  map: Matrix;
  deviations: Float64Array;
}

/** Second moments that were printed to ten digits miss symmetry and definiteness by this share. */
export const PRINTED = 1e-9;
/** Subtracting mean·meanᵀ leaves about this share of the second moment in place of a zero. */
const CANCELLED = 8 * Number.EPSILON;
/** A unit direction that leaves the support's hull by less than this lies in it. */
const IN_HULL = 1e-7;

export function prepareMoments(
  support: PreparedSupport,
  mean: Float64Array,
  second: Matrix,
): Moments {
  const breach = findBreach(support, mean);
  if (breach) {
    throw invalidInput(
      `The moments are impossible: ambiguity.mean lies outside the support, failing its ${breach}.`,
    );
  }
  const axes = withinHull(support, covarianceAxes(mean, second));
  const centre = toSupportFrame(support, mean);
  if (axes.rows === 0) {
    return { map: lift(zeros(centre.length, 0), centre), deviations: new Float64Array(0) };
  }
  const { values, right } = jacobiSvd(timesTranspose(axes, support.inverse));
  // The unit of θ is the deviation or the support's width, whichever is less.
  const lengths = values.map((value) => Math.min(value, 1));
  return {
    map: lift(transpose(scaleRows(right, lengths)), centre),
    deviations: values.map((value) => Math.max(value, 1)),
  };
}

/** Independent rows F with FᵀF = second − mean·meanᵀ. */
function covarianceAxes(mean: Float64Array, second: Matrix): Matrix {
  const K = mean.length;
  const sizes = mean.map(
    (value, k) => Math.max(Math.abs(value), Math.abs(at(second, k, k)) ** 0.5) || 1,
  );
  const relative = tabulate(
    K,
    K,
    (i, j) => (at(second, i, j) - mean[i] * mean[j]) / sizes[i] / sizes[j],
  );
  if (!(maxAbs(add(relative, transpose(relative), -1).data) <= PRINTED)) {
    throw invalidInput("ambiguity.secondMoment must be symmetric.");
  }
  const { values, vectors } = symmetricEigen(symmetrise(relative));
  if (values[0] < -PRINTED * K) {
    throw invalidInput(
      "The moments are impossible: ambiguity.secondMoment − mean·meanᵀ is not positive " +
        "semidefinite. secondMoment is E ξξᵀ, the covariance plus mean·meanᵀ.",
    );
  }
  const kept = range(K).filter((k) => values[k] > CANCELLED * K);
  const lengths = kept.map((k) => Math.sqrt(values[k]));
  return scaleColumns(scaleRows(selectRows(vectors, kept), lengths), sizes);
}

/** On a flat support only those combinations of the axes remain that stay in its hull. */
function withinHull({ basis, inverse }: PreparedSupport, axes: Matrix): Matrix {
  if (basis.cols === basis.rows || axes.rows === 0) return axes;
  if (basis.cols === 0) return zeros(0, basis.rows);
  const projected = timesTranspose(timesTranspose(axes, inverse), basis);
  const shrink = range(axes.cols).map((k) => {
    const size = Math.max(...range(axes.rows).map((i) => Math.abs(at(axes, i, k))));
    return 1 / (Math.max(size, maxAbs(range(basis.cols).map((i) => at(basis, k, i)))) || 1);
  });
  const leaving = transpose(scaleColumns(add(axes, projected, -1), shrink));
  const { outside } = new RowSpace(leaving, IN_HULL);
  return outside.rows === 0 ? zeros(0, basis.rows) : multiply(outside, axes);
}
