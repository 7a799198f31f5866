import { stored } from "../support/sets.js";

/** Every field is changed alike, so that only the proof can give it away. */
export function scaled(result, factor) {
  const copy = stored(result);
  const { ellipsoid } = copy;
  const times = (A, by) => A.map((row) => row.map((value) => by * value));
  ellipsoid.shape = times(ellipsoid.shape, factor ** 2);
  ellipsoid.radius *= factor;
  ellipsoid.logVolume += ellipsoid.rank * Math.log(factor);
  if (ellipsoid.A) {
    ellipsoid.A = times(ellipsoid.A, 1 / factor);
    ellipsoid.b = ellipsoid.b.map((value) => value / factor);
  } else ellipsoid.axes = times(ellipsoid.axes, factor);
  delete copy.lowerBound;
  return copy;
}
