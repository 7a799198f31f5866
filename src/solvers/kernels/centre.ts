import { type Context, secondsLeft, throwIfAborted, timeoutError } from "../../core/context.js";
import type { Matrix } from "../../linalg/matrix.js";
import { runKernel } from "../../runtime/run-kernel.js";

declare module "../../runtime/routines.js" {
  interface Routines {
    centre(input: { S: Matrix; t: Float64Array }): Centre & { found: boolean };
  }
}

/** With x = origin + basis·v, the polytope is rows·v ≤ 1, rowsᵀrows = I and v = 0 is central. */
export interface Centre {
  origin: Float64Array;
  basis: Matrix;
  rows: Matrix;
  /** t − S·origin */
  slacks: Float64Array;
}

/** Nothing when S x ≤ t looks empty, flat or unbounded. */
export async function findCentre(
  { S, t }: { S: Matrix; t: Float64Array },
  context: Context,
): Promise<Centre | undefined> {
  const work = 15 * S.rows * (S.cols + 5) ** 2;
  const result = await runKernel("centre", { S, t }, work, context);
  if (result.found) return result;
  throwIfAborted(context);
  if (secondsLeft(context) <= 0) throw timeoutError(context);
  return undefined;
}
