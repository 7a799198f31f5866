// If ‖B y + b‖ ≤ 1 at points with covariance Σ, then tr(BΣBᵀ) ≤ 1, and by the inequality of the
// means det(BΣBᵀ) ≤ r⁻ʳ. So the ellipsoid's radius, det(B)^(−1/r), is at least √r·det(Σ)^(1/2r).

import {
  appendColumn,
  applyTransposed,
  asRow,
  at,
  identity,
  largest,
  type Matrix,
  range,
  rowNorms,
  scaleRows,
  sum,
  zeros,
} from "../../linalg/matrix.js";
import { type Arithmetic, weightedRows } from "../arithmetic.js";
import { type Interval, rearrange, roundUp, rowNormBounds } from "../interval.js";
import { whitening } from "../preconditioners.js";
import { magnitudeSums, repeated } from "./members.js";

/** Each pass gains about seven digits of conditioning. */
const MOST_PASSES = 4;
/** A pass that leaves the moments this near the identity is the last. */
const WHITE_ENOUGH = 1e-12;

export interface Spread {
  radius: number;
  /** The share of it that rounding errors took. */
  loss: number;
}

/**
 * No ellipsoid around the points has a smaller radius. With `axes`, that is the radius of its
 * projection on their span.
 */
export function provenSpread(
  math: Arithmetic<Interval>,
  points: Interval,
  weights: Float64Array,
  axes: Matrix | undefined,
): Spread {
  // The weights in use are the exact squares of these.
  const heaviest = largest(weights);
  const roots = weights.map((weight) => Math.sqrt(weight / heaviest));
  const mass = roundUp(sum(roots.map((root) => root * root)), roots.length + 1);
  const mean = applyTransposed(
    points,
    roots.map((root) => (root * root) / mass),
  );
  let centred = math.add(points, repeated(asRow(mean), points.rows), -1);

  // The logarithms of the factors of det(Σ).
  const logs: number[] = [];
  if (axes) {
    // By Hadamard's inequality, these coordinates stretch no volume by more than their lengths do.
    const unit = scaleRows(
      axes,
      rowNorms(axes).map((length) => 1 / length),
    );
    centred = math.multiply(centred, math.transpose(unit));
    for (const length of rowNormBounds(unit)) logs.push(-2 * Math.log(length));
  }
  const r = centred.cols;

  // The moments of [y; 1] have the determinant det(Σ)·mass^(r + 1), and a triangular map changes
  // that by the square of its diagonal's product.
  logs.push(-(r + 1) * Math.log(mass));
  let lifted = weightedRows(math, withOnes(math, centred), range(points.rows), roots);
  let moments = math.inner(lifted, lifted);
  for (let pass = 0; pass < MOST_PASSES; pass++) {
    const T = whitening(math.approximate(moments));
    if (!T) return { radius: 0, loss: 1 };
    for (let k = 0; k <= r; k++) logs.push(-2 * Math.log(at(T, k, k)));
    lifted = math.multiply(lifted, T);
    moments = math.inner(lifted, lifted);
    if (largest(defectsOf(math, math.approximate(moments))) < WHITE_ENOUGH * (r + 1)) break;
  }

  // Ostrowski: if the rows of M − I have sums of magnitudes εᵢ < 1, then det(M) ≥ Π (1 − εᵢ).
  const defects = defectsOf(math, moments);
  if (!defects.every((defect) => defect < 1)) return { radius: 0, loss: 1 };
  for (const defect of defects) logs.push(Math.log1p(-defect));
  const rounding = (logs.length + 4) * Number.EPSILON * sum(logs.map(Math.abs));
  const radius = Math.sqrt(r) * Math.exp((sum(logs) - rounding) / (2 * r));
  const isNormal = radius > 1e-300 && radius < Infinity;
  return { radius: isNormal ? radius * (1 - 8 * Number.EPSILON) : 0, loss: sum(defects) / r };
}

function defectsOf(math: Arithmetic<Interval>, moments: Interval): number[] {
  return magnitudeSums(math.add(moments, identity(moments.rows), -1));
}

function withOnes(math: Arithmetic<Interval>, A: Interval): Interval {
  const widened = rearrange(A, (part) => appendColumn(part, new Float64Array(A.rows)));
  return math.add(
    widened,
    appendColumn(zeros(A.rows, A.cols), new Float64Array(A.rows).fill(1)),
    1,
  );
}
