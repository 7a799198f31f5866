// A solver's answer only suggests a shape. Its size comes from the multipliers, here.

import type { Term } from "../certificate/proof.js";
import { transposeTimes } from "../linalg/lapack.js";
import { add, type Matrix } from "../linalg/matrix.js";
import { type Cone, formOf } from "./cone.js";
import { completeSquare } from "../ellipsoid/framed.js";
import { scaleTerms } from "./terms.js";

/** A proof that ‖M z‖² ≤ level on a part: level − ‖M z‖² exceeds the sum of the terms. */
export interface Bound {
  level: number;
  terms: Term[];
}

/** The weight of the start form that makes a proof strict in the directions that M does not see. */
const STRICTNESS = 2e-9;
/** The repairs that are tried run from rounding error to far beyond any that a set could need. */
const LEAST_REPAIR = 1e-11;
const MOST_REPAIR = 1e30;
const REPAIR_GROWTH = 3;
/** A translate that needs a larger multiple of another's terms sticks out, and gets its own. */
const LARGEST_MULTIPLE = 8;
/** Each keeps two thirds of the range, which leaves about a millionth. */
const TRISECTIONS = 40;

/**
 * Terms from a solver miss concavity by its residual. Growing them, and adding some of the start,
 * mends that at a small cost in level. With nothing but the start, this is still a proof.
 */
export function boundPart(cone: Cone, start: Term[], terms: Term[], M: Matrix): Bound {
  const found = formOf(cone, terms);
  const given = add(transposeTimes(M), found);
  const repair = add(found, formOf(cone, start));
  const levelAt = (amount: number): number =>
    completeSquare(add(given, repair, amount))?.level ?? Infinity;
  let amount = LEAST_REPAIR;
  for (let level = levelAt(amount); amount < MOST_REPAIR; amount *= REPAIR_GROWTH) {
    const next = levelAt(REPAIR_GROWTH * amount);
    if (level < Infinity && !(next < level)) break;
    level = next;
  }
  amount += STRICTNESS;
  return {
    level: levelAt(amount),
    terms: [...scaleTerms(terms, 1 + amount), ...scaleTerms(start, amount)],
  };
}

/** The same for terms that were found for a translate of the part, and need another scale. */
export function boundTranslate(cone: Cone, start: Term[], terms: Term[], M: Matrix): Bound {
  const [target, found] = [transposeTimes(M), formOf(cone, terms)];
  const given = add(target, formOf(cone, start), STRICTNESS);
  const levelAt = (factor: number): number =>
    completeSquare(add(given, found, factor))?.level ?? Infinity;
  // The level is convex in the factor, and infinite below some value.
  let [low, high] = [0, LARGEST_MULTIPLE];
  for (let step = 0; step < TRISECTIONS; step++) {
    const [left, right] = [(2 * low + high) / 3, (low + 2 * high) / 3];
    if (levelAt(left) < levelAt(right)) high = right;
    else low = left;
  }
  return boundPart(cone, start, scaleTerms(terms, high), M);
}
