import { ballForm, coneOf } from "../../forms/cone.js";
import { completeSquare, ellipsoidOf } from "../../ellipsoid/framed.js";
import type { Problem } from "../../prepare/problem.js";
import { fromBody } from "../geometry.js";
import type { Enclosure } from "../method.js";

/** A lone ellipsoid is its own answer. */
export function encloseEllipsoid(problem: Problem): Enclosure {
  const square = completeSquare(ballForm(coneOf(problem.bodies).balls[0]))!;
  return {
    ...fromBody(problem, ellipsoidOf(square)),
    proofs: [{ type: "forms", terms: [{ type: "ellipsoids", weights: [1 / square.level] }] }],
    gap: 0,
    solver: "none",
  };
}
