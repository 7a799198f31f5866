import { completeSquare, ellipsoidOf, type Square } from "../../ellipsoid/framed.js";
import { ballForm } from "../../forms/cone.js";
import { appendColumn } from "../../linalg/matrix.js";
import type { Problem } from "../../prepare/problem.js";
import type { FrameBall } from "../../forms/region.js";
import { fromBody } from "../../prepare/placing.js";
import type { Enclosure } from "../method.js";

/** A lone ellipsoid is its own answer. */
export function encloseEllipsoid(problem: Problem): Enclosure {
  const square = squareOfBall(problem.bodies[0].balls[0]);
  return {
    ...fromBody(problem, ellipsoidOf(square)),
    proofs: [{ type: "forms", terms: [{ type: "ellipsoids", weights: [1 / square.level] }] }],
    gap: 0,
    solver: "none",
  };
}

/** Of 1 − ‖Qv + q‖², for a ball that is bounded by itself. */
export function squareOfBall({ Q, q }: FrameBall): Square {
  return completeSquare(ballForm(appendColumn(Q, q)))!;
}
