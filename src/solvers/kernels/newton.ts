import type { Context } from "../../core/context.js";
import type { Matrix } from "../../linalg/matrix.js";
import { runKernel } from "../../runtime/run-kernel.js";
import { kernelMemory } from "./memory.js";

declare module "../../runtime/routines.js" {
  interface Routines {
    newton(input: {
      S: Matrix;
      tolerance: number;
      memoryBytes: number;
      /** Scales the work allowed to Newton's method before sweeps take over. The default is 1. */
      newtonShare?: number;
    }): NewtonSolution;
  }
}

/**
 * With sᵢ = 1 − Sᵢv, the sum of weightₚ·sᵢsⱼ over the pairs and aggregate·sᵢsⱼ over all i ≠ j equals
 * 1 − ‖factor⁻¹(v − center)‖².
 */
export interface NewtonSolution {
  center: Float64Array;
  factor: Matrix;
  /** i and j in turn. */
  pairs: Int32Array;
  weights: Float64Array;
  aggregate: number;
  /** Proven, relative, on the radius. */
  gap: number;
}

/** Theorem 2 for the bounded polytope S v ≤ 1, whose analytic centre is near the origin. */
export function solveNewton(
  S: Matrix,
  tolerance: number,
  context: Context,
): Promise<NewtonSolution> {
  const work = 8 * S.rows * (S.cols + 5) * (S.rows + S.cols + 5);
  const memoryBytes = kernelMemory();
  return runKernel("newton", { S, tolerance, memoryBytes }, work, context);
}
