// Points of intersections of halfspaces and ellipsoids.

import type { Context } from "../../core/context.js";
import { appendColumn, type Matrix, stackRows } from "../../linalg/matrix.js";
import { runKernel } from "../../runtime/run-kernel.js";

/** ‖Q v + q‖ ≤ 1 */
export interface FrameBall {
  Q: Matrix;
  q: Float64Array;
}

/** rows·v ≤ 1 and the balls. */
export interface Region {
  rows: Matrix;
  balls: FrameBall[];
}

/** Each routine ends by itself, and its answer is of no use in part, so only an abort stops it. */
function run<Output>(
  name: string,
  { rows, balls }: Region,
  extra: object,
  paths: number,
  context: Context,
): Promise<Output> {
  const stacked = stackRows(balls.map(({ Q, q }) => appendColumn(Q, q)));
  const heights = Int32Array.from(balls, ({ Q }) => Q.rows);
  const work = 50 * paths * (rows.rows + stacked.rows) * (rows.cols + 10) ** 2;
  const untimed = { deadline: Infinity, threads: context.threads, signal: context.signal };
  return runKernel(name, { rows, balls: stacked, heights, ...extra }, work, untimed);
}

/** For bounded rows with the origin inside them. */
export function findInterior(
  region: Region,
  context: Context,
): Promise<{ verdict: "found" | "empty" | "touching"; point: Float64Array }> {
  return run("ballsInterior", region, {}, 1, context);
}

/** The analytic centre, and the Cholesky factor of the barrier's Hessian there, unless that breaks down. */
export function centreOfRegion(
  region: Region,
  start: Float64Array,
  context: Context,
): Promise<{ point?: Float64Array; root?: Matrix }> {
  return run("ballsCentre", region, { start }, 1, context);
}

/** For a region around the origin: a point inside that is nearly farthest along each unit row. */
export function farthestAlong(
  region: Region,
  directions: Matrix,
  context: Context,
): Promise<{ points: Matrix }> {
  return run("ballsExtremes", region, { directions }, directions.rows, context);
}
