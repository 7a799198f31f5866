import type { Context } from "../../core/context.js";
import type { Matrix } from "../../linalg/matrix.js";
import { runKernel } from "../../runtime/run-kernel.js";

declare module "../../runtime/routines.js" {
  interface Routines {
    enclosePoints(input: { points: Matrix; tolerance: number }): PointEnclosure;
  }
}

/** The ellipsoid {center + factor·u : ‖u‖ ≤ 1} with the weights that bound its optimum. */
export interface WeightedEllipsoid {
  center: Float64Array;
  /** Lower triangular. */
  factor: Matrix;
  /** Positive, with sum 1. */
  weights: Float64Array;
  /** √K·det(weighted covariance)^(1/2K): no ellipsoid around the weighted points is smaller. */
  lowerRadius: number;
}

export interface PointEnclosure extends WeightedEllipsoid {
  /** The rows that have weight, in rising order. */
  support: Int32Array;
  converged: boolean;
}

/**
 * The smallest ellipsoid around full-dimensional, roughly centred and whitened points. It contains
 * them all, up to rounding, even when the time runs out. The tolerance is relative, on the radius.
 */
export function enclosePoints(
  input: { points: Matrix; tolerance: number },
  context: Context,
): Promise<PointEnclosure> {
  const { rows, cols } = input.points;
  const support = Math.min(rows, (cols * (cols + 3)) / 2, 12 * cols);
  // A few passes over the points cost less than copying them to another process.
  const work = 4 * rows * (cols + 4) ** 2 + 2 * support ** 3;
  return runKernel("enclosePoints", input, work, context);
}
