import type { Context } from "../core/context.js";
import {
  appendColumn,
  asColumn,
  column,
  identity,
  type Matrix,
  scale,
  submatrix,
} from "../linalg/matrix.js";
import { selectSparseRows } from "../linalg/sparse.js";
import { chooseFree, frameSlacks, type WideMatrix } from "../linalg/wide.js";
import type { SparseRows } from "../sets/normal-form.js";
import { seekCentre } from "../solvers/kernels/centre.js";
import { frameOnHull, independent } from "./flatness.js";

interface CentreInHull {
  free: number[];
  /** The centre, or where the search for it ended. */
  point: Float64Array;
  /** The frame [basis origin] at the analytic centre, if that was found. */
  L?: WideMatrix;
}

/**
 * Centres the facets in free coordinates, which keeps each coordinate's unit apart. If a narrow one
 * was made a difference of wide ones it is lost in their rounding, and the sizes seen choose better.
 */
export async function centreInHull(
  system: SparseRows,
  hullRows: number[],
  facets: SparseRows,
  context: Context,
): Promise<CentreInHull> {
  const tight = selectSparseRows(system.S, hullRows);
  const centreWith = (free: number[]): Promise<CentreInHull> =>
    centreAlong(
      free,
      (known) => frameOnHull(system, { free, hullRows }, known, context),
      facets,
      context,
    );
  const ones = new Float64Array(tight.cols).fill(1);
  const first = await centreWith(independent(await chooseFree(tight, ones, context)));
  if (first.L) return first;
  const sizes = first.point.map((x) => Math.abs(x) || Number.MIN_VALUE);
  const free = await chooseFree(tight, sizes, context);
  return free?.some((k, place) => k !== first.free[place]) ? centreWith(free) : first;
}

async function centreAlong(
  free: number[],
  complete: (known: Matrix) => Promise<WideMatrix>,
  facets: SparseRows,
  context: Context,
): Promise<CentreInHull> {
  const rank = free.length;
  const originOf = ({ high }: WideMatrix): Float64Array => column(high, high.cols - 1);
  const plain = await complete(appendColumn(identity(rank), new Float64Array(rank)));
  if (rank === 0) return { free, point: originOf(plain), L: plain };
  const slacks = frameSlacks(facets, plain).mid;
  const S = scale(submatrix(slacks, 0, 0, slacks.rows, rank), -1);
  const centre = await seekCentre({ S, t: column(slacks, rank) }, context);
  if (!centre.found) return { free, point: originOf(await complete(asColumn(centre.origin))) };
  const L = await complete(appendColumn(centre.basis, centre.origin));
  return { free, point: originOf(L), L };
}
