// The smallest ellipsoid of polytopes of any size, seen in up to three dimensions. The points that
// linear programs reach bound it from below, and the corners of their halfspaces from above.

import type { Proof } from "../../certificate/proof.js";
import { type Context, secondsLeft, unlessTimeout, untimed } from "../../core/context.js";
import { type FrameEllipsoid, normalised, radiusOf, triangular } from "../../ellipsoid/framed.js";
import { solveLowerTransposed } from "../../linalg/lapack.js";
import {
  largest,
  type Matrix,
  rowNorms,
  selectRows,
  stackRows,
  transpose,
} from "../../linalg/matrix.js";
import { hasBalls, isPolytope } from "../../prepare/kinds.js";
import type { Problem } from "../../prepare/problem.js";
import { enclosePoints, type PointEnclosure } from "../../solvers/kernels/points.js";
import { partCount } from "../geometry.js";
import type { Enclosure, Settings } from "../method.js";
import type { WeightedPoints } from "../../bounds/weighted-points.js";
import { encloseCorners } from "./corners.js";
import { Shadow } from "./shadow.js";

const LARGEST_RANK = 3;
/** Each translate of a piece repeats its proof. */
const MOST_TRANSLATES = 32;
/** The gap falls about fourfold in a pass, so these end only a run that rounding has stalled. */
const MOST_PASSES = 200;
const MOST_IDLE_PASSES = 10;
/** The share of the tolerance that each of the two ellipsoids may use. */
const SOLVE_SHARE = 0.1;

export function hasShadows(problem: Problem): boolean {
  return (
    problem.rank <= LARGEST_RANK &&
    !hasBalls(problem) &&
    !isPolytope(problem) &&
    problem.pieces.every((piece) => partCount(piece) <= MOST_TRANSLATES)
  );
}

/** Nothing if time runs out before each shadow is bounded. */
export async function encloseByShadows(
  problem: Problem,
  settings: Settings,
  context: Context,
): Promise<Enclosure | undefined> {
  const shadows = problem.pieces.map((piece) => new Shadow(piece));
  if (!(await inTime(shadows, (shadow) => shadow.box(context)))) return undefined;
  const tolerance = SOLVE_SHARE * settings.tolerance;
  const enclose = (clouds: Matrix[]): Promise<PointEnclosure> =>
    enclosePoints({ points: stackRows(clouds), tolerance }, untimed(context));

  let corners: Matrix[];
  let inner: PointEnclosure;
  for (let pass = 0, idle = 0, bestGap = Infinity; ; pass++) {
    corners = await Promise.all(shadows.map((shadow) => shadow.outer(context)));
    inner = await enclose(shadows.map((shadow) => shadow.inner()));
    const outer = await enclose(corners);
    const gap = radiusOf(outer) / inner.lowerRadius - 1;
    context.onProgress?.({ stage: "shadow", iteration: pass, gap });
    idle = gap < bestGap ? 0 : idle + 1;
    bestGap = Math.min(gap, bestGap);
    const isStalled = pass === MOST_PASSES || idle === MOST_IDLE_PASSES;
    if (gap <= settings.tolerance - tolerance || isStalled || secondsLeft(context) <= 0) break;
    const holding = byCloud(corners, outer.support).map((rows, p) => selectRows(corners[p], rows));
    await inTime(shadows, (shadow, p) => shadow.probe(normalsAt(inner, holding[p]), context));
  }

  const support = supportOf(shadows, inner);
  const found = await encloseCorners(
    problem,
    corners,
    { ...settings, tolerance },
    untimed(context),
  );
  const answer = triangular(found);
  const reachOf = (points: Matrix): number => largest(rowNorms(normalised(answer, points)));
  const reach = largest(corners.map(reachOf), 1);
  for (const shadow of shadows) await shadow.prune((points) => reachOf(points) <= reach, context);
  const proofs = shadows.flatMap((shadow) =>
    Array<Proof>(partCount(shadow.piece)).fill(shadow.proof()),
  );
  return { ...found, proofs, support, gap: radiusOf(found) / support.lowerRadius - 1 };
}

/** False if time ran out. */
async function inTime(
  shadows: Shadow[],
  step: (shadow: Shadow, piece: number) => Promise<void>,
): Promise<boolean> {
  try {
    for (const [piece, shadow] of shadows.entries()) await step(shadow, piece);
    return true;
  } catch (error) {
    return unlessTimeout(error) ?? false;
  }
}

/**
 * The ellipsoid's normal toward each corner that is outside it. The program in that direction either
 * stays within the ellipsoid's tangent, and so cuts the corner off, or finds a point outside it.
 */
function normalsAt(ellipsoid: FrameEllipsoid, corners: Matrix): Matrix {
  const seen = normalised(ellipsoid, corners);
  const outside = Array.from(rowNorms(seen).entries()).filter(([, length]) => length > 1);
  const chosen = selectRows(
    seen,
    outside.map(([k]) => k),
  );
  return transpose(solveLowerTransposed(ellipsoid.factor, transpose(chosen)));
}

/** Splits rising row numbers of the stacked clouds into each cloud's own. */
function byCloud(clouds: Matrix[], rows: Int32Array): number[][] {
  let first = 0;
  return clouds.map((cloud) => {
    const own = Array.from(rows, (k) => k - first).filter((k) => k >= 0 && k < cloud.rows);
    first += cloud.rows;
    return own;
  });
}

function supportOf(
  shadows: Shadow[],
  { support, weights, lowerRadius }: PointEnclosure,
): WeightedPoints {
  const clouds = shadows.map((shadow) => shadow.inner());
  const members = byCloud(clouds, support).flatMap((rows, piece) => {
    const { points } = shadows[piece];
    return rows.map((k) => ({
      piece,
      offset: Math.floor(k / points.length),
      v: points[k % points.length],
    }));
  });
  return { weights, members, lowerRadius };
}
