import { requireMemory } from "../core/limits.js";
import { allBodies, type NormalSet, offsetCount } from "./normal-form.js";

/** Above this many operations, even preparing a set would hold up the event loop. */
const LARGE_WORK = 1e8;
/** Points with this few coordinates take less time to prepare than to copy to a child. */
const NARROW = 24;
/** A solve holds about ten copies of the set's numbers. */
const BYTES_PER_ENTRY = 80;

/** Whether work on the set belongs in a child process. Refuses a set that cannot fit in memory. */
export function isLarge(set: NormalSet): boolean {
  let [work, entries] = [0, 0];
  const count = (rows: number, cols: number): void => {
    work += rows * cols * (cols + 10);
    entries += rows * cols;
  };
  count(set.dimension, set.dimension);
  for (const piece of set.pieces) count(offsetCount(piece), set.dimension);
  if (set.dimension <= NARROW) work = 0;
  for (const { inequalities, equalities, balls, dimension } of allBodies(set)) {
    count(inequalities.S.rows + equalities.S.rows + 2 * dimension * balls.length, dimension);
  }
  requireMemory(
    BYTES_PER_ENTRY * entries,
    "This set",
    "Drop redundant rows or points, or use a larger machine.",
  );
  return work >= LARGE_WORK;
}
