// A step as a set and a result of their own, for callers who check steps one at a time.

import { finishResult, type Result, RESULT_FORMAT } from "../api/result.js";
import type { Proof } from "../certificate/proof.js";
import { jacobiSvd, multiply, timesTranspose } from "../linalg/lapack.js";
import {
  identity,
  type Matrix,
  range,
  scaleColumns,
  sum,
  toArray,
  toRows,
  transpose,
} from "../linalg/matrix.js";
import { image, points, sum as minkowskiSum } from "../sets/constructors.js";
import type { SetInput } from "../sets/types.js";
import { unitBall } from "./joins.js";
import type { ProvenStep } from "./stepper.js";

/** `verify(set, result)` checks it. */
export interface Link {
  set: SetInput;
  result: Result;
}

/** The shares of the summands are the multipliers of the S-procedure on their unit balls. */
export function linkOf({ ellipsoid, margin, summands = [] }: ProvenStep): Link {
  const { axes: hull, thickness, rank } = ellipsoid;
  const balls = summands.filter(({ axes }) => rank > 0 && axes.data.some((value) => value !== 0));
  const total = sum(summands.map(({ weight }) => weight));
  const proof = (weights: number[]): Proof =>
    weights.length
      ? { type: "forms", terms: [{ type: "ellipsoids", weights }] }
      : { type: "vertices" };
  const certificate = {
    proofs: [proof(balls.map(({ weight }) => ((1 - margin) * weight) / total))],
    frames: balls.map(({ axes }) => ({
      origin: range(axes.rows).fill(0),
      basis: toRows(identity(axes.rows)),
    })),
    ...(hull && { hullProofs: [proof(balls.map(() => 0.5 / balls.length))] }),
  };
  // As images of unit balls, which stay well scaled however thin a summand is.
  const imageOf = (axes: Matrix, set = unitBall(axes.rows)): SetInput =>
    image(toRows(transpose(axes)), undefined, set);
  const toHull = hull && hull.rows > 0 ? coordinatesIn(hull, thickness!) : undefined;
  const images = balls.map(({ axes }) =>
    toHull ? imageOf(hull!, imageOf(toHull(axes))) : imageOf(axes),
  );
  return {
    set: minkowskiSum(points([toArray(ellipsoid.center)]), ...images),
    result: finishResult({
      format: RESULT_FORMAT,
      status: "feasible",
      method: "sprocedure",
      solver: "none",
      seconds: 0,
      warnings: [],
      // The tube's thickness holds the rounding of all earlier steps, which is no part of this set.
      ellipsoid: { ...ellipsoid, thickness: undefined },
      gap: 2 * margin,
      certificate,
    }),
  };
}

/** Rows as combinations of a flat step's axes. What that leaves out is in the tube's thickness. */
function coordinatesIn(hull: Matrix, thickness: Float64Array): (rows: Matrix) => Matrix {
  const perUnit = thickness.map((size) => size && 1 / size);
  const { left, values, right } = jacobiSvd(scaleColumns(hull, perUnit));
  const shortness = values.map((value) => 1 / value);
  return (rows) =>
    multiply(scaleColumns(timesTranspose(scaleColumns(rows, perUnit), right), shortness), left);
}
