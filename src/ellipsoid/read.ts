import { invalidInput } from "../core/errors.js";
import { readMatrix } from "../core/input/matrices.js";
import { readNumber, readVector } from "../core/input/values.js";
import { readInteger, readObject } from "../core/input/fields.js";
import type { PackedEllipsoid } from "./to-doubles.js";

/** The fields of a result's ellipsoid, as they stand. */
export function readPacked(value: unknown, place: string): PackedEllipsoid {
  const fields = readObject(value, place);
  const center = readVector(fields.center, `${place}.center`);
  const K = center.length;
  const rank = readInteger(fields.rank, `${place}.rank`, 0);
  if (rank > K || (fields.dimension ?? K) !== K) {
    throw invalidInput(`${place}.rank or ${place}.dimension does not fit its ${K} coordinates.`);
  }
  const shape = readMatrix(fields.shape, `${place}.shape`, { rows: K, cols: K });
  const common = { rank, center, shape, radius: readNumber(fields.radius, `${place}.radius`) };
  if (rank < K)
    return { ...common, axes: readMatrix(fields.axes, `${place}.axes`, { rows: rank, cols: K }) };
  const A = readMatrix(fields.A, `${place}.A`, { rows: K, cols: K });
  return { ...common, A, b: readVector(fields.b, `${place}.b`, K) };
}
