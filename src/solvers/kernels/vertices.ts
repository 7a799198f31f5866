// Each routine takes a bounded, full-dimensional polytope S v ≤ 1 that is near the unit ball.

import { type Context, timeoutError } from "../../core/context.js";
import type { Matrix } from "../../linalg/matrix.js";
import { runKernel } from "../../runtime/run-kernel.js";
import { kernelMemory } from "./memory.js";
import type { WeightedEllipsoid } from "./points.js";

declare module "../../runtime/routines.js" {
  interface Routines {
    encloseVertices(input: { S: Matrix; tolerance: number; memoryBytes: number }): VertexEnclosure;
    reachOfVertices(input: { S: Matrix; map: Matrix; memoryBytes: number }): VertexReach;
    listVertices(input: { S: Matrix; limit: number; memoryBytes: number }): VertexList;
    boundFromVertices(input: { S: Matrix; tolerance: number; seed?: number }): VertexBound;
    maximiseLinear(input: { S: Matrix; directions: Matrix }): LinearOptima;
  }
}

/** The ellipsoid contains the points, which lie in the polytope up to rounding and span it. */
export interface VertexBound extends WeightedEllipsoid {
  points: Matrix;
}

/**
 * When it is complete, the hull of the vertices that it found is proven to contain
 * {v : S v ≤ level}, whatever the rounding (native/vertices/surface.h).
 */
export interface Enumeration {
  complete: boolean;
  /** Neither time nor memory ran out, but the polytope is unbounded or rounding defeated it. */
  failed: boolean;
  vertexCount: number;
  /** Just below 1. */
  level: number;
  /** No coordinate of a vertex is larger. */
  extent: number;
}

/** Only when it is complete does the ellipsoid contain the polytope. */
interface VertexEnclosure extends VertexBound, Enumeration {
  /** Each vertex has ‖Mᵢ·[v; 1]‖ ≤ reaches[i] for some i. The Mᵢ, of K rows each, are stacked. */
  maps: Matrix;
  reaches: Float64Array;
}

interface VertexList extends Enumeration {
  /** No rows unless it is complete. */
  vertices: Matrix;
}

interface VertexReach extends Enumeration {
  /** At least ‖map·[v; 1]‖ at every vertex. */
  reach: number;
}

/** What a solve proved of a body's vertices, which spares its check a second enumeration. */
export interface Enumerated extends Pick<VertexEnclosure, "level" | "extent" | "maps" | "reaches"> {
  S: Matrix;
  /** The caller's row that each row of S stands for. */
  rowIndex: number[];
}

/** A row for each direction. */
export interface LinearOptima {
  points: Matrix;
  /** Nonnegative weights under which the rows of S add up to the direction. */
  multipliers: Matrix;
}

function withMemory<Input extends object>(
  input: Input & { memoryBytes?: number },
): Input & { memoryBytes: number } {
  return { ...input, memoryBytes: input.memoryBytes ?? kernelMemory() };
}

/** The operations in one pivot. */
function pivotWork({ rows, cols }: Matrix): number {
  return 1000 + 4 * (cols + 2) * (rows + cols);
}

function ascentWork(S: Matrix): number {
  return 100 * S.cols ** 2 * pivotWork(S);
}

/** A guess from random polytopes, whose vertices grow by a factor with each dimension. */
export function likelyVertices({ rows, cols }: Matrix): number {
  return rows * Math.min(rows / cols, 2.5) ** (cols - 2);
}

/** The smallest ellipsoid around the polytope, proven by a look at every vertex. */
export function encloseVertices(
  input: { S: Matrix; tolerance: number; memoryBytes?: number },
  context: Context,
): Promise<VertexEnclosure> {
  const work = ascentWork(input.S) + likelyVertices(input.S) * pivotWork(input.S);
  return runKernel("encloseVertices", withMemory(input), work, context);
}

/** How far the map takes any vertex. It keeps none of them. */
export function reachOfVertices(
  input: { S: Matrix; map: Matrix },
  context: Context,
): Promise<VertexReach> {
  const work = likelyVertices(input.S) * pivotWork(input.S);
  return runKernel("reachOfVertices", withMemory(input), work, context);
}

/** The distinct vertices, unless there are more than `limit` or they take too long to find. */
export function listVertices(
  input: { S: Matrix; limit: number; memoryBytes?: number },
  context: Context,
): Promise<VertexList> {
  const work = Math.min(likelyVertices(input.S), 4 * input.limit) * pivotWork(input.S);
  return runKernel("listVertices", withMemory(input), work, context);
}

/**
 * A lower bound on the radius of any ellipsoid around the polytope, from far vertices. When time is
 * short, some of the points are boundary points that are not vertices.
 */
export function boundFromVertices(
  input: { S: Matrix; tolerance: number; seed?: number },
  context: Context,
): Promise<VertexBound> {
  return runKernel("boundFromVertices", input, ascentWork(input.S), context);
}

/** A farthest vertex along each row of `directions`. Quickest when neighbouring rows are alike. */
export async function maximiseLinear(
  input: { S: Matrix; directions: Matrix },
  context: Context,
): Promise<LinearOptima> {
  const work = 3 * input.directions.rows * input.S.cols * pivotWork(input.S);
  const result = await runKernel("maximiseLinear", input, work, context);
  if (result.points.rows < input.directions.rows) throw timeoutError(context);
  return result;
}
