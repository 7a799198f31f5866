// Chooses which summands stand for the history, and their weights, to make Q = Σ Qᵢ/pᵢ small.
//
// log det is concave, so any Q′ with a smaller tr(Q⁻¹Q′) has a smaller volume. With the widths
// wᵢ = √tr(Q⁻¹Qᵢ), that trace is least at pᵢ ∝ wᵢ, where it is (Σ wᵢ)². So each round takes the
// cover with the least total width, which is a shortest path through the steps.

import {
  cholesky,
  transposeTimes,
  logDetCholesky,
  timesTranspose,
  solveLower,
} from "../linalg/lapack.js";
import {
  add,
  identity,
  largest,
  type Matrix,
  row,
  dot,
  scaleRows,
  stackRows,
  sum,
} from "../linalg/matrix.js";
import { spanOf } from "../linalg/span.js";
import { magnitudesOf, type Summand } from "./summand.js";
import { SMALLEST_LENGTH, type Weighted } from "./weighted-sum.js";

/** What one step added, as it looks now. */
export interface Entry {
  /** Of the inputs that no window takes in. */
  own: Summand[];
  /** Of the inputs with few vertices. */
  listed: Summand[];
  /** The exact ellipsoid around the listed inputs of the last `length` steps, up to this one. */
  window?: { summand: Summand; length: number };
}

/** The summands for a run of entries, which ends before entry `end`. */
export interface Stretch {
  end: number;
  parts: Weighted[];
}

const MOST_ROUNDS = 60;
/** In the logarithm of the radius. The error falls by a factor of four or more in a round. */
const LEAST_GAIN = 1e-7;
/** Keeps the metric finite where the chosen summands are flat and the others are not. */
const RIDGE = 1e-12;

export function summandsOf({ own, listed, window }: Entry): Summand[] {
  return [...own, ...listed, ...(window ? [window.summand] : [])];
}

/** No window that starts before entry `earliest` is used. */
export function select(history: Entry[], K: number, earliest: number): Stretch[] {
  const summands = history.flatMap(summandsOf);
  const axes = whiten(
    stackRows(
      summands.map((summand) => summand.axes),
      K,
    ),
  );
  const places = new Map<Summand, number>();
  const owners = summands.flatMap((summand, i) => {
    places.set(summand, i);
    return new Array<number>(summand.axes.rows).fill(i);
  });
  const indexed = history.map(({ own, listed, window }, k) => ({
    own: own.map((summand) => places.get(summand)!),
    listed: listed.map((summand) => places.get(summand)!),
    window: window ? [places.get(window.summand)!] : [],
    length: window && k + 1 - window.length >= earliest ? window.length : Infinity,
  }));

  let metric = identity(axes.cols);
  let widths = new Float64Array(summands.length);
  let path: Leg[] = [];
  for (let round = 0, size = Infinity; round < MOST_ROUNDS; round++) {
    const seen = timesTranspose(axes, metric);
    widths = widths.fill(0);
    owners.forEach((i, k) => (widths[i] += dot(row(seen, k), row(seen, k))));
    widths = widths.map(Math.sqrt);
    path = shortestPath(indexed, widths);
    if (axes.cols === 0) break;

    const chosen = path.flatMap((leg) => leg.members);
    const total = sum(chosen.map((i) => widths[i]));
    const factors = new Float64Array(summands.length);
    for (const i of chosen) factors[i] = widths[i] > 0 ? Math.sqrt(total / widths[i]) : 0;
    const shape = transposeTimes(
      scaleRows(
        axes,
        owners.map((i) => factors[i]),
      ),
    );
    const root = cholesky(add(shape, identity(axes.cols), RIDGE * largest(shape.data, 1)))!;
    const next = logDetCholesky(root) / (2 * axes.cols);
    if (next > size - LEAST_GAIN) break;
    size = next;
    metric = solveLower(root, identity(axes.cols));
  }
  return path.map(({ end, members }) => ({
    end,
    parts: members.map((i) => ({ summand: summands[i], weight: widths[i] })),
  }));
}

/** The rows in coordinates of their own span, where they are round. */
function whiten(axes: Matrix): Matrix {
  const magnitudes = magnitudesOf({
    center: new Float64Array(axes.cols).fill(SMALLEST_LENGTH),
    axes,
  });
  return timesTranspose(axes, spanOf(axes, magnitudes).inverse);
}

/** An entry, with each summand as its index. */
interface Choices {
  own: number[];
  listed: number[];
  window: number[];
  length: number;
}

interface Leg {
  end: number;
  members: number[];
}

function shortestPath(entries: Choices[], widths: Float64Array): Leg[] {
  const width = (members: number[]): number => members.reduce((total, i) => total + widths[i], 0);
  const costs = [0];
  const windowed = entries.map(({ listed, window, length }, k) => {
    const singly = costs[k] + width(listed);
    const jointly = length <= k + 1 ? costs[k + 1 - length] + width(window) : Infinity;
    costs.push(Math.min(singly, jointly));
    return jointly < singly;
  });
  const legs: Leg[] = [];
  for (let end = entries.length; end > 0;) {
    const { listed, window, length } = entries[end - 1];
    const [start, members] = windowed[end - 1]
      ? [end - length, [...window]]
      : [end - 1, [...listed]];
    for (let k = start; k < end; k++) members.push(...entries[k].own);
    legs.push({ end, members });
    end = start;
  }
  return legs.reverse();
}
