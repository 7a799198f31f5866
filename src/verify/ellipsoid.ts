// The result's fields must all describe an ellipsoid that is at least as large as the proven one.

import { logVolumeOf, type PackedEllipsoid } from "../ellipsoid/to-doubles.js";
import { cholesky, logDetCholesky, timesTranspose, solveCholesky } from "../linalg/lapack.js";
import {
  appendColumn,
  applyMagnitudes,
  asColumn,
  at,
  identity,
  largest,
  type Matrix,
  maxAbs,
  norm,
  range,
  rowNorms,
  scale,
} from "../linalg/matrix.js";
import { invertAxes } from "../linalg/shape.js";
import { type Arithmetic, type Sized, symmetricPart } from "./arithmetic.js";
import { DOUBLE_DOUBLES as DOUBLES } from "./interval.js";
import { demand } from "./refusal.js";
import type { Target } from "./system.js";

/** `radius` and `logVolume` are derived in doubles, and may have been printed with fewer digits. */
const REPORTING_ERROR = 1e-7;
/** A flat ellipsoid's `shape` is singular, so it can match its axes only to rounding. */
const FLAT_SHAPE_ERROR = 1e-12;

export interface CheckedEllipsoid {
  target: Target;
  /** The ellipsoid is {center + generator·u}. */
  generator: Matrix;
  /** Orthonormal rows across a flat one's hull. */
  normals?: Matrix;
}

export function checkSize(ellipsoid: PackedEllipsoid, logVolume: unknown): CheckedEllipsoid {
  const { rank, center, A, b, axes, radius } = ellipsoid;
  let checked: CheckedEllipsoid;
  let logRadius: number;
  if (A && b) {
    const symmetric = range(rank).every((i) => range(i).every((j) => at(A, i, j) === at(A, j, i)));
    const root = symmetric && cholesky(A);
    demand(root, "ellipsoid.A is not symmetric and positive definite.");
    checked = {
      target: { A, b, origin: new Float64Array(rank) },
      generator: solveCholesky(root, identity(rank)),
    };
    logRadius = -logDetCholesky(root) / rank;
  } else {
    const { inverse, normals } = invertAxes(axes!, "ellipsoid.axes");
    checked = {
      target: { A: inverse, b: new Float64Array(rank), origin: center },
      generator: DOUBLES.transpose(axes!),
      normals,
    };
    logRadius = logDetCholesky(cholesky(timesTranspose(axes!))!) / (2 * rank);
  }
  const condition = largest(applyMagnitudes(checked.target.A, rowNorms(checked.generator)), 1);
  const error = REPORTING_ERROR + 4 * Number.EPSILON * condition;
  demand(
    rank === 0 ? radius === 0 : Math.abs(Math.log(radius) - logRadius) <= error,
    "ellipsoid.radius is not that of the ellipsoid.",
  );
  const volumeError = Math.abs(Number(logVolume) - logVolumeOf(rank, radius));
  demand(
    volumeError <= (rank + 1) * REPORTING_ERROR,
    "ellipsoid.logVolume is not that of the ellipsoid.",
  );
  return checked;
}

/** {center + shape^½ u} holds ‖Ax + b‖ ≤ 1 if A·shape·A ≻ (1 + ‖A·center + b‖)². */
export function checkShape<M extends Sized>(
  math: Arithmetic<M>,
  { center, shape, A, b, axes }: PackedEllipsoid,
): void {
  const K = center.length;
  const reason = "ellipsoid.center and ellipsoid.shape do not cover the proven ellipsoid.";
  if (!A || !b) {
    const play = FLAT_SHAPE_ERROR * maxAbs(shape.data) || Number.MIN_VALUE;
    const padded = DOUBLES.add(shape, identity(K), play);
    demand(DOUBLES.exceeds(padded, DOUBLES.inner(axes!, axes!)), reason);
    return;
  }
  const shift = math.multiply(
    math.of(appendColumn(A, b)),
    math.of(asColumn(Float64Array.of(...center, 1))),
  );
  const reach = 1 + 1.000001 * norm(math.approximate(shift).data) + 4 * Number.EPSILON;
  const half = math.transpose(math.multiply(math.of(A), math.of(shape)));
  const whole = math.multiply(math.of(A), half);
  demand(
    math.exceeds(symmetricPart(math, whole), math.of(scale(identity(K), reach * reach))),
    reason,
  );
}
