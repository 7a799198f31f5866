import { joinColumns, range, toArray, toRows, transpose } from "../linalg/matrix.js";
import type { Frame } from "../prepare/frame.js";
import type { RoundBody } from "../prepare/round-body.js";

/**
 * Coordinates x = origin + Σ vₖ·basis[k] in which a body is well scaled. They only serve accuracy:
 * a proof that passes holds in any coordinates.
 */
export interface BodyFrame {
  origin: number[];
  basis: number[][];
  /** For a flat body, whose first `rank` coordinates run along its hull. */
  flat?: {
    rank: number;
    /** Σ yⱼsⱼ over the inequalities and Σ zₑsₑ over the equalities cancel, so each yⱼsⱼ is zero. */
    inequalityWeights: number[];
    equalityWeights: number[];
    /** Scales that even out the equalities. */
    equalityScales: number[];
    /** Inequalities that do not vary along the hull. Leaving a row out of a proof is always safe. */
    constantRows: number[];
  };
}

export function describeFrame(
  { flatness, source, rowIndex }: RoundBody,
  { origin, basis }: Frame,
): BodyFrame {
  const varying = new Set(rowIndex);
  const columns = flatness ? joinColumns([basis, flatness.across]) : basis;
  return {
    origin: toArray(origin),
    basis: toRows(transpose(columns)),
    ...(flatness && {
      flat: {
        rank: basis.cols,
        inequalityWeights: toArray(flatness.inequalityWeights),
        equalityWeights: toArray(flatness.equalityWeights),
        equalityScales: toArray(flatness.equalityScales),
        constantRows: range(source.inequalities.S.rows).filter((j) => !varying.has(j)),
      },
    }),
  };
}
