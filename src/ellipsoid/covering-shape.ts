import { requireMemory } from "../core/limits.js";
import type { Matrix } from "../linalg/matrix.js";
import { callRoutine } from "../runtime/addon.js";

declare module "../runtime/routines.js" {
  interface Routines {
    coveringShape(input: { axes: Matrix }): { shape: Matrix };
  }
}

/** The shape as rows, and the double-double sums behind it. */
const BYTES_PER_ENTRY = 48;

/** A symmetric matrix in doubles that is provably at least axesᵀaxes, and above it only by rounding. */
export function coveringShape(axes: Matrix): Matrix {
  const what = `The shape matrix of ${axes.cols} coordinates`;
  requireMemory(BYTES_PER_ENTRY * axes.cols ** 2, what, "Use the axes.");
  return callRoutine("coveringShape", { axes }).shape;
}
