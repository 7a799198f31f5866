import type { FrameEllipsoid } from "./framed.js";
import { type Matrix, toArray, toRows, zeros } from "../linalg/matrix.js";
import { callRoutine } from "../runtime/addon.js";
import type { Frame } from "../prepare/frame.js";

declare module "../runtime/routines.js" {
  interface Routines {
    roundToDoubles(
      input: Frame & FrameEllipsoid & { margin: number; inside: boolean },
    ): RoundedEllipsoid;
  }
}

/** An ellipsoid's numbers in typed arrays, which cross between processes cheaply. */
export interface PackedEllipsoid {
  rank: number;
  center: Float64Array;
  shape: Matrix;
  /** Of a solid ellipsoid. */
  A?: Matrix;
  b?: Float64Array;
  /** Of a flat one. */
  axes?: Matrix;
  radius: number;
}

export interface RoundedEllipsoid extends PackedEllipsoid {
  /** The factor by which the radius is worse than that of the exact ellipsoid. */
  loss: number;
  /** The relative volume that `shape` gives away beyond that, to cover its own rounding. */
  shapeExcess: number;
  /** 1 − ‖Ax + b‖² exceeds this multiple of the exact ellipsoid's form. */
  proofScale: number;
}

/** An ellipsoid's fields as plain data. */
export interface EllipsoidData {
  dimension: number;
  rank: number;
  center: number[];
  /** The ellipsoid is {center + shape^½ u : ‖u‖ ≤ 1}. */
  shape: number[][];
  /** It is also ‖Ax + b‖ ≤ 1. Null when it is flat. */
  A: number[][] | null;
  b: number[] | null;
  /** Only when it is flat: its semi-axes, one a row. */
  axes?: number[][];
  /** The geometric mean of the nonzero semi-axes, and 0 for a point. */
  radius: number;
  /** Within its affine hull. */
  logVolume: number;
}

/** Rounds an ellipsoid in a frame to doubles, outward by `margin` and more, or inward if `inside`. */
export function roundToDoubles(
  { origin, basis }: Frame,
  { center, factor }: FrameEllipsoid,
  margin: number,
  inside = false,
): RoundedEllipsoid {
  const [K, rank] = [basis.rows, basis.cols];
  if (rank === 0) {
    const point = { rank, center: origin, shape: zeros(K, K), axes: zeros(0, K), radius: 0 };
    return { ...point, loss: 1, shapeExcess: 0, proofScale: 1 };
  }
  const published = callRoutine("roundToDoubles", {
    origin,
    basis,
    center,
    factor,
    margin,
    inside,
  });
  published.rank = rank;
  return published;
}

export function unpack({
  rank,
  center,
  shape,
  A,
  b,
  axes,
  radius,
}: PackedEllipsoid): EllipsoidData {
  return {
    dimension: center.length,
    rank,
    center: toArray(center),
    shape: toRows(shape),
    A: A ? toRows(A) : null,
    b: b ? toArray(b) : null,
    ...(axes && { axes: toRows(axes) }),
    radius,
    logVolume: logVolumeOf(rank, radius),
  };
}

/** A point counts as having volume 1 in its zero dimensions. */
export function logVolumeOf(rank: number, radius: number): number {
  let logBall = rank % 2 ? Math.LN2 : 0;
  for (let k = rank; k > 1; k -= 2) logBall += Math.log((2 * Math.PI) / k);
  return rank === 0 ? 0 : logBall + rank * Math.log(radius);
}
