// The last step of the exact methods: the smallest ellipsoid around the corners of each piece.

import type { Context } from "../../core/context.js";
import { type Matrix, zeros } from "../../linalg/matrix.js";
import type { Problem } from "../../prepare/problem.js";
import { copositive } from "../copositive/copositive.js";
import type { Enclosure, Settings } from "../method.js";
import type { WeightedPoints } from "../../bounds/weighted-points.js";

/** A vertex is as accurate as its rows are independent, and the verifier finds it anew. */
export const VERTEX_MARGIN = 2e-8;

/** How a try for the exact answer ended. */
export interface Attempt {
  enclosure?: Enclosure;
  /** Without an enclosure, whatever lower bound was reached. */
  support?: WeightedPoints;
  /** Without an enclosure, whether it was time that ran out, and not room. */
  late?: boolean;
}

/** On the solver that the settings name. The support's offsets are rows of `corners`. */
export async function encloseCorners(
  problem: Problem,
  corners: Matrix[],
  settings: Settings,
  context: Context,
): Promise<Enclosure> {
  const pieces = corners.map((offsets) => ({
    bodies: [],
    linear: zeros(problem.rank, 0),
    offsets,
  }));
  const cloud = { ...problem, bodies: [], pieces, direct: false };
  return { ...(await copositive(cloud, settings, context)), margin: VERTEX_MARGIN };
}
