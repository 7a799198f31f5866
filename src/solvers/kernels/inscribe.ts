import type { Context } from "../../core/context.js";
import type { Matrix } from "../../linalg/matrix.js";
import { runKernel } from "../../runtime/run-kernel.js";

declare module "../../runtime/routines.js" {
  interface Routines {
    inscribePolytope(input: { S: Matrix; tolerance: number }): InscribedEllipsoid;
  }
}

/** The ellipsoid {center + factor·u : ‖u‖ ≤ 1} and the multipliers that bound its optimum. */
interface InscribedEllipsoid {
  center: Float64Array;
  /** Upper triangular, and scaled so that ‖factorᵀSⱼ‖ + Sⱼ·center ≤ 1 up to rounding. */
  factor: Matrix;
  rho: Float64Array;
  /** ‖Λⱼ‖ = ρⱼ up to rounding, so the slacks s of any point satisfy ‖Σ Λⱼsⱼ‖ ≤ Σ ρⱼsⱼ. */
  Lambda: Matrix;
  /** No inscribed ellipsoid is larger, and that outer one is at most K times as large. */
  upperRadius: number;
  converged: boolean;
}

/**
 * The largest ellipsoid in the bounded polytope S v ≤ 1, whose analytic centre is the origin. The
 * tolerance is relative, on the radius.
 */
export function inscribePolytope(
  input: { S: Matrix; tolerance: number },
  context: Context,
): Promise<InscribedEllipsoid> {
  const { rows, cols } = input.S;
  const working = Math.min(rows, 100 + 12 * cols);
  const work = 5 * working ** 2 * (working + 10 * cols) + 50 * rows * (cols + 4) ** 2;
  return runKernel("inscribePolytope", input, work, context);
}
