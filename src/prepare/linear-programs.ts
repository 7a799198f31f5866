// Questions about {S v ≤ t} with unit rows. The answers are only guesses, confirmed by the caller.

import type { Context } from "../core/context.js";
import {
  appendColumn,
  applyTransposed,
  dot,
  joinColumns,
  type Matrix,
  range,
  transpose,
} from "../linalg/matrix.js";
import { RowSpace } from "../linalg/row-space.js";
import { solveLp } from "../solvers/lp.js";

/** A row this far away, or farther, says nothing about the rows near the point. */
const FAR = 1e7;
/** A smaller retreat from the facets is within the LP's own tolerance. */
const LEAST_RETREAT = 1e-7;

const filled = (count: number, value: number): Float64Array => new Float64Array(count).fill(value);

/** The centre of the largest ball inside, and weights on the rows that hem it in. */
export async function deepestPoint(
  S: Matrix,
  t: Float64Array,
  context: Context,
): Promise<{ point: Float64Array; weights: Float64Array } | undefined> {
  const n = S.cols;
  const solution = await solveLp(
    {
      A: appendColumn(S, filled(S.rows, 1)),
      cost: range(n + 1).map((k) => (k < n ? 0 : -1)),
      lower: filled(n + 1, -Infinity),
      upper: range(n + 1).map((k) => (k < n ? Infinity : 1)),
      rowLower: filled(S.rows, -Infinity),
      rowUpper: t.map((bound) => Math.min(bound, FAR)),
    },
    context,
  );
  return solution && { point: solution.x.slice(0, n), weights: solution.duals.map((y) => -y) };
}

/** Weights y ≥ 0 with Sᵀy = 0 that are positive on as many rows as can be. */
export async function widestCancellation(
  S: Matrix,
  context: Context,
): Promise<Float64Array | undefined> {
  const J = S.rows;
  const columns = transpose(S);
  // y is a part up to 1, which counts, and a remainder.
  const solution = await solveLp(
    {
      A: joinColumns([columns, columns]),
      cost: range(2 * J).map((k) => (k < J ? -1 : 0)),
      lower: filled(2 * J, 0),
      upper: range(2 * J).map((k) => (k < J ? 1 : Infinity)),
      rowLower: filled(S.cols, 0),
      rowUpper: filled(S.cols, 0),
    },
    context,
  );
  return solution?.x.slice(0, J).map((part, j) => part + solution.x[J + j]);
}

/** A direction d ≠ 0 with S d ≤ 0. */
export async function endlessDirection(
  S: Matrix,
  context: Context,
): Promise<Float64Array | undefined> {
  const { outside } = new RowSpace(S);
  if (outside.rows > 0) return outside.data.slice(0, S.cols);
  const cost = applyTransposed(S, filled(S.rows, 1));
  const solution = await solveLp(
    {
      A: S,
      cost,
      lower: filled(S.cols, -1),
      upper: filled(S.cols, 1),
      rowLower: filled(S.rows, -Infinity),
      rowUpper: filled(S.rows, 0),
    },
    context,
  );
  return solution && dot(cost, solution.x) < -LEAST_RETREAT ? solution.x : undefined;
}
