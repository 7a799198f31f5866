// For polytopes that are sparse, or whose centre did not show itself at once: those are flat, empty
// or unbounded. Nothing dense is formed before the hull is known.

import { type Context, secondsLeft, unlessTimeout } from "../core/context.js";
import type { LoewnerError } from "../core/errors.js";
import { isMostlyZero, termSizes } from "../linalg/sparse.js";
import { allRows, type Body, type Rows, type SparseRows } from "../sets/normal-form.js";
import {
  findHull,
  type HullSettings,
  type HullVerdict,
  NOISE_LEVELS,
} from "../solvers/kernels/hull.js";
import { untilCutoff } from "./clock.js";
import { emptyError, tooThinError, unboundedError } from "./diagnosis.js";
import { slacksAt } from "./frame.js";
import { frameOf, type FramedRows, standsClear } from "./hull-frame.js";
import { withoutStrayEntries } from "./stray-entries.js";
import { frameBySuspects } from "./suspects.js";

/** With this share of its terms, the second level takes a side's rounding to be just above the first. */
const SIDE_SHARE = 0.1;
/** A search for the centre that ends farther outside than this, relatively, says nothing of the set. */
const NEARLY_INSIDE = 1e-6;
/** Above this many operations for one pass of pivots, a dense polytope first tries to do without. */
const DEAR_PIVOTS = 1e5;
/** The share of the time left that the search for redundant rows may take. */
const SEARCH_SHARE = 0.25;

/**
 * `inequalities` are the body's own, and then the boxes around its balls. `near` is where a search for
 * their centre failed, if there was one.
 */
export async function frameWithinHull(
  body: Body,
  inequalities: Rows,
  { seeksRedundant, near }: { seeksRedundant: boolean; near?: Float64Array },
  context: Context,
): Promise<FramedRows> {
  const system = allRows({ inequalities, equalities: body.equalities });
  const count = inequalities.t.length;
  const isDear = !isMostlyZero(system.S) && system.S.cols * system.S.value.length > DEAR_PIVOTS;
  const quick = isDear && (await frameBySuspects(body, system, count, near, untilCutoff(context)));
  if (quick) return quick;
  // A row that a ball's box implies may still tighten the ball's products with the rows.
  const amongRows = seeksRedundant && !isDear ? "redundant" : "parallel";
  return frameBySimplex(body, system, count, body.balls.length > 0 ? "hidden" : amongRows, context);
}

async function frameBySimplex(
  body: Body,
  system: SparseRows,
  inequalityCount: number,
  depth: HullSettings["depth"],
  context: Context,
): Promise<FramedRows> {
  const lasting = untilCutoff(context);
  const tidied = withoutStrayEntries(system, inequalityCount);
  const attempts = NOISE_LEVELS.map((noise) => ({ rows: tidied, noise }));
  if (tidied !== system) attempts.push({ rows: system, noise: NOISE_LEVELS[0] });
  let sideTerms: Float64Array = new Float64Array(system.t.length);
  let sliver: FramedRows | undefined;
  let failure: LoewnerError | undefined;
  for (const { rows, noise } of attempts) {
    const found = await searchHull(rows, { noise, depth, sideTerms, inequalityCount }, context);
    if (found?.verdict === "found") {
      const { frame, point } = await frameOf(system, found, lasting);
      if (frame && standsClear(frame, system, noise)) return frame;
      if (frame && standsClear(frame, system, 0)) sliver ??= frame;
      sideTerms = sideTermsAt(system, point);
      failure = undefined;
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

/** A side near zero can be what is left of terms as large as those at a point of the set. */
function sideTermsAt(system: SparseRows, x: Float64Array): Float64Array {
  const terms = termSizes(system.S, x);
  const isInside = slacksAt(system, x).every((slack, j) => slack >= -NEARLY_INSIDE * terms[j]);
  return terms.map((size) => (isInside && size < Infinity ? SIDE_SHARE * size : 0));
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
