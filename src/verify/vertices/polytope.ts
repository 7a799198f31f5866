// From a polytope whose rows are known to within a radius to the kernel's vertices, and back.

import { LoewnerError } from "../../core/errors.js";
import { at, type Matrix, range, tabulate } from "../../linalg/matrix.js";
import { type Enumeration, listVertices, reachOfVertices } from "../../solvers/kernels/vertices.js";
import type { Checker } from "../checker.js";
import { DOUBLE_DOUBLES } from "../floating-point.js";
import {
  columnsOf,
  errorBounds,
  type Interval,
  lastColumn,
  normBound,
  roundUp,
} from "../interval.js";
import { demand } from "../refusal.js";

const ENDLESS = "The rows do not bound the polytope in the certificate's frame.";

/** The polytope lies within the hull of these points, stretched about the origin. */
export interface Outline {
  points: Matrix;
  stretch: number;
}

/** In all that follows, the polytope is the v with slacks·[v; 1] ≥ 0 for some slacks in the interval. */
export async function outlineOf(slacks: Interval, checker: Checker): Promise<Outline> {
  const { kept, S } = kernelRows(slacks);
  const found = await listVertices({ S, limit: Infinity }, checker.context);
  await demandComplete(found, checker);
  return { points: found.vertices, stretch: stretchOf(kept, S, found) };
}

/** At least ‖map·[v; 1]‖ on the polytope. No vertex is kept. */
export async function reachOfPolytope(
  slacks: Interval,
  map: Interval,
  checker: Checker,
): Promise<number> {
  const { kept, S } = kernelRows(slacks);
  demand(map.data.every(Number.isFinite), "The certificate's numbers overflow.");
  const found = await reachOfVertices({ S, map: DOUBLE_DOUBLES.approximate(map) }, checker.context);
  await demandComplete(found, checker);
  const reach = roundUp(found.reach + sizeWithin(errorBounds(map), found.extent));
  return stretched(reach, stretchOf(kept, S, found), map);
}

/**
 * A factor λ ≥ 1 such that the polytope lies in λ times the hull of the vertices found for S.
 *
 * Divided by its computed constant, each true row gives Sⱼv ≤ 1 + α + β‖v‖∞, where α and β bound
 * the differences. So v is in the hull times λ = (1 + α + β‖v‖∞)/level, and ‖v‖∞ ≤ λ·extent.
 * Together, λ ≤ (1 + α)/(level − β·extent).
 */
export function stretchOf(
  slacks: Interval,
  S: Matrix,
  { level, extent }: Pick<Enumeration, "level" | "extent">,
): number {
  const K = S.cols;
  const errors = errorBounds(slacks);
  let [alpha, beta] = [0, 0];
  for (let j = 0; j < S.rows; j++) {
    const constant = at(slacks, j, K);
    if (!(constant > 0)) return Infinity;
    let difference = 0;
    for (let k = 0; k < K; k++) {
      const entry = at(slacks, j, k) / constant;
      difference +=
        Math.abs(at(S, j, k) + entry) +
        Number.EPSILON * Math.abs(entry) +
        at(errors, j, k) / constant;
    }
    alpha = Math.max(alpha, at(errors, j, K) / constant);
    beta = Math.max(beta, difference);
  }
  const room = level - roundUp(roundUp(beta, 2 * K + 4) * extent);
  return room > 0 ? Math.max(1, roundUp((1 + alpha) / room, 4)) : Infinity;
}

/** With m the map's last column, map·[λp; 1] = λ·map·[p; 1] − (λ − 1)·m. */
export function stretched(reach: number, stretch: number, map: Interval): number {
  return roundUp(stretch * reach + (stretch - 1) * normBound(lastColumn(map)), 4);
}

/** At least ‖map·[v; 1]‖ when no coordinate of v is beyond `extent`, since ‖v‖ ≤ √K·extent. */
export function sizeWithin(map: Interval, extent: number): number {
  const K = map.cols - 1;
  const slope = normBound(columnsOf(map, 0, K));
  return roundUp(slope * Math.sqrt(K) * extent + normBound(lastColumn(map)), 4);
}

/** The rows that are slack at the origin, as S v ≤ 1. Leaving out the others is safe. */
function kernelRows(slacks: Interval): { kept: Interval; S: Matrix } {
  const K = slacks.cols - 1;
  const kept = DOUBLE_DOUBLES.select(
    slacks,
    range(slacks.rows).filter((j) => at(slacks, j, K) > 0),
  );
  const S = tabulate(kept.rows, K, (j, k) => -at(kept, j, k) / at(kept, j, K));
  demand(S.rows > K && S.data.every(Number.isFinite), ENDLESS);
  return { kept, S };
}

async function demandComplete({ complete, failed }: Enumeration, checker: Checker): Promise<void> {
  if (complete) return;
  demand(!failed, ENDLESS);
  await checker.breathe();
  throw new LoewnerError(
    "TOO_LARGE",
    "The polytope has more vertices than memory allows to check.",
  );
}
