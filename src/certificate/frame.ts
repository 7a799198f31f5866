import { range, selectRows, toArray, toRows, transpose } from "../linalg/matrix.js";
import type { Cancellation } from "../prepare/flatness.js";
import type { Frame } from "../prepare/frame.js";
import type { PreparedBody } from "../prepare/body.js";

/**
 * Coordinates x = origin + Σ vₖ·basis[k] in which a body is well scaled. They only serve accuracy:
 * a proof that passes holds in any coordinates.
 */
export interface BodyFrame {
  origin: number[];
  basis: number[][];
  /** The inequalities that bound the body, if not all. Leaving a row out of a proof is always safe. */
  rows?: number[];
  /**
   * For a flat body, `origin` and `basis` hold the free coordinates only, and the others follow from
   * `hullRows`. Here the equalities are numbered after the inequalities.
   */
  flat?: {
    free: number[];
    hullRows: number[];
    /** They show, in turn, that the inequalities among `hullRows` hold with equality. */
    cancellations: Cancellation[];
  };
}

export function describeFrame(
  { flatness, source, rowIndex }: PreparedBody,
  { origin, basis }: Frame,
): BodyFrame {
  const free = flatness?.free ?? range(source.dimension);
  const frame: BodyFrame = {
    origin: toArray(Float64Array.from(free, (k) => origin[k])),
    basis: toRows(transpose(selectRows(basis, free))),
  };
  if (flatness || rowIndex.length < source.inequalities.t.length) frame.rows = rowIndex;
  if (flatness) {
    frame.flat = { free, hullRows: flatness.hullRows, cancellations: flatness.cancellations };
  }
  return frame;
}
