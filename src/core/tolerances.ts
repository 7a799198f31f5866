/** Relative, on the radius. */
export const DEFAULT_TOLERANCE = 1e-6;

/**
 * A set is flat along a direction where its width is below this share of the numbers that give the
 * width. That is about 450 times the spacing of doubles: what computing the data may have left of a true zero.
 */
export const FLAT = 1e-13;

/** Unit rows that leave the span of the others by less than this are dependent on them. */
export const DEPENDENT = 1e-12;

/** Every answer grows by this much, which covers the rounding in a solve of this rank. */
export function roundingMargin(rank: number): number {
  return 1e-11 * (rank + 8);
}
