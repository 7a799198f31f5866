import type { Context } from "../core/context.js";
import { termSizes } from "../linalg/sparse.js";
import { pickRows, type SparseRows } from "../sets/normal-form.js";
import type { Hull } from "../solvers/kernels/hull.js";
import { centreInHull } from "./centre-in-hull.js";
import { cancellationsOf, type Flatness, roundedFrame, widthLeftBy } from "./flatness.js";
import { type Frame, type RowsInFrame, rowsInWideFrame } from "./frame.js";

export interface HullFrame extends Frame {
  /** The inequalities that bound the body within its hull. */
  rowIndex: number[];
  flatness?: Flatness;
}

export type FramedRows = HullFrame & RowsInFrame;

/** The frame at the centre if there is one, and the point where the search for it ended. */
export async function frameOf(
  system: SparseRows,
  hull: Hull,
  context: Context,
): Promise<{ frame?: FramedRows; point: Float64Array }> {
  const hullRows = Array.from(hull.rows).sort((i, j) => i - j);
  const facets = pickRows(system, hull.facets);
  const { free, point, L } = await centreInHull(system, hullRows, facets, context);
  if (!L) return { point };
  const rowIndex = Array.from(hull.facets);
  const frame = { ...roundedFrame(L), ...rowsInWideFrame(facets, L), rowIndex };
  if (hullRows.length === 0) return { frame, point };
  const cancellations = await cancellationsOf(system, hull, free, context);
  const widthLeft = widthLeftBy(system, hull, cancellations, L);
  return { frame: { ...frame, flatness: { free, hullRows, cancellations, widthLeft } }, point };
}

/** Every slack at the origin is above this share of its terms. */
export function standsClear(
  { origin, rowIndex, slacks }: FramedRows,
  { S }: SparseRows,
  share: number,
): boolean {
  const terms = termSizes(S, origin);
  return slacks.every((slack, k) => slack > share * terms[rowIndex[k]]);
}
