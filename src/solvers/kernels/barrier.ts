// Points of intersections of halfspaces and ellipsoids.

import { type Context, timeoutError, untimed } from "../../core/context.js";
import type { Region } from "../../forms/region.js";
import { appendColumn, type Matrix, stackRows } from "../../linalg/matrix.js";
import { runKernel } from "../../runtime/run-kernel.js";

declare module "../../runtime/routines.js" {
  interface Routines {
    ballsInterior(input: PackedRegion): {
      verdict: "found" | "empty" | "touching";
      point: Float64Array;
    };
    ballsCentre(input: PackedRegion & { start: Float64Array }): {
      point?: Float64Array;
      root?: Matrix;
    };
    ballsExtremes(input: PackedRegion & { directions: Matrix }): { points: Matrix };
  }
}

/** The balls' [Q q] are stacked, and `heights` says how many rows each has. */
interface PackedRegion {
  rows: Matrix;
  balls: Matrix;
  heights: Int32Array;
}

function pack({ rows, balls }: Region): PackedRegion {
  return {
    rows,
    balls: stackRows(balls.map(({ Q, q }) => appendColumn(Q, q))),
    heights: Int32Array.from(balls, ({ Q }) => Q.rows),
  };
}

function pathWork({ rows, balls }: Region): number {
  const height = balls.reduce((total, { Q }) => total + Q.rows, rows.rows);
  return 50 * height * (rows.cols + 10) ** 2;
}

/** For bounded rows with the origin inside them. */
export function findInterior(
  region: Region,
  context: Context,
): Promise<{ verdict: "found" | "empty" | "touching"; point: Float64Array }> {
  return runKernel("ballsInterior", pack(region), pathWork(region), untimed(context));
}

/** The analytic centre, and the Cholesky factor of the barrier's Hessian there, unless that breaks down. */
export function centreOfRegion(
  region: Region,
  start: Float64Array,
  context: Context,
): Promise<{ point?: Float64Array; root?: Matrix }> {
  return runKernel("ballsCentre", { ...pack(region), start }, pathWork(region), untimed(context));
}

/** For a region around the origin: a point inside that is nearly farthest along each unit row. */
export async function farthestAlong(
  region: Region,
  directions: Matrix,
  context: Context,
): Promise<{ points: Matrix }> {
  const work = directions.rows * pathWork(region);
  const found = await runKernel("ballsExtremes", { ...pack(region), directions }, work, context);
  if (found.points.rows < directions.rows) throw timeoutError(context);
  return found;
}
