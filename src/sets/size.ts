// How much work a set is, judged before anything is known of its rank.

import { requireMemory } from "../core/limits.js";
import { type AnyMatrix, isSparse } from "../linalg/sparse.js";
import { allBodies, type Body, bodiesOf, type NormalSet, offsetCount } from "./normal-form.js";

/** Above this many operations, even preparing a set would hold up the event loop. */
const LARGE_WORK = 1e8;
/** Points with this few coordinates take less time to prepare than to copy to a child. */
const NARROW = 24;
/** In operations: what a body costs however small it is. */
const WORK_PER_BODY = 5e5;
/** A body with equalities or a sparse one takes linear programs, and each entry costs about this more. */
const LINEAR_PROGRAM_FACTOR = 200;
/** A solve holds about ten copies of the set's numbers. */
const BYTES_PER_ENTRY = 80;

/** Whether work on the set belongs in a child process. Refuses a set that cannot fit in memory. */
export function isLarge(set: NormalSet): boolean {
  const bodies = allBodies(set);
  const { dimension } = set;
  const offsets = set.pieces.reduce((total, piece) => total + offsetCount(piece), 0);
  // The answer has a number for each coordinate and each dimension of the set's hull.
  const likelyRank = Math.min(dimension, offsets + freedomOf(bodies));
  let entries = dimension * (likelyRank + offsets);
  let work = dimension <= NARROW ? 0 : denseWork(dimension + offsets, dimension);
  for (const body of bodies) {
    const { inequalities, equalities, balls } = body;
    entries +=
      storedIn(inequalities.S) + storedIn(equalities.S) + 2 * balls.length * body.dimension ** 2;
    const factor = equalities.S.rows > 0 || isSparse(inequalities.S) ? LINEAR_PROGRAM_FACTOR : 1;
    work += WORK_PER_BODY + factor * denseWork(rowsOf(body), body.dimension);
  }
  requireMemory(
    BYTES_PER_ENTRY * entries,
    "This set",
    "Drop redundant rows or points, or use a larger machine.",
  );
  return work >= LARGE_WORK;
}

/** For each piece, the coordinates and the rows of all its bodies together. */
export function liftedSizes(set: NormalSet): { coordinates: number; rows: number }[] {
  return set.pieces.map(bodiesOf).map((bodies) => ({
    coordinates: bodies.reduce((total, body) => total + body.dimension, 0),
    rows: bodies.reduce((total, body) => total + rowsOf(body), 0),
  }));
}

function denseWork(rows: number, cols: number): number {
  return rows * cols * (cols + 10);
}

function rowsOf({ inequalities, equalities, balls, dimension }: Body): number {
  return inequalities.S.rows + equalities.S.rows + 2 * dimension * balls.length;
}

/** A sparse matrix stays sparse until the hull is known, and what is made of it then is checked then. */
function storedIn(S: AnyMatrix): number {
  return isSparse(S) ? S.value.length : S.data.length;
}

/** The dimensions that the stated equalities leave. */
function freedomOf(bodies: Body[]): number {
  return bodies.reduce(
    (total, body) => total + Math.max(0, body.dimension - body.equalities.S.rows),
    0,
  );
}
