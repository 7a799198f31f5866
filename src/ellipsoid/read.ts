import { invalidInput } from "../core/errors.js";
import { readMatrix } from "../core/input/matrices.js";
import { readNumber, readVector } from "../core/input/values.js";
import { readInteger, readObject } from "../core/input/fields.js";
import type { Matrix } from "../linalg/matrix.js";
import { hasUnreadShape, type PackedEllipsoid } from "./packed.js";

/** The fields of a result's ellipsoid, as they stand. */
export function readPacked(value: unknown, place: string): PackedEllipsoid {
  const fields = readObject(value, place);
  const center = readVector(fields.center, `${place}.center`);
  const K = center.length;
  const rank = readInteger(fields.rank, `${place}.rank`, 0);
  if (rank > K || (fields.dimension ?? K) !== K) {
    throw invalidInput(`${place}.rank or ${place}.dimension does not fit its ${K} coordinates.`);
  }
  const common = { rank, center, radius: readNumber(fields.radius, `${place}.radius`) };
  const readSquare = (name: string): Matrix =>
    readMatrix(fields[name], `${place}.${name}`, { rows: K, cols: K });
  if (rank === K) {
    const [shape, A] = ["shape", "A"].map(readSquare);
    return { ...common, shape, A, b: readVector(fields.b, `${place}.b`, K) };
  }
  const hasShape = !hasUnreadShape(fields) && fields.shape !== undefined;
  return {
    ...common,
    ...(hasShape && { shape: readSquare("shape") }),
    axes: readMatrix(fields.axes, `${place}.axes`, { rows: rank, cols: K }),
    ...(fields.thickness !== undefined && {
      thickness: readVector(fields.thickness, `${place}.thickness`, K),
    }),
  };
}
