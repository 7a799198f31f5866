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
  /** For a flat body, in one of two forms. Rows are numbered with the equalities last. */
  flat?: {
    rank: number;
    /** `origin` and `basis` hold these coordinates only, and the others follow from `hullRows`. */
    free?: number[];
    hullRows?: number[];
    /** They show, in turn, that the inequalities among `hullRows` hold with equality. */
    cancellations?: Cancellation[];
    /**
     * The first form, which is still read, has no `free`. Its basis spans the whole space, with the
     * first `rank` vectors along the hull, and the slacks cancel under these weights.
     */
    inequalityWeights?: number[];
    equalityWeights?: number[];
    /** Scales that even out the equalities. */
    equalityScales?: number[];
    /** Inequalities that do not vary along the hull. */
    constantRows?: number[];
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
    const { hullRows, cancellations } = flatness;
    frame.flat = { rank: free.length, free, hullRows, cancellations };
  }
  return frame;
}
