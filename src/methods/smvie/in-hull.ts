// The largest ellipsoid in a hull of points, a zonotope or a sum of those. The hull of a few corners
// lies inside the set, and its facets can be listed. The same facets, pushed out until they touch the
// set, lie around it and bound the optimum. Corners are added where the ellipsoid meets a facet that
// can be pushed, so most of the set's own facets are never listed.

import { type Context, secondsLeft, timeoutError, untimed } from "../../core/context.js";
import { LoewnerError } from "../../core/errors.js";
import { type FrameEllipsoid, radiusOf } from "../../ellipsoid/framed.js";
import { applyAffine, multiply, pivotedLq, timesTranspose } from "../../linalg/lapack.js";
import {
  addVectors,
  apply,
  dot,
  fromRows,
  type Matrix,
  range,
  row,
  rowNorms,
  scale,
  selectRows,
  shiftRows,
  stackRows,
  sum,
  transpose,
  zeros,
} from "../../linalg/matrix.js";
import type { Problem } from "../../prepare/problem.js";
import { type Centre, findCentre } from "../../solvers/kernels/centre.js";
import { listVertices } from "../../solvers/kernels/vertices.js";
import type { Settings, SolverUsed } from "../method.js";
import { type Corner, cornerFinder } from "./corners.js";
import { inscribedWithCover } from "./inscribed.js";

/** Listing and checking more facets than this takes many seconds a pass. */
const MOST_FACETS = 50_000;
/** With too many facets, an answer that is still farther than this from the optimum is of no use. */
const LARGEST_USEFUL_GAP = 0.01;
/** A facet is in the ellipsoid's way once the ellipsoid spans this share of its distance. */
const NEAR_SHARE = 0.98;
/** The listed facets are accurate to about this, relative to their distance from the middle. */
const FACET_ERROR = 1e-10;

/** normals·x ≤ sides */
interface Facets {
  normals: Matrix;
  sides: Float64Array;
}

interface InscribedInHull {
  inner: FrameEllipsoid;
  /** The ellipsoid lies in their hull. */
  corners: Corner[];
  gap: number;
  solver: SolverUsed;
}

export async function inscribeInHull(
  problem: Problem,
  settings: Settings,
  context: Context,
): Promise<InscribedInHull> {
  const farthest = cornerFinder(problem);
  const halved = { ...settings, tolerance: settings.tolerance / 2 };
  const known = new Map(spanningCorners(problem.rank, farthest).map((each) => [each.key, each]));
  let best: (Omit<InscribedInHull, "gap"> & { facets: Facets }) | undefined;
  let crowded = false;
  for (let iteration = 0; !best || secondsLeft(context) > 0; iteration++) {
    context.onProgress?.({ stage: "facets", iteration });
    const corners = [...known.values()];
    const facets = await facetsOf(corners, context);
    crowded = !facets && secondsLeft(context) > 0;
    if (!facets) break;
    const found = await inscribeIn(facets, halved, context);
    if (!best || secondsLeft(context) > 0) best = { ...found, corners, facets };
    for (const corner of cornersBeyond(facets, found.inner, farthest))
      known.set(corner.key, corner);
    if (known.size === corners.length) break;
  }
  if (!best) throw crowded ? tooManyFacets(problem) : timeoutError(context);
  const { facets, ...answer } = best;
  const sides = Float64Array.from(farthest(facets.normals), ({ position }, j) =>
    dot(row(facets.normals, j), position),
  );
  const { upperRadius } = await inscribeIn({ ...facets, sides }, halved, context);
  const gap = upperRadius / radiusOf(answer.inner) - 1;
  if (crowded && gap > LARGEST_USEFUL_GAP) throw tooManyFacets(problem);
  return { ...answer, gap };
}

function tooManyFacets({ rank }: Problem): LoewnerError {
  return new LoewnerError(
    "TOO_LARGE",
    `Inscribing an ellipsoid needs the set's facets, and in ${rank} dimensions this one has over ` +
      `${MOST_FACETS}. Give it as inequalities, or keep fewer coordinates. Its smallest enclosing ` +
      `ellipsoid, shrunk ${rank} times about the centre, lies inside it.`,
  );
}

/** Both extremes along a direction across the chords so far, until the chords span the space. */
function spanningCorners(rank: number, farthest: (directions: Matrix) => Corner[]): Corner[] {
  const corners: Corner[] = [];
  const chords: Float64Array[] = [];
  for (const k of range(rank)) {
    const across = selectRows(pivotedLq(k > 0 ? fromRows(chords) : zeros(0, rank)).Q, [k]);
    const [high, low] = farthest(stackRows([across, scale(across, -1)]));
    corners.push(high, low);
    chords.push(addVectors(high.position, low.position, -1));
  }
  return corners;
}

/** The facets y·(x − middle) ≤ 1 are the vertices y of the polar, (cornerᵢ − middle)·y ≤ 1. */
async function facetsOf(corners: Corner[], context: Context): Promise<Facets | undefined> {
  const points = fromRows(corners.map(({ position }) => position));
  const columns = transpose(points);
  const middle = Float64Array.from(range(points.cols), (k) => sum(row(columns, k)) / points.rows);
  const polar = await centred(
    { normals: shiftRows(points, middle, -1), sides: new Float64Array(points.rows).fill(1) },
    context,
  );
  const { complete, vertices } = await listVertices({ S: polar.rows, limit: MOST_FACETS }, context);
  if (!complete) return undefined;
  const normals = shiftRows(timesTranspose(vertices, polar.basis), polar.origin);
  return { normals, sides: apply(normals, middle).map((value) => 1 + value) };
}

async function centred({ normals, sides }: Facets, context: Context): Promise<Centre> {
  const centre = await findCentre({ S: normals, t: sides }, untimed(context));
  if (centre) return centre;
  throw new LoewnerError("SOLVER_FAILED", "The hull of the set's corners has no centre.");
}

async function inscribeIn(
  facets: Facets,
  settings: Settings,
  context: Context,
): Promise<{ inner: FrameEllipsoid; upperRadius: number; solver: SolverUsed }> {
  const { origin, basis, rows } = await centred(facets, context);
  const found = await inscribedWithCover({ rows, balls: [] }, settings, context);
  const inner = {
    center: applyAffine(basis, found.inner.center, origin),
    factor: multiply(basis, found.inner.factor),
  };
  return { inner, upperRadius: (1 + found.gap) * radiusOf(inner), solver: found.solver };
}

function cornersBeyond(
  { normals, sides }: Facets,
  { center, factor }: FrameEllipsoid,
  farthest: (directions: Matrix) => Corner[],
): Corner[] {
  const room = addVectors(sides, apply(normals, center), -1);
  const reach = rowNorms(multiply(normals, factor));
  const near = range(normals.rows).filter((j) => reach[j] >= NEAR_SHARE * room[j]);
  return farthest(selectRows(normals, near)).filter(
    ({ position }, k) => dot(row(normals, near[k]), position) > sides[near[k]] + FACET_ERROR,
  );
}
