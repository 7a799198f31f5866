import { timesTranspose } from "../../linalg/lapack.js";
import { addVectors, largest, type Matrix, row } from "../../linalg/matrix.js";
import type { EllipsoidSum } from "./cover.js";
import { type Box, boxImage, gamma, magnitudes, UNIT, widen } from "./rounding.js";

/** Each coordinate lies between lower − error and upper + error, in exact arithmetic. */
export interface Ranges {
  lower: Float64Array;
  upper: Float64Array;
  error: Box;
}

export function zeroRange(size: number): Ranges {
  const none = new Float64Array(size);
  return { lower: none, upper: none, error: none };
}

export function addRanges(a: Ranges, b: Ranges): Ranges {
  const [lower, upper] = [addVectors(a.lower, b.lower), addVectors(a.upper, b.upper)];
  return { lower, upper, error: widen(widen(a.error, b.error), extentOf(lower, upper), UNIT) };
}

export function unite(a: Ranges, b: Ranges): Ranges {
  return {
    lower: a.lower.map((value, k) => Math.min(value, b.lower[k])),
    upper: a.upper.map((value, k) => Math.max(value, b.upper[k])),
    error: a.error.map((value, k) => Math.max(value, b.error[k])),
  };
}

export function rangeOfSum({ center, axes, sizes, error }: EllipsoidSum): Ranges {
  const { cols, data } = axes;
  const radii = new Float64Array(cols);
  for (let k = 0; k < cols; k++) {
    let next = k;
    for (const size of sizes) {
      let length = size > 0 ? Math.abs(data[next]) : 0;
      for (let i = 1; i < size; i++) length = hypotenuse(length, Math.abs(data[next + i * cols]));
      radii[k] += length;
      next += size * cols;
    }
  }
  const [lower, upper] = [addVectors(center, radii, -1), addVectors(center, radii)];
  const ofRadii = widen(error, magnitudes(radii), gamma(5 * axes.rows + 1));
  return { lower, upper, error: widen(ofRadii, extentOf(lower, upper), UNIT) };
}

/** Within five roundings, and with no underflow. Math.hypot promises no accuracy. */
function hypotenuse(a: number, b: number): number {
  const [short, long] = [Math.min(a, b), Math.max(a, b)];
  return short === 0 ? long : long * Math.sqrt(1 + (short / long) * (short / long));
}

/** `extent` holds the points. */
export function rangeOfPoints(points: Matrix, extent: Box, directions: Matrix): Ranges {
  const values = timesTranspose(directions, points);
  const none = new Float64Array(directions.rows);
  return {
    lower: none.map((_, i) => row(values, i).reduce((least, value) => Math.min(least, value))),
    upper: none.map((_, i) => largest(row(values, i))),
    error: widen(none, boxImage(directions, extent), gamma(points.cols)),
  };
}

/** Doubles that hold the range. */
export function outward({ lower, upper, error }: Ranges): Pick<Ranges, "lower" | "upper"> {
  const reach = widen(error, widen(extentOf(lower, upper), error), 2 * UNIT);
  return { lower: addVectors(lower, reach, -1), upper: addVectors(upper, reach) };
}

function extentOf(lower: Float64Array, upper: Float64Array): Box {
  return magnitudes(lower.map((value, k) => Math.max(Math.abs(value), Math.abs(upper[k]))));
}
