// A point in doubles may lie outside its body by rounding. Each is moved toward a proven inner
// point until it is proven inside, so the bound pays for every doubt.

import { DEPENDENT } from "../../core/tolerances.js";
import {
  asColumn,
  at,
  columnMaxAbs,
  identity,
  largest,
  maxAbs,
  range,
  row,
  transpose,
} from "../../linalg/matrix.js";
import { termSizes } from "../../linalg/sparse.js";
import { allRows, type Ball, type Body } from "../../sets/normal-form.js";
import { type Arithmetic, multiplyAny, weightedRows } from "../arithmetic.js";
import { DOUBLE_DOUBLES } from "../floating-point.js";
import { shapeUnder } from "../given-ellipsoids.js";
import { errorBounds, type Interval, normBound, roundUp, rowNormBounds } from "../interval.js";
import type { Rays } from "./rays.js";

export interface Members {
  /** A row for each point. Some point of the body lies in each. */
  points: Interval;
  /** The least share of its way from the inner point that any point kept. */
  kept: number;
}

/**
 * In a flat body a row is taken to follow from the hull's if the steps hardly change it, which is
 * judged against their lengths. A step far longer than the body would make any row along it pass.
 */
const LEAST_FLAT_SHARE = 0.5;

/** Nothing if the rays' origin is not proven inside, or a step is too long for a flat body. */
export function membersAlong(
  math: Arithmetic<Interval>,
  body: Body,
  rays: Rays,
): Members | undefined {
  const count = rays.steps.cols;
  const limits = [
    sharesWithinRows(math, body, rays),
    ...body.balls.map((ball) => sharesWithinBall(math, ball, rays)),
  ];
  const shares = range(count).map((i) => Math.min(...limits.map((limit) => limit[i])));
  const least = rays.hullRows ? LEAST_FLAT_SHARE : 0;
  if (!shares.every((share) => share >= least)) return undefined;
  const steps = weightedRows(math, math.transpose(rays.steps), range(count), shares);
  return {
    points: math.add(steps, repeated(math.transpose(rays.origin), count), 1),
    kept: shares.reduce((a, b) => Math.min(a, b), 1),
  };
}

export function repeated(oneRow: Interval, count: number): Interval {
  return DOUBLE_DOUBLES.select(oneRow, new Int32Array(count));
}

/** A row with slack a at the origin, which a step lowers by d, holds up to θ = a/d. */
function sharesWithinRows(math: Arithmetic<Interval>, body: Body, rays: Rays): Float64Array {
  const { S, t } = body.equalities.t.length > 0 ? allRows(body) : body.inequalities;
  const slacks = DOUBLE_DOUBLES.add(asColumn(t), multiplyAny(DOUBLE_DOUBLES, S, rays.origin), -1);
  const drops = multiplyAny(math, S, rays.steps);
  const [slackErrors, dropErrors] = [errorBounds(slacks).data, errorBounds(drops)];
  const lengths = termSizes(S, new Float64Array(S.cols).fill(1));
  // What counts as rounding in a row: a share of its own terms, and its doubt if that is slight.
  const play = (sizes: Float64Array): ((j: number, error: number) => number) => {
    const own = termSizes(S, sizes);
    const most = maxAbs(sizes);
    return (j, error) => DEPENDENT * own[j] + Math.min(error, DEPENDENT * lengths[j] * most);
  };
  const spread = columnMaxAbs(transpose(rays.steps));
  const [ofStep, ofOrigin] = [spread, rays.origin.data.map((x, k) => Math.abs(x) + spread[k])].map(
    play,
  );
  const exactRows = new Set(rays.hullRows);

  const shares = new Float64Array(drops.cols).fill(1);
  for (let j = 0; j < S.rows; j++) {
    if (exactRows.has(j)) continue;
    const isEquality = j >= body.inequalities.t.length;
    const [drop, dropError] = [row(drops, j), row(dropErrors, j)];
    // A row that only repeats the hull's own, up to the rounding of its terms, is taken to hold.
    // In a solid body that leaves the rows of zeros.
    const miss = isEquality ? Math.abs(slacks.data[j]) : -slacks.data[j];
    const isImplied = rays.hullRows
      ? maxAbs(drop) <= ofStep(j, largest(dropError)) && miss <= ofOrigin(j, slackErrors[j])
      : lengths[j] === 0 && miss <= 0;
    if (isImplied) continue;
    const slack = (slacks.data[j] - slackErrors[j]) * (1 - 4 * Number.EPSILON);
    if (isEquality || !(slack > 0)) return shares.fill(NaN);
    for (let i = 0; i < shares.length; i++) {
      const most = drop[i] + dropError[i];
      if (!(most <= slack)) shares[i] = Math.min(shares[i], slack / most);
    }
  }
  return shares;
}

/** A norm is convex, so one that runs from n₀ to n₁ is within ρ up to θ = (ρ − n₀)/(n₁ − n₀). */
function sharesWithinBall(math: Arithmetic<Interval>, ball: Ball, rays: Rays): Float64Array {
  const centred = DOUBLE_DOUBLES.add(rays.origin, asColumn(ball.center), -1);
  const start = DOUBLE_DOUBLES.add(DOUBLE_DOUBLES.multiply(ball.Q, centred), asColumn(ball.q), 1);
  const steps = math.transpose(math.multiply(ball.Q, rays.steps));
  const ends = rowNormBounds(math.add(steps, repeated(math.transpose(start), steps.rows), 1));
  const [near, limit] = [normBound(start), trueRadius(ball)];
  if (!(near < limit)) return ends.fill(NaN);
  return ends.map((far) => (far <= limit ? 1 : (limit - near) / roundUp(far - near, 4)));
}

/**
 * Where Q stands for the caller's shape, the true ellipsoid is yᵀ(Q·shape·Qᵀ)⁻¹y ≤ 1. It holds the
 * ball whose squared radius is that matrix's least eigenvalue, which is at least 1 less the largest
 * row sum of its difference from the identity.
 */
function trueRadius(ball: Ball): number {
  if (!ball.shape && !ball.axes) return 1;
  const math = DOUBLE_DOUBLES;
  const difference = math.add(shapeUnder(ball.Q, ball), identity(ball.Q.rows), -1);
  const sums = [difference, math.transpose(difference)].map((A) => largest(magnitudeSums(A)));
  return Math.sqrt(1 - roundUp(largest(sums))) * (1 - 4 * Number.EPSILON);
}

/** At least the sum of the magnitudes in each row. */
export function magnitudeSums(A: Interval): number[] {
  const errors = errorBounds(A);
  return range(A.rows).map((i) => {
    let total = 0;
    for (let k = 0; k < A.cols; k++) total += Math.abs(at(A, i, k)) + at(errors, i, k);
    return roundUp(total, A.cols + 1);
  });
}
