// Bounds ‖shift + Σ mapᵢ·pᵢ‖ over every choice of one point pᵢ from each list, at the speed of one
// plain product. The rounding is bounded once for all points, from the largest of each coordinate.

import { timesTranspose } from "../../linalg/lapack.js";
import {
  applyMagnitudes,
  asColumn,
  columnMaxAbs,
  largest,
  type Matrix,
  norm,
  row,
  shiftRows,
  sum,
  transpose,
} from "../../linalg/matrix.js";
import type { Checker } from "../checker.js";
import { DOUBLE_DOUBLES } from "../floating-point.js";
import { errorBounds, type Interval, normBound, roundUp } from "../interval.js";

export interface MappedPoints {
  points: Matrix;
  map: Interval;
}

/** Takes the sums that are not proven to be within 1, each as a row number for every list. */
export type Recheck = (choices: number[][]) => Promise<void>;

/** A strip of points stays in the cache from one step to the next. */
const STRIP_ENTRIES = 1 << 14;
const LEAST_STRIP_ROWS = 128;
const MOST_RECHECKED_AT_ONCE = 4096;
/** More than underflow can take from a norm that is computed through its square. */
const UNDERFLOW = 1e-150;

/** At least the norm of every sum, other than those that went to `recheck`. `shift` is a column. */
export async function boundSums(
  lists: MappedPoints[],
  shift: Interval,
  checker: Checker,
  recheck?: Recheck,
): Promise<number> {
  // Each list is taken from its first point, so that a far origin costs no accuracy.
  const start = lists.reduce(
    (total, { points, map }) =>
      DOUBLE_DOUBLES.add(total, DOUBLE_DOUBLES.multiply(map, asColumn(row(points, 0))), 1),
    shift,
  );
  const counts = lists.map(({ points }) => points.rows);
  const longest = counts.indexOf(largest(counts));
  const others = lists.filter((_, k) => k !== longest);
  const parts = others.map(({ points, map }) =>
    imagesOf(points, row(points, 0), map, lists.length),
  );
  const offsets = parts.reduce((sums, { images }) => everySum(sums, images), transpose(start));
  const offsetError =
    normBound(errorBounds(start)) +
    lists.length * Number.EPSILON * normBound(start) +
    sum(parts.map(({ error }) => error));

  const { points, map } = lists[longest];
  const height = Math.max(LEAST_STRIP_ROWS, Math.floor(STRIP_ENTRIES / (points.cols + 1)));
  let reach = 0;
  const doubtful: number[][] = [];
  for (let top = 0; top < points.rows; top += height) {
    const strip = stripOf(points, top, height);
    const { images, error } = imagesOf(strip, row(points, 0), map, lists.length);
    const allowance = roundUp(error + offsetError, 2 * lists.length + 4) + UNDERFLOW;
    const bound = (square: number): number => roundUp(Math.sqrt(square) + allowance, map.rows + 4);
    for (let offset = 0; offset < offsets.rows; offset++) {
      const squares = squaresOf(images, row(offsets, offset));
      const farthest = bound(squares.reduce((a, b) => Math.max(a, b), 0));
      if (farthest <= 1 || !recheck) {
        reach = Math.max(reach, farthest);
      } else {
        reach = 1;
        squares.forEach((square, i) => {
          if (!(bound(square) <= 1)) doubtful.push(choicesOf(counts, longest, top + i, offset));
        });
        if (doubtful.length >= MOST_RECHECKED_AT_ONCE) await recheck(doubtful.splice(0));
      }
      if (offset % LEAST_STRIP_ROWS === 0) await checker.breathe();
    }
  }
  if (doubtful.length > 0) await recheck!(doubtful);
  return reach;
}

/**
 * map·(p − anchor) for each row p, and a bound on the norm of any one's error. With d the largest
 * |p − anchor| in each coordinate, the difference, the product and `additions` later sums each lose
 * a rounding of at most |map|·d, and the map's own error adds its radius times d.
 */
function imagesOf(
  points: Matrix,
  anchor: Float64Array,
  map: Interval,
  additions: number,
): { images: Matrix; error: number } {
  const differences = shiftRows(points, anchor, -1);
  const spread = columnMaxAbs(differences);
  const roundings = (map.cols + additions + 2) * Number.EPSILON;
  const error =
    roundings * norm(applyMagnitudes(map, spread)) +
    norm(applyMagnitudes(errorBounds(map), spread));
  const images = timesTranspose(differences, DOUBLE_DOUBLES.approximate(map));
  return { images, error: roundUp(error, map.rows + map.cols + 4) + UNDERFLOW };
}

function stripOf({ rows, cols, data }: Matrix, top: number, height: number): Matrix {
  const end = Math.min(rows, top + height);
  return { rows: end - top, cols, data: data.subarray(top * cols, end * cols) };
}

/** Every row of `left` plus every row of `right`, with `right` fastest. */
function everySum(left: Matrix, right: Matrix): Matrix {
  const data = new Float64Array(left.rows * right.data.length);
  for (let i = 0; i < left.rows; i++) {
    data.set(shiftRows(right, row(left, i)).data, i * right.data.length);
  }
  return { rows: left.rows * right.rows, cols: right.cols, data };
}

function squaresOf({ rows, cols, data }: Matrix, offset: Float64Array): Float64Array {
  const squares = new Float64Array(rows);
  for (let i = 0, e = 0; i < rows; i++) {
    let square = 0;
    for (let k = 0; k < cols; k++) {
      const entry = data[e++] + offset[k];
      square += entry * entry;
    }
    squares[i] = square;
  }
  return squares;
}

function choicesOf(counts: number[], longest: number, own: number, offset: number): number[] {
  const choices = counts.map(() => own);
  for (let k = counts.length - 1; k >= 0; k--) {
    if (k === longest) continue;
    choices[k] = offset % counts[k];
    offset = Math.floor(offset / counts[k]);
  }
  return choices;
}
