// What kind of set a problem is, which decides the way to enclose it.

import type { Problem } from "./problem.js";
import type { PreparedBody } from "./body.js";

/** The set is one body under a one-to-one map, so the body's own ellipsoids carry over. */
export function isOneBody({ pieces, rank }: Problem): boolean {
  const [{ bodies, linear, offsets }] = pieces;
  return pieces.length === 1 && bodies.length === 1 && offsets.rows === 1 && linear.cols === rank;
}

export function isPolytope(problem: Problem): boolean {
  return isOneBody(problem) && problem.bodies[0].balls.length === 0;
}

export function isEllipsoid(problem: Problem): boolean {
  const [body] = problem.bodies;
  return isOneBody(problem) && body.rows.rows === 0 && body.balls.length === 1;
}

/** A sum of ellipsoids and zonotopes, under any maps. */
export function isEllipsoidSum({ pieces }: Problem): boolean {
  const [{ bodies, offsets }] = pieces;
  const symmetric = ({ source, rows, balls }: PreparedBody): boolean =>
    source.cube || (rows.rows === 0 && balls.length === 1 && rows.cols > 0);
  return pieces.length === 1 && offsets.rows === 1 && bodies.every(symmetric);
}

export function isCloud({ pieces }: Problem): boolean {
  return pieces.every(({ linear }) => linear.cols === 0);
}

export function hasBalls({ bodies }: Problem): boolean {
  return bodies.some(({ balls }) => balls.length > 0);
}
