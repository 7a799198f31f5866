// The smallest certified ellipsoid that the time allows. The steps are the same for every time
// limit, and the best answer so far is kept, so more time never makes it worse.

import { type Context, secondsLeft } from "../../core/context.js";
import { LoewnerError } from "../../core/errors.js";
import type { Problem } from "../../prepare/problem.js";
import { likelyVertices } from "../../solvers/kernels/vertices.js";
import { withAtMost, withShare } from "../../bounds/time-share.js";
import { hasShadows } from "../exact/by-shadows.js";
import type { Attempt } from "../exact/corners.js";
import { boundedCopositive, tryExact } from "../exact/exact.js";
import { higher, type WeightedPoints } from "../../bounds/weighted-points.js";
import { radiusOf } from "../../ellipsoid/framed.js";
import { hasBalls, isCloud, isEllipsoid, isPolytope } from "../../prepare/kinds.js";
import type { Enclosure, Method } from "../method.js";
import { split } from "./split.js";

/** About as many vertices as two cores visit in the long attempt. */
const FEASIBLE_VERTICES = 3e7;
/** A polytope with structure may have far fewer vertices than its size suggests, so all get a try. */
const ATTEMPT_SECONDS = { likely: 30, unlikely: 0.5 };
const MOST_LISTED = 300_000;
/** A step for the shared shape costs K⁶, and the leaves needed for any gain double every few dimensions. */
const LARGEST_SPLIT_RANK = 40;
/** Checking the leaves takes about a tenth of the time that found them. */
const SPLIT_SHARE = 0.9;

export const best: Method = async (problem, settings, context) => {
  // A tenth of the tolerance lets the gap close on the vertices alone.
  const fine = { ...settings, tolerance: settings.tolerance / 10 };
  const solved = isCloud(problem) || isEllipsoid(problem);
  const attempt = (): Promise<Attempt> =>
    tryExact(problem, fine, attemptContext(problem, context), MOST_LISTED).catch(
      (error) => unlessFailure(error) ?? {},
    );
  // The vertices or the shadows of a composed set may settle it before anything else is solved.
  const listed =
    solved || hasBalls(problem) || isPolytope(problem) ? undefined : (await attempt()).enclosure;
  const isFinal = (found: Enclosure): boolean =>
    found.gap <= settings.tolerance || hasShadows(problem) || secondsLeft(context) <= 0;
  if (listed?.support && isFinal(listed)) return listed;

  const first = await boundedCopositive(problem, settings, context);
  let enclosure: Enclosure = first;
  let { support } = first;
  const goal = (): number => (1 + settings.tolerance) * support.lowerRadius;
  const open = (): boolean => !solved && radiusOf(enclosure) > goal() && secondsLeft(context) > 0;
  const consider = (
    found?: Enclosure,
    reached: WeightedPoints | undefined = found?.support,
  ): void => {
    support = higher(support, reached);
    if (found && radiusOf(found) < radiusOf(enclosure)) enclosure = found;
  };
  consider(listed);
  if (open() && isPolytope(problem)) {
    const found = await attempt();
    consider(found.enclosure, found.support);
  }
  if (open() && problem.rank <= LARGEST_SPLIT_RANK) {
    const splitting = withShare(context, SPLIT_SHARE);
    consider(await split(problem, enclosure, goal(), settings, splitting).catch(unlessFailure));
  }
  return { ...enclosure, support, gap: radiusOf(enclosure) / support.lowerRadius - 1 };
};

function attemptContext(problem: Problem, context: Context): Context {
  if (hasShadows(problem)) return context;
  const likely = problem.bodies.every(
    ({ rows }) => rows.cols === 0 || likelyVertices(rows) <= FEASIBLE_VERTICES,
  );
  return withAtMost(context, likely ? ATTEMPT_SECONDS.likely : ATTEMPT_SECONDS.unlikely);
}

/** An attempt to improve may fail or not fit. The answer so far still stands. */
function unlessFailure(error: unknown): undefined {
  if (error instanceof LoewnerError && ["SOLVER_FAILED", "TOO_LARGE"].includes(error.code))
    return undefined;
  throw error;
}
