import { type Context, secondsLeft, throwIfAborted, timeoutError } from "../../core/context.js";
import type { Matrix } from "../../linalg/matrix.js";
import { runKernel } from "../../runtime/run-kernel.js";
import type { Ball } from "../../sets/normal-form.js";
import type { FrameBall } from "../../forms/region.js";

declare module "../../runtime/routines.js" {
  interface Routines {
    centre(input: { S: Matrix; t: Float64Array }): CentreSearch;
    ballFrame(input: Pick<Ball, "Q" | "q" | "center">): BallFrame | { origin?: undefined };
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

/** A search that fails leaves its last point. */
type CentreSearch = (Centre & { found: true }) | { found: false; origin: Float64Array };

/** With x = origin + basis·v, an ellipsoid is ‖Q v + q‖ ≤ 1, where 2QᵀQ = I and q = 0 but for rounding. */
export interface BallFrame extends FrameBall {
  origin: Float64Array;
  basis: Matrix;
}

/** Less work than this is over before progress could be read, and a set may have thousands of bodies. */
const NOTICEABLE_WORK = 1e8;

/** Nothing when S x ≤ t looks empty, flat or unbounded. */
export async function findCentre(
  polytope: { S: Matrix; t: Float64Array },
  context: Context,
): Promise<Centre | undefined> {
  const result = await seekCentre(polytope, context);
  return result.found ? result : undefined;
}

export async function seekCentre(
  { S, t }: { S: Matrix; t: Float64Array },
  context: Context,
): Promise<CentreSearch> {
  const work = 15 * S.rows * (S.cols + 5) ** 2;
  const result = await runKernel(
    "centre",
    { S, t },
    work,
    work < NOTICEABLE_WORK ? silent(context) : context,
  );
  if (result.found) return result;
  throwIfAborted(context);
  if (secondsLeft(context) <= 0) throw timeoutError(context);
  return result;
}

/** Nothing unless Q is square and well conditioned. */
export async function findBallFrame(
  { Q, q, center }: Ball,
  context: Context,
): Promise<BallFrame | undefined> {
  if (Q.rows !== Q.cols) return undefined;
  const frame = await runKernel("ballFrame", { Q, q, center }, 3 * Q.cols ** 3, silent(context));
  return frame.origin && frame;
}

function silent(context: Context): Context {
  return context.onProgress ? { ...context, onProgress: undefined } : context;
}
