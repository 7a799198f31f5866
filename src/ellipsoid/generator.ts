// Between an ellipsoid's stored forms and {center + generator·u : ‖u‖ ≤ 1}.

import { invalidInput, LoewnerError } from "../core/errors.js";
import { cholesky, jacobiSvd, multiply, timesTranspose, solveCholesky } from "../linalg/lapack.js";
import {
  addVectors,
  apply,
  dot,
  fromRows,
  identity,
  type Matrix,
  rowNorms,
  scale,
  scaleRows,
  transpose,
} from "../linalg/matrix.js";
import { spanOf } from "../linalg/span.js";
import { DEPENDENT, roundingMargin } from "../core/tolerances.js";
import { type EllipsoidData, unpack } from "./packed.js";
import { roundToDoubles } from "./to-doubles.js";

/** `magnitudes` are the sizes of the numbers that each row of the generator came from. */
export function fromGenerator(
  origin: Float64Array,
  generator: Matrix,
  magnitudes: Float64Array = rowNorms(generator),
): EllipsoidData {
  if (origin.length === 0) throw invalidInput("An ellipsoid needs at least one coordinate.");
  const { basis, inverse, noise } = spanOf(transpose(generator), magnitudes);
  const factor = cholesky(timesTranspose(multiply(inverse, generator)))!;
  const center = new Float64Array(basis.cols);
  return unpack(
    roundToDoubles({ origin, basis }, { center, factor }, roundingMargin(basis.cols) / 100 + noise),
  );
}

/** ‖Ax + b‖ ≤ 1 for any A with independent columns. */
export function solveForm(A: Matrix, b: Float64Array): { center: Float64Array; generator: Matrix } {
  const columns = transpose(A);
  const units = rowNorms(columns).map((length) => 1 / (length || 1));
  const { left, values, right } =
    A.rows >= A.cols ? jacobiSvd(scaleRows(columns, units)) : { values: [0] };
  if (!left || !right || !(values[A.cols - 1] > DEPENDENT / 1e3)) {
    throw invalidInput("A is singular, so ‖Ax + b‖ ≤ 1 is a cylinder and not an ellipsoid.");
  }
  const generator = scaleRows(
    transpose(
      scaleRows(
        left,
        Array.from(values, (value) => 1 / value),
      ),
    ),
    units,
  );
  const center = apply(generator, apply(right, b)).map((value) => -value);
  if (A.rows === A.cols) return { center, generator };
  const residual = addVectors(apply(A, center), b);
  const room = 1 - dot(residual, residual);
  if (room < 0) throw new LoewnerError("EMPTY_SET", "No point satisfies ‖Ax + b‖ ≤ 1.");
  return { center, generator: scale(generator, Math.sqrt(room)) };
}

export function generatorOf({ dimension, A, axes }: EllipsoidData): Matrix {
  if (!A) return transpose(fromRows(axes ?? [], dimension));
  const root = cholesky(fromRows(A));
  if (!root) throw invalidInput("The ellipsoid's A is not positive definite.");
  return solveCholesky(root, identity(dimension));
}
