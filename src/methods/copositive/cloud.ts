// The smallest ellipsoid around finitely many points, on the native kernel.

import type { Context } from "../../core/context.js";
import { stackRows } from "../../linalg/matrix.js";
import type { Problem } from "../../prepare/problem.js";
import { enclosePoints } from "../../solvers/kernels/points.js";
import { radiusOf } from "../../ellipsoid/framed.js";
import { vertexProofs } from "../geometry.js";
import type { Enclosure, Settings } from "../method.js";
import type { Member } from "../../prepare/placing.js";

export async function encloseCloud(
  problem: Problem,
  { tolerance }: Settings,
  context: Context,
): Promise<Enclosure> {
  const clouds = problem.pieces.map(({ offsets }) => offsets);
  const points = clouds.length > 1 ? stackRows(clouds) : clouds[0];
  const found = await enclosePoints({ points, tolerance }, context);
  const members = Array.from(found.support, (offset): Member => {
    let piece = 0;
    while (offset >= clouds[piece].rows) offset -= clouds[piece++].rows;
    return { piece, offset, v: new Float64Array(0) };
  });
  const { center, factor, weights, lowerRadius } = found;
  return {
    center,
    factor,
    proofs: vertexProofs(problem),
    gap: radiusOf(found) / lowerRadius - 1,
    solver: "newton",
    support: { weights, members, lowerRadius },
  };
}
