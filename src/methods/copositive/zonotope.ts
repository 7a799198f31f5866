// The copositive ellipsoid of center + Σ uₖgₖ, |uₖ| ≤ 1, without an SDP. By symmetry only the products
// (1 − uₖ)(1 + uₖ) matter, and weights p with sum 1 give the shape Σ gₖgₖᵀ/pₖ. The best weights are
// the fixed point of pₖ ∝ ‖shape^(−½) gₖ‖.

import { setImmediate } from "node:timers/promises";
import { type Context, secondsLeft, throwIfAborted } from "../../core/context.js";
import { cholesky, transposeTimes, logDetCholesky, solveLower } from "../../linalg/lapack.js";
import {
  at,
  range,
  row,
  rowNorms,
  scaleRows,
  sum,
  toArray,
  transpose,
} from "../../linalg/matrix.js";
import type { Problem } from "../../prepare/problem.js";
import type { Enclosure, Settings } from "../method.js";

const MOST_STEPS = 5000;
/** A generator that is zero still needs some weight, for the proof to be strict. */
const LEAST_WEIGHT = 1e-13;

export async function encloseZonotope(
  { rank, pieces: [{ bodies, linear, offsets }] }: Problem,
  { tolerance }: Settings,
  context: Context,
): Promise<Enclosure> {
  // Rows 2k and 2k + 1 of each cube are ±vₖ/width ≤ 1.
  const widths = bodies.flatMap(({ rows }) => range(rows.cols).map((k) => 1 / at(rows, 2 * k, k)));
  const generators = scaleRows(transpose(linear), widths);
  let lengths = rowNorms(generators);
  for (let step = 0; ; step++) {
    const floor = LEAST_WEIGHT * sum(lengths);
    const total = sum(lengths) + floor * lengths.length;
    const weights = lengths.map((length) => (length + floor) / total);
    const factor = cholesky(
      transposeTimes(
        scaleRows(
          generators,
          weights.map((p) => p ** -0.5),
        ),
      ),
    )!;
    const seen = transpose(solveLower(factor, transpose(generators)));
    lengths = rowNorms(seen);
    // The directions of the whitened generators are a feasible dual. Its covariance is M².
    const M = transposeTimes(
      scaleRows(
        seen,
        lengths.map((length) => (length || 1) ** -0.5),
      ),
    );
    const gap = Math.exp(-logDetCholesky(cholesky(M)!) / rank) / Math.sqrt(rank) - 1;
    context.onProgress?.({ stage: "zonotope", iteration: step, gap });
    if (gap <= tolerance || step === MOST_STEPS || secondsLeft(context) <= 0) {
      const pairs = widths.map((_, k): [number, number] => [2 * k, 2 * k + 1]);
      const terms = [{ type: "pairs" as const, pairs, weights: toArray(weights) }];
      return {
        center: row(offsets, 0),
        factor,
        proofs: [{ type: "forms", terms }],
        gap,
        solver: "newton",
      };
    }
    await setImmediate();
    throwIfAborted(context);
  }
}
