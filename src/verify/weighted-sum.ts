// A sum of ellipsoids and segments, with no matrix of the order of all their coordinates.
//
// In the target's ball let the sum be m + Σ Mᵢuᵢ with ‖uᵢ‖ ≤ 1. For any weights pᵢ > 0, Cauchy and
// Schwarz give (Σ ‖Mᵢᵀa‖)² ≤ Σ pᵢ · Σ aᵀMᵢMᵢᵀa/pᵢ. So it lies inside if
// Σ pᵢ · Σ MᵢMᵢᵀ/pᵢ ≺ (1 − ‖m‖)²·I. Whatever this does not prove goes to the general check.

import type { Fields } from "../core/input/fields.js";
import {
  addVectors,
  apply,
  asColumn,
  identity,
  type Matrix,
  range,
  row,
  scale,
  sum,
  zeros,
} from "../linalg/matrix.js";
import { type Ball, type Body, bodiesOf, offsetChoices, type Piece } from "../sets/normal-form.js";
import { type Arithmetic, weightedRows } from "./arithmetic.js";
import { DOUBLE_DOUBLES, DOUBLES } from "./floating-point.js";
import { type Interval, normBound, roundUp } from "./interval.js";
import { roughlyInverted } from "./preconditioners.js";
import { isWeightList, plainTerms, readPairs } from "./quick.js";
import type { Target } from "./system.js";

/** An ellipsoid as middle + generator·u, or by its shape. */
interface Spread {
  middle: Interval;
  generator?: Matrix;
  shape?: Matrix;
  /** ‖u‖² is at most this. */
  reach: number;
}

export function provesWeightedSum(
  piece: Piece,
  offset: number,
  target: Target,
  proof: unknown,
): boolean {
  const bodies = bodiesOf(piece);
  const weights = bodies.every(isEllipsoidOrCube) && readShares(Object(proof) as Fields, bodies);
  if (!weights) return false;
  return [DOUBLES, DOUBLE_DOUBLES].some((math) => fits(math, piece, offset, target, weights));
}

function isEllipsoidOrCube({ cube, balls, inequalities, equalities }: Body): boolean {
  if (cube) return true;
  const isAlone = balls.length === 1 && inequalities.t.length + equalities.t.length === 0;
  return isAlone && balls[0].Q.rows === balls[0].Q.cols;
}

/** For each body, the weight of its ellipsoid or those of its segments, which are the pairs (2k, 2k + 1). */
function readShares(proof: Fields, bodies: Body[]): Float64Array[] | undefined {
  const terms = plainTerms(proof);
  if (!terms) return undefined;
  const ofBalls = new Float64Array(sum(bodies.map(({ balls }) => balls.length)));
  const ofSegments = new Float64Array(sum(bodies.map((body) => body.inequalities.t.length)) / 2);
  for (const { type, pairs, weights } of terms) {
    if (type === "ellipsoids" && isWeightList(weights, ofBalls.length)) {
      ofBalls.set(addVectors(ofBalls, weights));
      continue;
    }
    const ends =
      type === "pairs" && Array.isArray(pairs) && readPairs(pairs, 2 * ofSegments.length);
    if (!ends || !isWeightList(weights, ends.length / 2)) return undefined;
    for (let p = 0; p < weights.length; p++) {
      if ((ends[2 * p] ^ ends[2 * p + 1]) !== 1) return undefined;
      ofSegments[ends[2 * p] >> 1] += weights[p];
    }
  }
  if (![...ofBalls, ...ofSegments].every((p) => p > 0 && 1 / p < Infinity)) return undefined;
  let [ball, segment] = [0, 0];
  return bodies.map(({ cube, dimension }) =>
    cube ? ofSegments.subarray(segment, (segment += dimension)) : ofBalls.subarray(ball, ++ball),
  );
}

function fits(
  math: Arithmetic<Interval>,
  piece: Piece,
  offset: number,
  { A, b }: Target,
  weights: Float64Array[],
): boolean {
  const choices = offsetChoices(piece, offset);
  const remaining = [...weights];
  const middles: Interval[] = [];
  const shares: number[] = [];
  let total: Interval = zeros(A.rows, A.rows);
  for (const [k, { atom, maps }] of piece.entries()) {
    const image = (x: Interval): Interval =>
      maps.reduce((y, C) => DOUBLE_DOUBLES.multiply(C, y), x);
    if (atom.kind === "cloud") {
      middles.push(image(asColumn(row(atom.points, choices[k]))));
      continue;
    }
    const own = remaining.shift()!;
    const spread = atom.cube ? undefined : spreadOf(math, atom.balls[0]);
    if (!atom.cube && !spread) return false;
    if (spread) middles.push(image(spread.middle));
    // The weights in use are the exact reciprocals of these doubles.
    const inverses = own.map((p) => 1 / p);
    for (const inverse of inverses) shares.push((spread?.reach ?? 1) / inverse);

    let M = maps.reduceRight((left: Interval, C) => math.multiply(left, C), A);
    if (spread?.generator) M = math.multiply(M, spread.generator);
    const turned = math.transpose(M);
    if (atom.cube) {
      total = math.add(
        total,
        math.multiply(M, weightedRows(math, turned, range(M.cols), inverses)),
        1,
      );
    } else {
      const right = spread?.shape ? math.multiply(spread.shape, turned) : turned;
      total = math.add(total, math.multiply(M, right), inverses[0]);
    }
  }
  const center = middles.reduce((x, y) => math.add(x, y, 1), asColumn(new Float64Array(A.cols)));
  const room = 1 - normBound(math.add(DOUBLE_DOUBLES.multiply(A, center), asColumn(b), 1));
  const level = (room * room) / roundUp(sum(shares), shares.length + 5);
  return room > 0 && math.exceeds(scale(identity(A.rows), level), total);
}

/**
 * For ‖Q(x − center) + q‖ ≤ 1, put x = center + s + G u with G near Q⁻¹ and Qs + q near
 * zero. Then ‖u‖ ≤ (1 + ‖Qs + q‖)/(1 − ‖QG − I‖).
 */
function spreadOf(
  math: Arithmetic<Interval>,
  { Q, q, center, shape, axes }: Ball,
): Spread | undefined {
  if (shape) return { middle: asColumn(center), shape, reach: 1 };
  if (axes) return { middle: asColumn(center), generator: math.transpose(axes), reach: 1 };
  const G = roughlyInverted(Q);
  const s = apply(G, q).map((value) => -value);
  const miss = normBound(math.add(DOUBLE_DOUBLES.multiply(Q, asColumn(s)), asColumn(q), 1));
  const defect = normBound(math.add(math.multiply(Q, G), identity(Q.cols), -1));
  if (!(defect < 0.5)) return undefined;
  const length = (1 + miss) / (1 - defect);
  const reach = roundUp(length * length, 7);
  return { middle: math.add(asColumn(center), asColumn(s), 1), generator: G, reach };
}
