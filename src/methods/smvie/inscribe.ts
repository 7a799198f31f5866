import type { Context } from "../../core/context.js";
import { LoewnerError } from "../../core/errors.js";
import { isOneBody } from "../../prepare/kinds.js";
import type { Problem } from "../../prepare/problem.js";
import { noiseOf } from "../../prepare/body.js";
import { fromBody } from "../../prepare/placing.js";
import type { Enclosure, Settings } from "../method.js";
import { type Corner, isHullOfCorners } from "./corners.js";
import { inscribedWithCover } from "./inscribed.js";

export interface Inscription extends Enclosure {
  /** For a set that is given by points or generators: the ellipsoid lies in the hull of these. */
  corners?: Corner["summands"][];
}

/** Facets that were listed from corners carry the rounding of a linear solve. */
const LISTED_FACET_MARGIN = 1e-9;

/** The largest ellipsoid inside the set. */
export async function inscribeProblem(
  problem: Problem,
  settings: Settings,
  context: Context,
): Promise<Inscription> {
  if (isOneBody(problem)) {
    const { inner, gap, solver } = await inscribedWithCover(problem.bodies[0], settings, context);
    return {
      ...fromBody(problem, inner),
      proofs: [],
      gap,
      solver,
      margin: noiseOf(problem.bodies[0]),
    };
  }
  if (!isHullOfCorners(problem)) {
    throw new LoewnerError(
      "UNSUPPORTED",
      "An ellipsoid can be inscribed in a polytope, an intersection with ellipsoids, the hull of " +
        "points or a zonotope. A union need not be convex, and a sum or a projection of other sets " +
        "has no inequalities to inscribe within.",
    );
  }
  const { inscribeInHull } = await import("./in-hull.js");
  const { inner, corners, gap, solver } = await inscribeInHull(problem, settings, context);
  return {
    ...inner,
    proofs: [],
    gap,
    solver,
    margin: LISTED_FACET_MARGIN,
    corners: corners.map(({ summands }) => summands),
  };
}
