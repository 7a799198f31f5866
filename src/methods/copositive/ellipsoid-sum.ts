// The copositive ellipsoid of a sum of ellipsoids and segments. By symmetry only each summand's own
// form 1 − ‖u‖² matters, so the fixed point for Σ Qᵢ/pᵢ finds it.

import { setImmediate } from "node:timers/promises";
import type { Term } from "../../certificate/proof.js";
import { type Context, secondsLeft, throwIfAborted } from "../../core/context.js";
import {
  gapOf,
  reweight,
  type StackedAxes,
  type Weighting,
  widthsOf,
} from "../../ellipsoid/sum.js";
import {
  applyTransposed,
  addVectors,
  at,
  type Matrix,
  range,
  row,
  scale,
  scaleRows,
  stackRows,
  submatrix,
  transpose,
} from "../../linalg/matrix.js";
import { solveLower } from "../../linalg/lapack.js";
import type { Problem, PreparedPiece } from "../../prepare/problem.js";
import type { Enclosure, Settings } from "../method.js";
import { squareOfBall } from "./single.js";

const MOST_STEPS = 5000;
/** How long the steps may hold the event loop. */
const TURN_MS = 20;

/** A summand's form: the product of two opposite rows, or a ball's own form over its maximum. */
type Source = { pair: [number, number] } | { level: number };

interface AxesOfSum extends StackedAxes {
  center: Float64Array;
  sources: Source[];
}

export async function encloseEllipsoidSum(
  { pieces: [piece] }: Problem,
  { tolerance }: Settings,
  context: Context,
): Promise<Enclosure> {
  const stacked = axesOf(piece);
  const { shares, factor, gap } = await bestWeighting(stacked, tolerance, context);
  const proofs = [{ type: "forms" as const, terms: termsOf(stacked.sources, shares) }];
  return { center: stacked.center, factor, proofs, gap, solver: "newton" };
}

async function bestWeighting(
  stacked: StackedAxes,
  tolerance: number,
  context: Context,
): Promise<Weighting & { gap: number }> {
  let widths = widthsOf(stacked);
  let turnStart = performance.now();
  for (let step = 0; ; step++) {
    const weighting = reweight(stacked, widths);
    const gap = gapOf(stacked, weighting);
    context.onProgress?.({ stage: "sum", iteration: step, gap });
    if (gap <= tolerance || step === MOST_STEPS || secondsLeft(context) <= 0) {
      return { ...weighting, gap };
    }
    widths = weighting.widths;
    if (performance.now() - turnStart > TURN_MS) {
      await setImmediate();
      turnStart = performance.now();
    }
    throwIfAborted(context);
  }
}

function axesOf({ bodies, linear, offsets }: PreparedPiece): AxesOfSum {
  const images = transpose(linear);
  const blocks: Matrix[] = [];
  const owners: number[] = [];
  const sources: Source[] = [];
  let center = row(offsets, 0);
  let [firstCoordinate, firstRow] = [0, 0];
  for (const { rows, balls } of bodies) {
    const own = submatrix(images, firstCoordinate, 0, rows.cols, images.cols);
    if (balls.length > 0) {
      const square = squareOfBall(balls[0]);
      blocks.push(scale(solveLower(square.root, own), Math.sqrt(square.level)));
      center = addVectors(center, applyTransposed(own, square.center));
      owners.push(...range(rows.cols).fill(sources.length));
      sources.push({ level: square.level });
    } else {
      // Rows 2k and 2k + 1 of a cube are ±vₖ/width ≤ 1.
      const widths = range(rows.cols).map((k) => 1 / at(rows, 2 * k, k));
      blocks.push(scaleRows(own, widths));
      for (let j = firstRow; j < firstRow + rows.rows; j += 2) {
        owners.push(sources.length);
        sources.push({ pair: [j, j + 1] });
      }
    }
    firstCoordinate += rows.cols;
    firstRow += rows.rows;
  }
  return { axes: stackRows(blocks), owners, count: sources.length, center, sources };
}

function termsOf(sources: Source[], shares: Float64Array): Term[] {
  const pairs = {
    type: "pairs" as const,
    pairs: [] as [number, number][],
    weights: [] as number[],
  };
  const balls = { type: "ellipsoids" as const, weights: [] as number[] };
  sources.forEach((source, i) => {
    if ("level" in source) {
      balls.weights.push(shares[i] / source.level);
    } else {
      pairs.pairs.push(source.pair);
      pairs.weights.push(shares[i]);
    }
  });
  return [pairs, balls].filter(({ weights }) => weights.length > 0);
}
