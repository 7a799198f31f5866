import { sum } from "../linalg/matrix.js";
import { type Body, type NormalSet, offsetCount, soleBody } from "../sets/normal-form.js";

// Each limit is the work, in its own measure below, that was seen to take one core about 50 ms.
const POLYTOPE_WORK = 2e5;
const CLOUD_WORK = 5e6;
const COMPOSED_WORK = 2e5;
/** A cloud's support may grow with the square of the dimension, however few its points. */
const LARGEST_CLOUD_DIMENSION = 30;
/** What a call for one body costs before any arithmetic. */
const WORK_PER_BODY = 500;
/** A far point among rows and ellipsoids takes a barrier method, and not a few pivots. */
const BARRIER_FACTOR = 10;

/** Whether, by the set's size alone, a lower bound is likely to add less than about 50 ms. */
export function isLowerBoundCheap(set: NormalSet): boolean {
  const K = set.dimension;
  const sole = soleBody(set);
  if (sole?.balls.length === 0) return K ** 3 * (sole.inequalities.t.length + K) <= POLYTOPE_WORK;
  const atoms = set.pieces.flat().map(({ atom }) => atom);
  if (atoms.every(({ kind }) => kind === "cloud")) {
    return K <= LARGEST_CLOUD_DIMENSION && K ** 2 * sum(set.pieces.map(offsetCount)) <= CLOUD_WORK;
  }
  const work = atoms.map((atom) =>
    atom.kind === "cloud" ? atom.points.data.length : workOf(atom),
  );
  return (K + 2) ** 2 * sum(work) <= COMPOSED_WORK;
}

function workOf({ dimension, inequalities, balls }: Body): number {
  const rows = inequalities.t.length;
  const factor = balls.length > 0 && rows + balls.length > 1 ? BARRIER_FACTOR : 1;
  return WORK_PER_BODY + factor * dimension ** 2 * (rows + dimension * balls.length);
}
