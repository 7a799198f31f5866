import type { Problem } from "../../prepare/problem.js";
import { fromBody } from "../../prepare/placing.js";
import { inscribedWithCover, type ProvenOuter } from "./inscribed.js";
import type { Enclosure, Method } from "../method.js";

export function enclosureOf(
  problem: Problem,
  outer: ProvenOuter,
): Omit<Enclosure, "gap" | "solver"> {
  const { terms, tangents } = outer;
  return {
    ...fromBody(problem, outer),
    proofs: [{ type: "forms", terms, ...(tangents && { tangents }) }],
  };
}

/** The largest inscribed ellipsoid, scaled by K. */
export const smvie: Method = async (problem, settings, context) => {
  const { outer, gap, solver } = await inscribedWithCover(problem.bodies[0], settings, context);
  return { ...enclosureOf(problem, outer), gap, solver };
};
