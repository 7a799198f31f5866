// An ellipsoid inside a body needs no multipliers: each constraint is maximised over it directly.

import { symmetricEigen } from "../../linalg/lapack.js";
import {
  appendColumn,
  apply,
  asColumn,
  at,
  diagonalMatrix,
  identity,
  largest,
  type Matrix,
  range,
  submatrix,
  sum,
  transpose,
  zeros,
} from "../../linalg/matrix.js";
import { termSizes } from "../../linalg/sparse.js";
import type { Ball, Body, Rows } from "../../sets/normal-form.js";
import { type Arithmetic, multiplyAny, type Sized } from "../arithmetic.js";
import {
  columnsOf,
  errorBounds,
  type Interval,
  lastColumn,
  normBound,
  roundUp,
  rowNormBounds,
} from "../interval.js";
import { demand, demandProven, Shortfall } from "../refusal.js";

/** The points map·[w; 1] over ‖w‖ ≤ reach. */
export interface Swept<M> {
  map: M;
  reach: number;
}

/**
 * A flat ellipsoid cannot meet a tilted equality exactly in doubles. A row that is level on it, to
 * within `tilt`, may therefore be missed by as much as moving each coordinate by a share of `sizes`.
 */
export interface Leeway {
  tilt: Float64Array;
  sizes: Float64Array;
}

/** A constraint that is missed by a smaller share may yet hold in a finer arithmetic. */
const CLEAR_MISS = 1e-6;
/** Bisection steps for the S-lemma's multiplier, on a logarithmic scale. */
const MULTIPLIER_STEPS = 80;

/** Returns the share of `leeway.sizes` that the level rows need. */
export function checkInBody<M extends Sized>(
  math: Arithmetic<M>,
  body: Body,
  swept: Swept<M>,
  leeway?: Leeway,
): number {
  const shares = [
    checkRows(math, body.inequalities, "row", swept, leeway),
    checkRows(math, body.equalities, "equality", swept, leeway),
  ];
  body.balls.forEach((ball, i) => checkBall(math, ball, `ellipsoid ${i}`, swept));
  return largest(shares, 0);
}

/** The last row of the identity, which times [w; 1] is 1. */
export function constantRow(size: number): Matrix {
  return appendColumn(zeros(1, size - 1), Float64Array.of(1));
}

/** Bounds on the norm of each row's linear part, and on its constant from below and above. */
function extentOf(rows: Interval): Record<"slopes" | "lowest" | "highest", Float64Array> {
  const slopes = rowNormBounds(columnsOf(rows, 0, rows.cols - 1));
  const constants = lastColumn(rows);
  const errors = errorBounds(constants).data;
  const pushed = (sign: number): Float64Array =>
    constants.data.map((value, j) =>
      errors[j] === 0
        ? value
        : value + sign * roundUp(errors[j] + Number.EPSILON * Math.abs(value), 2),
    );
  return { slopes, lowest: pushed(-1), highest: pushed(1) };
}

/** The least of the slack a + gᵀw over ‖w‖ ≤ reach is a − reach·‖g‖. */
function checkRows<M extends Sized>(
  math: Arithmetic<M>,
  { S, t }: Rows,
  kind: "row" | "equality",
  { map, reach }: Swept<M>,
  leeway?: Leeway,
): number {
  if (S.rows === 0) return 0;
  const sides = math.of(appendColumn(zeros(S.rows, map.cols - 1), t));
  const { slopes, lowest, highest } = extentOf(
    math.enclose(math.add(sides, multiplyAny(math, S, map), -1)),
  );
  const [tilts, sizes] = leeway ? [leeway.tilt, leeway.sizes].map((x) => termSizes(S, x)) : [];
  let [share, worst, excess] = [0, -1, 1];
  for (let j = 0; j < S.rows; j++) {
    const swing = slopes[j] === 0 ? 0 : roundUp(reach * slopes[j]);
    const room = kind === "row" ? lowest[j] : Math.min(lowest[j], -highest[j]);
    if (swing <= room) continue;
    if (tilts && slopes[j] <= tilts[j]) {
      share = Math.max(share, roundUp((swing - room) / sizes[j], S.cols + 3));
      demandProven(share < 1, `The ellipsoid crosses ${kind} ${j}.`);
      continue;
    }
    demandProven(room > 0 && swing < Infinity, `The ellipsoid crosses ${kind} ${j}.`);
    if (roundUp(swing / room) > excess) [worst, excess] = [j, roundUp(swing / room)];
  }
  if (worst < 0) return share;
  const reason = `The ellipsoid crosses ${kind} ${worst}.`;
  demandProven(math.exact || excess - 1 > CLEAR_MISS, reason);
  throw new Shortfall(reason, excess);
}

/** By the S-lemma, the form limit − ‖y‖² must exceed λ(reach² − ‖w‖²) for some λ ≥ 0. */
function checkBall<M extends Sized>(
  math: Arithmetic<M>,
  ball: Ball,
  name: string,
  { map, reach }: Swept<M>,
): void {
  const size = map.cols;
  const one = math.of(constantRow(size));
  const placed = (x: Float64Array): M => math.multiply(math.of(asColumn(x)), one);
  const y = math.add(
    math.multiply(math.of(ball.Q), math.add(map, placed(ball.center), -1)),
    placed(ball.q),
    1,
  );
  const limit = placed(Float64Array.of(1 - inversionError(math, ball)));
  const form = math.add(math.inner(one, limit), math.inner(y, y), -1);
  const rounded = math.approximate(form);
  const room = at(rounded, size - 1, size - 1);
  const reason = `The ellipsoid crosses ${name}.`;
  demandProven(room > 0, reason);
  const { multiplier, least } = leastOnBall(rounded, reach);
  // The least value is concave in the ellipsoid's scale, so this chord shrinks it enough.
  demandProven(least > 0 || least < -CLEAR_MISS * room, reason);
  if (least <= 0) throw new Shortfall(reason, 1 - least / room);
  // Half of the surplus goes into the multiplier, so that the difference is definite in w too.
  const lambda = multiplier + least / (2 * reach * reach);
  const weights = range(size).map((k) =>
    k < size - 1 ? -lambda : roundUp(lambda * reach * reach, 2),
  );
  demandProven(math.exceeds(form, math.of(diagonalMatrix(weights))), reason);
}

/**
 * For an ellipsoid given as {center + shape^½ u}, Q is only near the inverse root. With
 * ‖Q·shape·Qᵀ − I‖ ≤ δ, every point of its hull with ‖Q(x − center)‖² ≤ 1 − δ lies in it.
 */
function inversionError<M extends Sized>(math: Arithmetic<M>, { Q, shape, axes }: Ball): number {
  if (!shape && !axes) return 0;
  const turned = math.of(transpose(Q));
  const half = math.multiply(math.of(shape ?? axes!), turned);
  const seen = math.inner(shape ? turned : half, half);
  const error = normBound(math.enclose(math.add(seen, math.of(identity(Q.rows)), -1)));
  demand(error < 1, "An ellipsoid's shape is too thin to invert. Give it as A and b.");
  return roundUp(error) + Number.EPSILON;
}

/**
 * In floating point, and only as a guess: the least of c + 2gᵀw − wᵀPw over ‖w‖ ≤ reach, which is
 * the most of c − λ·reach² − gᵀ(λ − P)⁻¹g over λ above P's eigenvalues.
 */
function leastOnBall(form: Matrix, reach: number): { multiplier: number; least: number } {
  const n = form.rows - 1;
  const constant = at(form, n, n);
  if (n === 0) return { multiplier: 0, least: constant };
  const { values, vectors } = symmetricEigen(submatrix(form, 0, 0, n, n));
  const pulls = apply(vectors, submatrix(form, 0, n, n, 1).data);
  const floor = -values[0];
  const total = (extra: number, power: number): number =>
    sum(pulls.map((pull, k) => (pull * pull) / (values[k] + floor + extra) ** power));
  let [low, high] = [Number.EPSILON * constant, constant / Number.EPSILON];
  for (let step = 0; step < MULTIPLIER_STEPS; step++) {
    const middle = Math.sqrt(low) * Math.sqrt(high);
    if (total(middle, 2) > reach * reach) low = middle;
    else high = middle;
  }
  const multiplier = Math.max(0, floor + high);
  return { multiplier, least: constant - multiplier * reach * reach - total(high, 1) };
}
