// For polytopes that are sparse, or whose centre did not show itself at once: those are flat, empty
// or unbounded. Nothing dense is formed before the hull is known.

import { type Context, secondsLeft, unlessTimeout } from "../core/context.js";
import type { LoewnerError } from "../core/errors.js";
import { FLAT } from "../core/tolerances.js";
import { appendColumn, column, identity, type Matrix, scale, submatrix } from "../linalg/matrix.js";
import { isMostlyZero, selectSparseRows, termSizes } from "../linalg/sparse.js";
import { chooseFree, frameSlacks, type WideMatrix } from "../linalg/wide.js";
import { allRows, type Body, pickRows, type Rows, type SparseRows } from "../sets/normal-form.js";
import { findCentre } from "../solvers/kernels/centre.js";
import {
  findHull,
  type Hull,
  type HullSettings,
  type HullVerdict,
} from "../solvers/kernels/hull.js";
import { untilCutoff } from "./clock.js";
import { emptyError, tooThinError, unboundedError } from "./diagnosis.js";
import {
  cancellationsOf,
  type Flatness,
  frameOnHull,
  independent,
  roundedFrame,
  widthLeftBy,
} from "./flatness.js";
import { type Frame, type RoundRows, rowsInWideFrame } from "./frame.js";
import { withoutStrayEntries } from "./stray-entries.js";

/**
 * The relative errors granted to the data, in turn. Some fifty roundings keep thin sets solid. More are
 * granted only to a set that would otherwise be empty, or too thin to hold a point.
 */
const NOISE_LEVELS = [1e-14, 3e-13];
/** Above this many operations for one pass of pivots, a dense polytope first tries to do without. */
const DEAR_PIVOTS = 1e6;
/** The share of the time left that the search for redundant rows may take. */
const SEARCH_SHARE = 0.25;

export interface HullFrame extends Frame {
  /** The inequalities that bound the body within its hull. */
  rowIndex: number[];
  flatness?: Flatness;
}

/** `inequalities` are the body's own, and then the boxes around its balls. */
export async function frameWithinHull(
  body: Body,
  inequalities: Rows,
  seeksRedundant: boolean,
  context: Context,
): Promise<HullFrame & RoundRows> {
  const system = allRows({ inequalities, equalities: body.equalities });
  const tidied = withoutStrayEntries(system);
  const inequalityCount = inequalities.t.length;
  let failure: LoewnerError | undefined;
  for (const { rows, ...attempt } of attempts(body, system, tidied, seeksRedundant)) {
    const found = await searchHull(rows, { ...attempt, inequalityCount }, context);
    if (found?.verdict === "found") {
      const frame = await centreInHull(system, found, attempt.depth, untilCutoff(context));
      if (frame) return frame;
    } else if (found?.verdict === "empty") {
      failure = await emptyError(body, rows, found, untilCutoff(context));
    } else if (found) {
      failure = await unboundedError(body, rows, found.rows, untilCutoff(context));
      if (tidied === system) break;
    }
  }
  throw failure ?? tooThinError(body);
}

type Attempt = Pick<HullSettings, "noise" | "depth"> & { rows: SparseRows };

function* attempts(
  body: Body,
  system: SparseRows,
  tidied: SparseRows,
  seeksRedundant: boolean,
): Generator<Attempt> {
  const { S } = system;
  const isDear = !isMostlyZero(S) && S.cols * S.value.length > DEAR_PIVOTS;
  if (isDear && body.equalities.t.length > 0) {
    yield { rows: tidied, noise: NOISE_LEVELS[0], depth: "stated" };
  }
  // A row that a ball's box implies may still tighten the ball's products with the rows.
  const amongRows = seeksRedundant && !isDear ? "redundant" : "parallel";
  const depth = body.balls.length > 0 ? "hidden" : amongRows;
  for (const noise of NOISE_LEVELS) yield { rows: tidied, noise, depth };
  if (tidied !== system) yield { rows: system, noise: NOISE_LEVELS[0], depth };
}

/** When the time is up there is still no answer without the hull, but there is with redundant rows. */
async function searchHull(
  rows: SparseRows,
  settings: Omit<HullSettings, "searchSeconds">,
  context: Context,
): Promise<HullVerdict | undefined> {
  const searchSeconds = SEARCH_SHARE * secondsLeft(context);
  if (settings.depth === "redundant" && searchSeconds > 0) {
    const found = await findHull(rows, { ...settings, searchSeconds }, context).catch(
      unlessTimeout,
    );
    if (found || secondsLeft(context) > 0) return found;
  }
  return findHull(rows, { ...settings, searchSeconds: 0 }, untilCutoff(context));
}

async function centreInHull(
  system: SparseRows,
  hull: Hull,
  depth: HullSettings["depth"],
  context: Context,
): Promise<(HullFrame & RoundRows) | undefined> {
  const hullRows = Array.from(hull.rows).sort((i, j) => i - j);
  const facets = pickRows(system, hull.facets);
  const centred = await centreInFreeCoordinates(system, hullRows, facets, context);
  if (!centred) return undefined;
  const { free, L } = centred;
  const frame = {
    ...roundedFrame(L),
    rowIndex: Array.from(hull.facets),
    ...rowsInWideFrame(facets, L),
  };
  // With no search for hidden equalities, a slack that rounding could explain is a sign of one.
  const doubt = depth === "stated" ? FLAT : 0;
  const terms = termSizes(facets.S, frame.origin);
  if (!frame.slacks.every((slack, k) => slack > doubt * terms[k])) return undefined;
  if (hullRows.length === 0) return frame;
  const cancellations = await cancellationsOf(system, hull, free, context);
  const widthLeft = widthLeftBy(system, hull, cancellations, L);
  return { ...frame, flatness: { free, hullRows, cancellations, widthLeft } };
}

/** The frame [basis origin] at the analytic centre. */
async function centreInFreeCoordinates(
  system: SparseRows,
  hullRows: number[],
  facets: SparseRows,
  context: Context,
): Promise<{ free: number[]; L: WideMatrix } | undefined> {
  const tight = selectSparseRows(system.S, hullRows);
  const sizes = new Float64Array(tight.cols).fill(1);
  const free = independent(await chooseFree(tight, sizes, context));
  const rank = free.length;
  const onHull = (known: Matrix): Promise<WideMatrix> =>
    frameOnHull(system, { free, hullRows }, known, context);
  const plain = await onHull(appendColumn(identity(rank), new Float64Array(rank)));
  if (rank === 0) return { free, L: plain };
  const slacks = frameSlacks(facets, plain).mid;
  const S = scale(submatrix(slacks, 0, 0, slacks.rows, rank), -1);
  const centre = await findCentre({ S, t: column(slacks, rank) }, context);
  return centre && { free, L: await onHull(appendColumn(centre.basis, centre.origin)) };
}
