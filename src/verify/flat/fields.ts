// The fields of a flat ellipsoid must all describe {center + axesᵀu : ‖u‖ ≤ 1}.

import type { PackedEllipsoid } from "../../ellipsoid/packed.js";
import {
  addVectors,
  applyMagnitudes,
  at,
  diagonalMatrix,
  type Matrix,
  maxAbs,
  norm,
  range,
  row,
  rowNorms,
  selectRows,
  tabulate,
  transpose,
} from "../../linalg/matrix.js";
import type { Checker } from "../checker.js";
import { isSymmetric, MARGIN_ROUNDINGS, SHAPE_EXCESS } from "../ellipsoid.js";
import { demand, demandProven } from "../refusal.js";
import { boundLogDeterminant, demandRadius } from "../size.js";

/** A stated thickness has room for the way another machine rounds, and so may pass the limit. */
const STATED_LIMITS = 4;
/** Below this, a diagonal entry of `shape` is padding against underflow. */
const LEAST_VARIANCE = 1e-300;

/** Also proves the axes independent, and with that the rank. */
export async function checkFlatSize(ellipsoid: PackedEllipsoid, checker: Checker): Promise<void> {
  const { rank, radius } = ellipsoid;
  if (rank === 0) return demand(radius === 0, "ellipsoid.radius is not that of the ellipsoid.");
  const columns = transpose(ellipsoid.axes!);
  const { lower, upper } = await boundLogDeterminant(
    rank,
    (math) => math.inner(math.of(columns), math.of(columns)),
    "ellipsoid.axes has dependent rows.",
    checker,
  );
  demandRadius(ellipsoid, { lower: lower / (2 * rank), upper: upper / (2 * rank) });
}

/**
 * The ellipsoid of `shape` holds that of the axes if shape ⪰ axesᵀaxes. Failing that, it does so to
 * within dₖ in each coordinate if shape + diag(d²) ⪰ axesᵀaxes. Returns the d that it needed.
 * An inscribed ellipsoid's shape must be no larger, but for the rounding of its diagonal.
 */
export async function checkFlatShape(
  { center, axes, shape }: Required<Pick<PackedEllipsoid, "center" | "axes" | "shape">>,
  limits: Float64Array,
  inner: boolean,
  checker: Checker,
): Promise<Float64Array> {
  const K = center.length;
  demand(isSymmetric(shape), "ellipsoid.shape is not symmetric.");
  const all = transpose(axes);
  const extents = rowNorms(all);
  const used = range(K).filter((k) => extents[k] > 0 || maxAbs(row(shape, k)) > 0);
  const columns = transpose(selectRows(all, used));
  const own = tabulate(used.length, used.length, (i, j) => at(shape, used[i], used[j]));
  const padding = inner ? 8 * (K + 2) * Number.EPSILON : 0;

  const share = await checker.escalate(
    K * K * axes.rows,
    (math) => {
      const gram = math.inner(math.of(columns), math.of(columns));
      const [larger, smaller] = inner ? [gram, math.of(own)] : [math.of(own), gram];
      const enough = [0, 1e-3, 0.25].find((tried) => {
        const squares = used.map((k) => (tried * limits[k]) ** 2 + padding * extents[k] ** 2);
        return math.exceeds(math.add(larger, math.of(diagonalMatrix(squares)), 1), smaller);
      });
      const side = inner ? "lie inside" : "cover";
      demandProven(enough !== undefined, `ellipsoid.shape does not ${side} ellipsoid.axes.`);
      return enough;
    },
    true,
  );

  // The difference is definite, so its diagonal bounds all of it.
  const excess = SHAPE_EXCESS + MARGIN_ROUNDINGS * relativeRounding(center, axes, extents);
  demand(
    used.every(
      (k) =>
        Math.abs(at(shape, k, k) - extents[k] ** 2) <=
        excess * extents[k] ** 2 + limits[k] ** 2 + LEAST_VARIANCE,
    ),
    "ellipsoid.shape is not that of ellipsoid.axes.",
  );
  const spill = new Float64Array(K);
  // Twice the root leaves room for the rounding of the square, and of the sum that it goes into.
  if (!inner) for (const k of used) spill[k] = 2 * share * limits[k];
  return spill;
}

/** The rounding of the coordinates, in units of the axes. */
function relativeRounding(center: Float64Array, axes: Matrix, extents: Float64Array): number {
  const lengths = rowNorms(axes);
  const terms = applyMagnitudes(axes, addVectors(center.map(Math.abs), extents));
  return Number.EPSILON * norm(terms.map((term, i) => term / lengths[i] / lengths[i]));
}

export function demandThin(
  proven: Float64Array,
  limits: Float64Array,
  stated: Float64Array | undefined,
): void {
  proven.forEach((distance, k) => {
    const measured = `The set may lie ${distance.toPrecision(2)} from the flat ellipsoid in coordinate ${k}`;
    demand(distance <= limits[k], `${measured}, which is more than rounding.`);
    if (!stated) return;
    demand(distance <= stated[k], `${measured}, which is more than ellipsoid.thickness.`);
    demand(
      stated[k] <= STATED_LIMITS * limits[k],
      `ellipsoid.thickness[${k}] is more than rounding.`,
    );
  });
}
