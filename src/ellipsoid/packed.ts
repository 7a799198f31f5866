// An answer's two stored forms: typed arrays inside the library, and plain data for its users.

import { fromRows, type Matrix, toArray, toRows } from "../linalg/matrix.js";
import { coveringShape } from "./covering-shape.js";

/** An ellipsoid's numbers in typed arrays, which cross between processes cheaply. */
export interface PackedEllipsoid {
  rank: number;
  center: Float64Array;
  /** A flat ellipsoid has none until it is asked for. */
  shape?: Matrix;
  /** Of a solid ellipsoid. */
  A?: Matrix;
  b?: Float64Array;
  /** Of a flat one. */
  axes?: Matrix;
  thickness?: Float64Array;
  radius: number;
}

/** An ellipsoid's fields as plain data. */
export interface EllipsoidData {
  dimension: number;
  rank: number;
  center: number[];
  /** The ellipsoid is {center + shape^½ u : ‖u‖ ≤ 1}. A flat one computes this when it is first read. */
  shape: number[][];
  /** It is also ‖Ax + b‖ ≤ 1. Null when it is flat. */
  A: number[][] | null;
  b: number[] | null;
  /** Only when it is flat: its semi-axes, one a row. */
  axes?: number[][];
  /** Only for a flat answer: how far the set may lie from it, in each coordinate. */
  thickness?: number[];
  /** The geometric mean of the nonzero semi-axes, and 0 for a point. */
  radius: number;
  /** Within its affine hull. */
  logVolume: number;
}

export function unpack(packed: PackedEllipsoid): EllipsoidData {
  const { rank, center, shape, A, b, axes, thickness, radius } = packed;
  const data = {
    dimension: center.length,
    rank,
    center: toArray(center),
    shape: shape ? toRows(shape) : [],
    A: A ? toRows(A) : null,
    b: b ? toArray(b) : null,
    ...(axes && { axes: toRows(axes) }),
    ...(thickness && { thickness: toArray(thickness) }),
    radius,
    logVolume: logVolumeOf(rank, radius),
  };
  return shape ? data : Object.defineProperty(data, "shape", UNREAD_SHAPE);
}

/** Stands in a flat ellipsoid's `shape` until that is read or written, and then gives way to it. */
const UNREAD_SHAPE: PropertyDescriptor = {
  enumerable: true,
  configurable: true,
  get(this: EllipsoidData): number[][] {
    return settleShape(this, toRows(coveringShape(fromRows(this.axes!, this.dimension))));
  },
  set(this: EllipsoidData, shape: number[][]): void {
    settleShape(this, shape);
  },
};

export function hasUnreadShape(data: object): boolean {
  return Object.getOwnPropertyDescriptor(data, "shape")?.get === UNREAD_SHAPE.get;
}

/** A frozen object cannot keep it. */
function settleShape(data: EllipsoidData, value: number[][]): number[][] {
  Reflect.defineProperty(data, "shape", { value, writable: true });
  return value;
}

/** A point counts as having volume 1 in its zero dimensions. */
export function logVolumeOf(rank: number, radius: number): number {
  let logBall = rank % 2 ? Math.LN2 : 0;
  for (let k = rank; k > 1; k -= 2) logBall += Math.log((2 * Math.PI) / k);
  return rank === 0 ? 0 : logBall + rank * Math.log(radius);
}
