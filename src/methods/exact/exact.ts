// The true smallest ellipsoid of a set with finitely many vertices: Gotoh and Konno's constraint
// generation, separating over every vertex, or over a shadow's by linear programs.

import { findSupport, supportInBody } from "../../bounds/lower-bound.js";
import { withAtMost, withShare } from "../../bounds/time-share.js";
import { higher, type WeightedPoints } from "../../bounds/weighted-points.js";
import { type Context, secondsLeft, whyOutOfTime } from "../../core/context.js";
import { LoewnerError } from "../../core/errors.js";
import { radiusOf } from "../../ellipsoid/framed.js";
import { hasBalls, isCloud, isPolytope } from "../../prepare/kinds.js";
import type { Problem } from "../../prepare/problem.js";
import { encloseVertices, likelyVertices } from "../../solvers/kernels/vertices.js";
import { copositive } from "../copositive/copositive.js";
import { vertexProofs } from "../geometry.js";
import { fromBody } from "../../prepare/placing.js";
import { type Enclosure, type Method, type Settings, wantsSdp } from "../method.js";
import { encloseByShadows, hasShadows } from "./by-shadows.js";
import { type Attempt, VERTEX_MARGIN } from "./corners.js";
import { encloseByListing } from "./listing.js";

/** For all the vertices of a composed set, which are held in memory. */
const MOST_LISTED = 4_000_000;
/** A set with shadows is listed only if that is as quick. Its proof is then the shorter. */
const MOST_LISTED_BEFORE_SHADOWS = 20_000;
/** With no time limit, a polytope whose vertices would take days gets this long to prove otherwise. */
const HOPELESS_VERTICES = 1e12;
const HOPELESS_SECONDS = 30;
/** Of the time that is left, the copositive solve leaves the rest to its lower bound. */
const COPOSITIVE_SHARE = 0.8;

export const exact: Method = async (problem, settings, context) => {
  // A lone ellipsoid and a cloud are solved exactly as they are.
  if (hasBalls(problem) || isCloud(problem)) return copositive(problem, settings, context);
  // The copositive ellipsoid of a cube or a simplex meets its lower bound, and needs no vertices.
  const first =
    isPolytope(problem) && !wantsSdp(settings)
      ? await boundedCopositive(problem, settings, context)
      : undefined;
  if (first && first.gap <= settings.tolerance) return first;
  const hopeless = first && likelyVertices(problem.bodies[0].rows) > HOPELESS_VERTICES;
  const isCapped = hopeless && context.deadline === Infinity;
  const searching = isCapped ? withAtMost(context, HOPELESS_SECONDS) : context;

  const found = await tryExact(problem, settings, searching, MOST_LISTED);
  if (found.enclosure) return found.enclosure;
  if (!found.late && !first) {
    throw new LoewnerError(
      "TOO_LARGE",
      `The set has too many vertices to list (over ${MOST_LISTED}). Use the method "best"` +
        (isPolytope(problem) ? ', or the solver "auto".' : "."),
    );
  }
  const fallback = first ?? (await boundedCopositive(problem, settings, context));
  const support = higher(fallback.support, found.support);
  const whyLate =
    isCapped && secondsLeft(context) > 0
      ? `With no time limit given, the search ended after ${HOPELESS_SECONDS} s`
      : whyOutOfTime(context);
  const cause = found.late ? whyLate : "The memory ran out";
  const warnings = [`${cause} before every vertex was seen, so this is the copositive ellipsoid.`];
  return { ...fallback, support, gap: radiusOf(fallback) / support.lowerRadius - 1, warnings };
};

/** The copositive answer, with its gap to a lower bound. It is solved finely, so that the gap can close. */
export async function boundedCopositive(
  problem: Problem,
  settings: Settings,
  context: Context,
): Promise<Enclosure & { support: WeightedPoints }> {
  const fine = { ...settings, tolerance: settings.tolerance / 10 };
  const enclosure = await copositive(problem, fine, withShare(context, COPOSITIVE_SHARE));
  const support = enclosure.support ?? (await findSupport(problem, enclosure, context));
  return { ...enclosure, support, gap: radiusOf(enclosure) / support.lowerRadius - 1 };
}

export async function tryExact(
  problem: Problem,
  given: Settings,
  context: Context,
  mostListed: number,
): Promise<Attempt> {
  if (secondsLeft(context) <= 0) return { late: true };
  const tolerance = Math.max(given.tolerance - 3 * VERTEX_MARGIN, given.tolerance / 2);
  const settings = { ...given, tolerance };
  if (isPolytope(problem) && !wantsSdp(settings)) return byWalking(problem, settings, context);
  if (!hasShadows(problem)) return encloseByListing(problem, settings, context, mostListed);

  const isSmall = problem.bodies.every(
    ({ rows }) => rows.cols === 0 || likelyVertices(rows) <= MOST_LISTED_BEFORE_SHADOWS,
  );
  const listed =
    isSmall && (await encloseByListing(problem, settings, context, MOST_LISTED_BEFORE_SHADOWS));
  if (listed && listed.enclosure) return listed;
  return { enclosure: await encloseByShadows(problem, settings, context), late: true };
}

/** The kernel visits the vertices of one polytope, and keeps only the far ones. */
async function byWalking(problem: Problem, settings: Settings, context: Context): Promise<Attempt> {
  const { rows: S, rowIndex } = problem.bodies[0];
  const found = await encloseVertices({ S, tolerance: settings.tolerance }, context);
  const support = supportInBody(problem, found);
  if (!found.complete) return { support, late: secondsLeft(context) <= 0 };
  const { level, extent, maps, reaches } = found;
  const enclosure: Enclosure = {
    ...fromBody(problem, found),
    proofs: vertexProofs(problem),
    gap: radiusOf(found) / found.lowerRadius - 1,
    support,
    solver: "newton",
    margin: VERTEX_MARGIN,
    enumerated: { S, rowIndex, level, extent, maps, reaches },
  };
  return { enclosure };
}
