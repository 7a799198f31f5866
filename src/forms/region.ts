// A body in its own frame.

import type { Matrix } from "../linalg/matrix.js";

/** ‖Q v + q‖ ≤ 1 */
export interface FrameBall {
  Q: Matrix;
  q: Float64Array;
  /** 1 − ‖q‖² as it was before q was rounded, where that makes a difference. */
  room?: number;
}

/** rows·v ≤ 1 and the balls. */
export interface Region {
  rows: Matrix;
  balls: FrameBall[];
}
