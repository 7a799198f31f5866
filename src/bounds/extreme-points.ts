import type { Context } from "../core/context.js";
import { multiply } from "../linalg/lapack.js";
import { addVectors, apply, dot, type Matrix, row, zeros } from "../linalg/matrix.js";
import { positionOf } from "../prepare/placing.js";
import type { Problem } from "../prepare/problem.js";
import { extremeMembers } from "./extremes.js";

/** For each row of `directions`, a point of the set that lies farthest that way, as the caller sees it. */
export async function extremePoints(
  problem: Problem,
  directions: Matrix,
  context: Context,
): Promise<Matrix> {
  const { origin, basis } = problem.frame;
  const inFrame = multiply(directions, basis);
  const points = zeros(directions.rows, directions.cols);
  const farthest = new Float64Array(directions.rows).fill(-Infinity);
  for (const piece of problem.pieces.keys()) {
    const members = await extremeMembers(problem, piece, inFrame, context);
    members.forEach((member, i) => {
      const position = positionOf(problem, member);
      const reach = dot(row(inFrame, i), position);
      if (reach <= farthest[i]) return;
      farthest[i] = reach;
      row(points, i).set(addVectors(origin, apply(basis, position)));
    });
  }
  return points;
}
