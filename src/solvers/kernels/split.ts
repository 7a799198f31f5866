import type { Context } from "../../core/context.js";
import type { Matrix } from "../../linalg/matrix.js";
import { HEAVY_WORK, runKernel } from "../../runtime/run-kernel.js";

declare module "../../runtime/routines.js" {
  interface Routines {
    splitPolytope(input: {
      S: Matrix;
      goal: number;
      maxLeaves: number;
    }): SplitSolution | { center?: undefined };
  }
}

/** An ellipsoid around the leaves of a tree of cuts, with each leaf's multipliers as in `NewtonSolution`. */
export interface SplitSolution {
  center: Float64Array;
  factor: Matrix;
  /** One row a node. Node 0 is the whole polytope. */
  cuts: Matrix;
  /** A node's first child, which has cut·[v; 1] ≥ 0, or 0 in a leaf. The second child follows it. */
  children: Int32Array;
  leafNodes: Int32Array;
  /** Where each leaf's weights end. */
  leafEnds: Int32Array;
  pairs: Int32Array;
  weights: Float64Array;
  aggregates: Float64Array;
}

/** Cuts S v ≤ 1 ever finer until the radius is down to `goal`. Nothing if no stage ends in time. */
export async function splitPolytope(
  input: { S: Matrix; goal: number; maxLeaves: number },
  context: Context,
): Promise<SplitSolution | undefined> {
  const found = await runKernel("splitPolytope", input, HEAVY_WORK, context);
  return found.center && found;
}
