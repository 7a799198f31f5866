// The support in the coordinates w of its frame, in which everything else is stated.

import type { Context } from "../core/context.js";
import { cholesky, transposeTimes, solveCholesky } from "../linalg/lapack.js";
import {
  addVectors,
  apply,
  applyMagnitudes,
  dot,
  type Matrix,
  norm,
  rowNorms,
  scaleRows,
  selectRows,
  stackRows,
  zeros,
} from "../linalg/matrix.js";
import type { Region } from "../forms/region.js";
import { type Frame } from "../prepare/frame.js";
import { type PreparedBody, prepareBody } from "../prepare/body.js";
import type { Random } from "../core/random.js";
import type { Body, Rows } from "../sets/normal-form.js";
import { dense } from "../linalg/sparse.js";

export interface PreparedSupport extends PreparedBody {
  /** w = inverse·(ξ − origin) on the support's affine hull. */
  inverse: Matrix;
  /** How far each coordinate of ξ varies, roughly. */
  widths: Float64Array;
}

/** A mean or a sample may miss a row by this share of its terms: the rounding of printed data. */
const ON_SUPPORT = 1e-9;
/** Hit-and-run forgets its start in some rank² steps on a body that is near a ball. */
const STEPS_PER_SQUARED_RANK = 4;
const LEAST_STEPS = 50;

export async function prepareSupport(body: Body, context: Context): Promise<PreparedSupport> {
  const prepared = await prepareBody(body, context);
  return { ...prepared, inverse: inverseOf(prepared), widths: rowNorms(prepared.basis) };
}

/** Reads w off the slacks, which unlike a pseudo-inverse does not depend on the units of ξ. */
export function inverseOf({ source, basis, rows, balls, rowIndex, slacks }: PreparedBody): Matrix {
  if (basis.cols === 0) return zeros(0, basis.rows);
  const shrink = slacks.map((slack) => 1 / slack);
  const given = scaleRows(selectRows(dense(source.inequalities.S), rowIndex), shrink);
  const outside = stackRows([given, ...source.balls.map(({ Q }) => Q)]);
  const inside = stackRows([rows, ...balls.map(({ Q }) => Q)]);
  return solveCholesky(cholesky(transposeTimes(inside))!, transposeTimes(inside, outside));
}

export function toSupportFrame(
  { inverse, origin }: PreparedSupport,
  xi: Float64Array,
): Float64Array {
  return apply(inverse, addVectors(xi, origin, -1));
}

export function fromFrame({ origin, basis }: Frame, w: ArrayLike<number>): Float64Array {
  return addVectors(origin, apply(basis, w));
}

/** Names a part of the support's description that ξ fails. */
export function findBreach(
  { source, widths }: PreparedSupport,
  xi: Float64Array,
): string | undefined {
  const sizes = addVectors(widths, xi.map(Math.abs));
  const failing = ({ S, t }: Rows, excess: (difference: number) => number): number => {
    const terms = applyMagnitudes(dense(S), sizes);
    return apply(dense(S), xi).findIndex(
      (value, j) => !(excess(value - t[j]) <= ON_SUPPORT * terms[j]),
    );
  };
  const breaches = {
    row: failing(source.inequalities, (difference) => difference),
    equality: failing(source.equalities, Math.abs),
    ellipsoid: source.balls.findIndex(({ Q, q, center }) => {
      const reach = norm(addVectors(apply(Q, addVectors(xi, center, -1)), q));
      return !(reach <= 1 + ON_SUPPORT * norm(applyMagnitudes(Q, sizes)));
    }),
  };
  return Object.entries(breaches)
    .find(([, index]) => index >= 0)
    ?.join(" ");
}

/** Nearly uniform, by hit-and-run from the centre. */
export function randomPoint(support: PreparedSupport, random: Random): Float64Array {
  const rank = support.basis.cols;
  let w: Float64Array = new Float64Array(rank);
  const steps = rank === 0 ? 0 : LEAST_STEPS + STEPS_PER_SQUARED_RANK * rank ** 2;
  for (let step = 0; step < steps; step++) {
    const direction = w.map(() => random.normal());
    const ahead = distanceToBoundary(support, w, direction);
    const behind = distanceToBoundary(
      support,
      w,
      direction.map((value) => -value),
    );
    w = addVectors(w, direction, (ahead + behind) * random.uniform() - behind);
  }
  return fromFrame(support, w);
}

function distanceToBoundary({ rows, balls }: Region, w: Float64Array, along: Float64Array): number {
  let least = Infinity;
  const reached = apply(rows, w);
  apply(rows, along).forEach((rate, j) => {
    if (rate > 0) least = Math.min(least, (1 - reached[j]) / rate);
  });
  for (const { Q, q } of balls) {
    const [y, rate] = [addVectors(apply(Q, w), q), apply(Q, along)];
    const [a, b, room] = [dot(rate, rate), dot(rate, y), Math.max(0, 1 - dot(y, y))];
    if (a > 0) least = Math.min(least, (Math.sqrt(b * b + a * room) - b) / a);
  }
  return least;
}
