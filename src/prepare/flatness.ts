// What a proof needs to know of a flat body. Its equalities are numbered after its inequalities.

import type { Context } from "../core/context.js";
import { LoewnerError } from "../core/errors.js";
import {
  appendColumn,
  asColumn,
  column,
  largest,
  type Matrix,
  range,
  selectRows,
  submatrix,
} from "../linalg/matrix.js";
import { selectSparseRows, termSizes } from "../linalg/sparse.js";
import { completeFrame, expressRows, frameSlacks, type WideMatrix } from "../linalg/wide.js";
import { pickRows, type SparseRows } from "../sets/normal-form.js";
import type { Hull } from "../solvers/kernels/hull.js";
import type { Frame } from "./frame.js";

/** Weights high + low on some rows, under which they add up to nothing. */
export interface Cancellation {
  rows: number[];
  high: number[];
  low: number[];
}

export interface Flatness {
  /** The coordinates that fix a point of the hull. The others follow from `hullRows`. */
  free: number[];
  hullRows: number[];
  /** Each shows that its inequalities are tight, given that those of the earlier ones are. */
  cancellations: Cancellation[];
  /** The largest width that was taken for zero, relative to the numbers that give it. */
  widthLeft: number;
}

/** The free coordinates of a frame, as [basis origin]. */
export function freePart({ origin, basis }: Frame, free: number[]): Matrix {
  return selectRows(appendColumn(basis, origin), free);
}

/** The nearest doubles to a frame [basis origin]. */
export function roundedFrame({ high }: WideMatrix): Frame {
  const rank = high.cols - 1;
  return { origin: column(high, rank), basis: submatrix(high, 0, 0, high.rows, rank) };
}

/** All coordinates as functions of [v; 1], given the free ones. A checker derives the same. */
export async function frameOnHull(
  system: SparseRows,
  { free, hullRows }: Pick<Flatness, "free" | "hullRows">,
  known: Matrix,
  context: Context,
): Promise<WideMatrix> {
  return independent(await completeFrame(pickRows(system, hullRows), free, known, context));
}

/** The search for the hull found its rows independent, so each elimination on them succeeds. */
export function independent<T>(result: T | undefined): T {
  if (result) return result;
  throw new LoewnerError("SOLVER_FAILED", "The rows that were to define a flat set are dependent.");
}

/**
 * A group's dependent row is Σ wₚ·(row p) over the hull's rows, with wₚ < 0 within the group. Weights
 * on later groups are only the data's rounding, and must go: those rows are not yet known to be tight.
 */
export async function cancellationsOf(
  { S }: SparseRows,
  { rows, groupOf, dependents }: Hull,
  free: number[],
  context: Context,
): Promise<Cancellation[]> {
  if (dependents.length === 0) return [];
  const [tight, targets] = [rows, dependents].map((chosen) => selectSparseRows(S, chosen));
  const { start, column, value, low } = independent(
    await expressRows(tight, free, targets, context),
  );
  return Array.from(dependents, (dependent, g) => {
    const terms = range(start[g + 1] - start[g])
      .map((k) => start[g] + k)
      .filter((e) => groupOf[column[e]] <= g)
      .map((e) => ({ row: rows[column[e]], high: -value[e], low: 0 - low[e] }))
      .concat({ row: dependent, high: 1, low: 0 })
      .sort((a, b) => a.row - b.row);
    return {
      rows: terms.map((term) => term.row),
      high: terms.map((term) => term.high),
      low: terms.map((term) => term.low),
    };
  });
}

/** On the hull's rows the slacks are zero, so a group's width is the slack of its dependent row. */
export function widthLeftBy(
  system: SparseRows,
  { dependents }: Hull,
  cancellations: Cancellation[],
  L: WideMatrix,
): number {
  const [origin, rest] = [L.high, L.low].map((part) => column(part, part.cols - 1));
  const point = { high: asColumn(origin), low: asColumn(rest) };
  const widths = frameSlacks(pickRows(system, dependents), point).mid.data;
  const terms = termSizes(system.S, origin).map((size, j) => size + Math.abs(system.t[j]));
  const shares = cancellations.map(({ rows, high }, g) => {
    const size = rows.reduce((total, j, k) => total + Math.abs(high[k]) * terms[j], 0);
    return size > 0 ? widths[g] / size : 0;
  });
  return largest(shares, 0);
}
