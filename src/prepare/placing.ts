// From the coordinates of a body or a piece to the problem's frame.

import type { FrameEllipsoid } from "../ellipsoid/framed.js";
import { multiply } from "../linalg/lapack.js";
import { addVectors, apply, row } from "../linalg/matrix.js";
import type { Problem } from "./problem.js";

/** The point linear·v + offsets[offset] of a piece. */
export interface Member {
  piece: number;
  offset: number;
  v: Float64Array;
}

export function positionOf({ pieces }: Problem, { piece, offset, v }: Member): Float64Array {
  return addVectors(apply(pieces[piece].linear, v), row(pieces[piece].offsets, offset));
}

/** An ellipsoid in the frame of the problem's one body, in the problem's frame. */
export function fromBody(problem: Problem, { center, factor }: FrameEllipsoid): FrameEllipsoid {
  if (problem.direct) return { center, factor };
  return {
    center: positionOf(problem, { piece: 0, offset: 0, v: center }),
    factor: multiply(problem.pieces[0].linear, factor),
  };
}
