import { pivotedLq, solveLower, transposeTimes } from "../../linalg/lapack.js";
import {
  add,
  applyMagnitudes,
  asColumn,
  columnMaxAbs,
  type Matrix,
  selectRows,
  shiftRows,
  submatrix,
  transpose,
  zeros,
} from "../../linalg/matrix.js";
import type { Arithmetic } from "../arithmetic.js";
import { positionIn } from "../frames.js";
import type { CheckedFrame } from "../hull/frame.js";
import { columnsOf, type Interval, lastColumn } from "../interval.js";

/** The points origin + θ·step for 0 ≤ θ ≤ 1, with a column for each step. */
export interface Rays {
  origin: Interval;
  steps: Interval;
  /** In a flat body: the rows that all these points satisfy exactly. */
  hullRows?: number[];
}

/** Coordinates stand for their point if they give it to this share of the terms. */
const SAME_POINT = 1e-12;

/**
 * From a frame's origin, or from the given inner point, to about each row of `points`. In a flat
 * body every v gives a point of the hull, so the v that is used needs no accuracy.
 */
export function raysTo(
  math: Arithmetic<Interval>,
  inner: CheckedFrame | Float64Array,
  points: Matrix,
  coordinates: Matrix,
): Rays {
  const origin = inner instanceof Float64Array ? inner : lastColumn(inner.high).data;
  const steps = transpose(shiftRows(points, origin, -1));
  if (inner instanceof Float64Array || !inner.flat) return { origin: asColumn(origin), steps };

  const L = positionIn(inner);
  const linear = columnsOf(L, 0, inner.rank);
  const rays = { origin: lastColumn(L), hullRows: inner.hullRows };
  if (inner.rank === 0) return { ...rays, steps: zeros(steps.rows, steps.cols) };
  if (coordinates.data.every(Number.isFinite)) {
    const given = math.multiply(linear, transpose(coordinates));
    const misses = columnMaxAbs(transpose(add(given, steps, -1)));
    const terms = applyMagnitudes(inner.high, [...columnMaxAbs(coordinates), 1]);
    if (misses.every((miss, k) => miss <= SAME_POINT * terms[k])) return { ...rays, steps: given };
  }
  return { ...rays, steps: math.multiply(linear, coordinatesOf(inner, steps)) };
}

function coordinatesOf({ high, rank, free }: CheckedFrame, steps: Matrix): Matrix {
  const { order, L, Q } = pivotedLq(submatrix(selectRows(high, free), 0, 0, rank, rank));
  const pivoted = Array.from(order, (k) => free[k]);
  return transposeTimes(Q, solveLower(L, selectRows(steps, pivoted)));
}
