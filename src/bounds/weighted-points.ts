import type { Member } from "../prepare/placing.js";

/** Weighted points of the set, in the problem's frame. */
export interface WeightedPoints {
  weights: Float64Array;
  members: Member[];
  /** No ellipsoid around these points is smaller. */
  lowerRadius: number;
}

/** The one that gives the higher bound. */
export function higher(known: WeightedPoints, other: WeightedPoints | undefined): WeightedPoints {
  return other && other.lowerRadius > known.lowerRadius ? other : known;
}
