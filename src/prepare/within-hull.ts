// For polytopes that are sparse, or whose centre did not show itself at once: those are flat, empty
// or unbounded. Nothing dense is formed before the hull is known.

import { type Context, secondsLeft, unlessTimeout } from "../core/context.js";
import type { LoewnerError } from "../core/errors.js";
import { FLAT } from "../core/tolerances.js";
import { isMostlyZero, termSizes } from "../linalg/sparse.js";
import { allRows, type Body, pickRows, type Rows, type SparseRows } from "../sets/normal-form.js";
import {
  findHull,
  type Hull,
  type HullSettings,
  type HullVerdict,
} from "../solvers/kernels/hull.js";
import { centreInHull } from "./centre-in-hull.js";
import { untilCutoff } from "./clock.js";
import { emptyError, tooThinError, unboundedError } from "./diagnosis.js";
import { cancellationsOf, type Flatness, roundedFrame, widthLeftBy } from "./flatness.js";
import { type Frame, type RoundRows, rowsInWideFrame } from "./frame.js";
import { withoutStrayEntries } from "./stray-entries.js";

/**
 * The relative errors granted to the data, in turn. Some fifty roundings keep thin sets solid. More are
 * granted only to a set that would otherwise be empty, or too thin to hold a point.
 */
const NOISE_LEVELS = [1e-14, 3e-13];
/** With this share of its terms, the second level takes a side's rounding to be just above the first. */
const SIDE_SHARE = 0.1;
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
  const lasting = untilCutoff(context);
  let sideTerms: Float64Array = new Float64Array(system.t.length);
  let sliver: (HullFrame & RoundRows) | undefined;
  let failure: LoewnerError | undefined;
  for (const { rows, noise, depth } of attempts(body, system, tidied, seeksRedundant)) {
    const found = await searchHull(rows, { noise, depth, sideTerms, inequalityCount }, context);
    if (found?.verdict === "found") {
      const { frame, terms } = await frameOf(system, found, lasting);
      // With no search for hidden equalities, any slack that rounding could explain is a sign of one.
      const doubt = depth === "stated" ? FLAT : noise;
      if (frame?.slacks.every((slack, k) => slack > doubt * terms[found.facets[k]])) return frame;
      if (depth === "stated") continue;
      // A side near zero can be what is left of terms as large as those around the centre.
      sideTerms = terms.map((size) => SIDE_SHARE * size);
      if (frame?.slacks.every((slack) => slack > 0)) sliver ??= frame;
    } else if (found?.verdict === "empty") {
      failure = await emptyError(body, rows, found, lasting);
    } else if (found) {
      failure = await unboundedError(body, rows, found.rows, lasting);
      if (tidied === system) break;
    }
  }
  if (sliver) return sliver;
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

/** The frame at the centre if there is one, and the size of each row's terms there. */
async function frameOf(
  system: SparseRows,
  hull: Hull,
  context: Context,
): Promise<{ frame?: HullFrame & RoundRows; terms: Float64Array }> {
  const hullRows = Array.from(hull.rows).sort((i, j) => i - j);
  const facets = pickRows(system, hull.facets);
  const { free, sizes, L } = await centreInHull(system, hullRows, facets, context);
  const terms = termSizes(system.S, sizes).map((size) => (Number.isFinite(size) ? size : 0));
  if (!L) return { terms };
  const rowIndex = Array.from(hull.facets);
  const frame = { ...roundedFrame(L), ...rowsInWideFrame(facets, L), rowIndex };
  if (hullRows.length === 0) return { frame, terms };
  const cancellations = await cancellationsOf(system, hull, free, context);
  const widthLeft = widthLeftBy(system, hull, cancellations, L);
  return { frame: { ...frame, flatness: { free, hullRows, cancellations, widthLeft } }, terms };
}
