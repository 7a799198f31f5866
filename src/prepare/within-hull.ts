// For polytopes whose centre did not show itself at once: they are flat, empty or unbounded.

import type { Context } from "../core/context.js";
import { transposeTimes } from "../linalg/lapack.js";
import {
  applyTransposed,
  largest,
  type Matrix,
  range,
  rowNorms,
  scaleRows,
  selectRows,
  transpose,
  zeros,
} from "../linalg/matrix.js";
import type { Body, Rows } from "../sets/normal-form.js";
import { findCentre } from "../solvers/kernels/centre.js";
import { FLAT } from "../core/tolerances.js";
import { emptyError, tooThinError, unboundedError } from "./diagnosis.js";
import { type Combination, Hull, isFlat } from "./hull.js";
import { deepestPoint, endlessDirection, widestCancellation } from "./linear-programs.js";
import { dense } from "../linalg/sparse.js";

/** Each zoom gains the LP's own accuracy, about seven digits. */
const MOST_ZOOMS = 8;

/** What a proof needs to know about a flat body. */
export interface Flatness {
  /** Columns that complete the frame's basis. */
  across: Matrix;
  /** Weights y on the inequalities and z on the equalities whose combination vanishes. */
  inequalityWeights: Float64Array;
  equalityWeights: Float64Array;
  /** Scales that even out the equalities. */
  equalityScales: Float64Array;
  /** The largest width that was taken for zero, relative to the numbers that give it. */
  widthLeft: number;
}

export interface HullFrame {
  origin: Float64Array;
  basis: Matrix;
  /** The inequalities that vary along the hull. */
  rowIndex: number[];
  flatness?: Flatness;
}

export async function frameWithinHull(
  body: Body,
  inequalities: Rows,
  context: Context,
): Promise<HullFrame> {
  const hull = new Hull(inequalities, body.equalities);
  for (;;) {
    const conflict = hull.findConflict();
    if (conflict) throw emptyError(body, conflict.weights);
    const basis = hull.rank === 0 ? zeros(0, 0) : await centre(hull, context);
    if (basis) return describe(hull, basis);
    const obstacle = await findObstacle(hull, context);
    if (!obstacle) {
      const direction = await endlessDirection(dense(unitRows(hull).S), context);
      if (!direction) throw tooThinError(body);
      const scaled = applyTransposed(hull.space.outside, direction);
      throw unboundedError(body, inCallersUnits(hull, scaled));
    }
    if (!isFlat(obstacle)) throw emptyError(body, obstacle.weights);
    hull.absorb(obstacle);
  }
}

function inCallersUnits(hull: Hull, x: Float64Array): Float64Array {
  return x.map((value, k) => value * hull.units[k]);
}

function freeSlacks(hull: Hull): { t: Float64Array; interior: boolean } {
  const { slacks, terms } = hull.measure();
  const interior = hull.free.every((j) => slacks[j] > FLAT * terms[j]);
  return { t: Float64Array.from(hull.free, (j) => slacks[j]), interior };
}

/** Moves the hull's point to the analytic centre and gives the basis there, if there is one. */
async function centre(hull: Hull, context: Context): Promise<Matrix | undefined> {
  const found = await findCentre({ S: hull.normals, t: freeSlacks(hull).t }, context);
  if (!found) return undefined;
  hull.move(found.origin);
  // The rounding of the hull's own directions can open a flat set into a sliver.
  return freeSlacks(hull).interior ? found.basis : undefined;
}

function unitRows(hull: Hull): Rows & { shrink: Float64Array } {
  const shrink = rowNorms(hull.normals).map((length) => 1 / length);
  const t = freeSlacks(hull).t.map((slack, k) => slack * shrink[k]);
  return { S: scaleRows(hull.normals, shrink), t, shrink };
}

/** Rows that conflict or leave no width between them. Nothing if the set has an interior. */
async function findObstacle(hull: Hull, context: Context): Promise<Combination | undefined> {
  let zoom = 0;
  for (let round = 0; round < MOST_ZOOMS && !freeSlacks(hull).interior; round++) {
    const { S, t, shrink } = unitRows(hull);
    const distances = t.map(Math.abs).sort();
    const violation = largest(
      t.map((slack) => -slack),
      0,
    );
    zoom = Math.max(zoom, violation) || distances.find((distance) => distance > 0) || 1;
    const deepest = await deepestPoint(
      dense(S),
      t.map((slack) => slack / zoom),
      context,
    );
    if (!deepest) return undefined;
    hull.move(deepest.point, zoom);
    const found = hull.confirm(deepest.weights.map((weight, k) => weight * shrink[k]));
    if (found && isFlat(found)) return (await widen(hull, context)) ?? found;
    if (found && found.width < 0) return found;
    zoom = found?.width ?? 0;
  }
  return undefined;
}

/** An LP's vertex shows one group of tight rows. This looks for all groups among those tight here. */
async function widen(hull: Hull, context: Context): Promise<Combination | undefined> {
  const { S, shrink } = unitRows(hull);
  const { slacks, terms } = hull.measure();
  const near = FLAT * largest(hull.point.map(Math.abs), 0);
  const isTight = (j: number): boolean => Math.abs(slacks[j]) <= FLAT * terms[j] + near;
  const tight = range(S.rows).filter((k) => isTight(hull.free[k]));
  const weights =
    tight.length > 2 && (await widestCancellation(selectRows(dense(S), tight), context));
  if (!weights) return undefined;
  const guess = new Float64Array(S.rows);
  tight.forEach((k, place) => (guess[k] = weights[place] * shrink[k]));
  const found = hull.confirm(guess);
  // A sum of flat groups could hide a thin one, so each row must be as flat as its own numbers.
  const isFlatRow = (k: number): boolean =>
    guess[k] === 0 ||
    Math.abs(found!.width) <= FLAT * guess[k] * terms[hull.free[k]] + FLAT ** 2 * found!.terms;
  return found && isFlat(found) && tight.every(isFlatRow) ? found : undefined;
}

function describe(hull: Hull, basis: Matrix): HullFrame {
  const { space, units, inequalityCount, scales } = hull;
  const frame = {
    origin: inCallersUnits(hull, hull.point),
    basis: scaleRows(transposeTimes(space.outside, basis), units),
    rowIndex: hull.free,
  };
  if (space.rank === 0) return frame;
  const weights = hull.proof.map((weight, j) => weight * scales[j]);
  const flatness = {
    across: scaleRows(transpose(space.inside), units),
    inequalityWeights: weights.slice(0, inequalityCount),
    equalityWeights: weights.slice(inequalityCount),
    equalityScales: scales.slice(inequalityCount),
    widthLeft: hull.widthLeft,
  };
  return { ...frame, flatness };
}
