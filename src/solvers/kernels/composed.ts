import type { Context } from "../../core/context.js";
import { boost, roomOf } from "../../forms/boost.js";
import { type Matrix, scale, sum } from "../../linalg/matrix.js";
import { runKernel } from "../../runtime/run-kernel.js";
import { kernelMemory } from "./memory.js";
import type { Region } from "../../forms/region.js";

declare module "../../runtime/routines.js" {
  interface Routines {
    encloseComposed(
      input: PackedPieces & { tolerance: number; memoryBytes: number; withMoments: number },
    ): ComposedSolution;
  }
}

/** The points linear·v + offset, for v in the product of the bodies with cuts·[v; 1] ≥ 0. */
interface KernelPiece {
  bodies: Region[];
  cuts?: Matrix;
  linear: Matrix;
  offsets: Matrix;
}

/** Every count, and every matrix's entries, in the order in which `pack` meets them. */
interface PackedPieces {
  sizes: Int32Array;
  numbers: Float64Array;
}

/** What a term's two indices mean. Rows and balls are numbered within the piece. */
export const TERM_KINDS = {
  /** Two rows, with one weight. */
  pair: 0,
  /** Nothing and a ball, with one weight for τ² − ‖η‖². */
  ball: 1,
  /** A row and a ball, with a weight for each of the ball's rows. */
  product: 2,
  /** A body and nothing, with one weight for each ordered pair of the body's rows. */
  allPairs: 3,
} as const;

/** On each part that is more than a point, 1 − ‖factor⁻¹(x − center)‖² exceeds the sum of its terms. */
export interface ComposedSolution {
  center: Float64Array;
  factor: Matrix;
  /** Relative, on the radius. It is proven unless there are cuts. */
  gap: number;
  /** A kind and two indices for each term. */
  terms: Int32Array;
  /** Where each part's entries of `terms` end. */
  ends: Int32Array;
  weights: Float64Array;
  /** If asked for: each part's dual matrix over [v; 1], or zeros for one that played no role. */
  moments: Float64Array;
}

/** A solve takes about this many steps, each a few dozen products of a part's size. */
const TYPICAL_STEPS = 20;

export function solveComposed(
  pieces: KernelPiece[],
  { tolerance, withMoments }: { tolerance: number; withMoments: boolean },
  context: Context,
): Promise<ComposedSolution> {
  const memoryBytes = kernelMemory();
  const input = { ...pack(pieces), tolerance, memoryBytes, withMoments: Number(withMoments) };
  return runKernel("encloseComposed", input, workOf(pieces), context);
}

function workOf(pieces: KernelPiece[]): number {
  const parts = pieces.map(({ bodies, linear, offsets }) => {
    const rows = sum(bodies.map((body) => body.rows.rows));
    const size = linear.cols + 1;
    return offsets.rows * size * (rows ** 2 + (rows > 0 ? 300 : 40) * size ** 2);
  });
  const shared = pieces.length > 1 || pieces[0].offsets.rows > 1;
  return TYPICAL_STEPS * (sum(parts) + (shared ? pieces[0].linear.rows ** 6 / 24 : 0));
}

export function pack(pieces: KernelPiece[]): PackedPieces {
  const distinct = new Set(pieces.flatMap(({ bodies }) => bodies));
  const places = new Map<Region, number>();
  const sizes = [distinct.size];
  const matrices: Matrix[] = [];
  for (const body of distinct) {
    places.set(body, places.size);
    sizes.push(
      body.rows.cols,
      body.rows.rows,
      body.balls.length,
      ...body.balls.map(({ Q }) => Q.rows),
    );
    matrices.push(body.rows);
    for (const ball of body.balls)
      matrices.push(boost(ball), scale(ball.Q, 1 / Math.sqrt(roomOf(ball))));
  }
  sizes.push(pieces[0].linear.rows, pieces.length);
  for (const { bodies, cuts, linear, offsets } of pieces) {
    sizes.push(
      bodies.length,
      ...bodies.map((body) => places.get(body)!),
      cuts?.rows ?? 0,
      offsets.rows,
    );
    matrices.push(...(cuts ? [cuts] : []), linear, offsets);
  }
  const numbers = new Float64Array(sum(matrices.map(({ data }) => data.length)));
  let next = 0;
  for (const { data } of matrices) {
    numbers.set(data, next);
    next += data.length;
  }
  return { sizes: Int32Array.from(sizes), numbers };
}
