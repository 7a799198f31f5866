import type { Context } from "../../core/context.js";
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

/** Nothing when S x ≤ t looks empty, flat or unbounded. No answer exists without it, so only an abort stops it. */
export async function findCentre(
  { S, t }: { S: Matrix; t: Float64Array },
  context: Context,
): Promise<Centre | undefined> {
  const work = 15 * S.rows * (S.cols + 5) ** 2;
  const untimed = { deadline: Infinity, threads: context.threads, signal: context.signal };
  const result = await runKernel("centre", { S, t }, work, untimed);
  return result.found ? result : undefined;
}
