// Sets are plain data. These only spell the objects; `enclose` checks them.

import type {
  EllipsoidSet,
  ImageSet,
  IntersectionSet,
  MatrixInput,
  PointsSet,
  PolytopeSet,
  RowsInput,
  SetInput,
  SumSet,
  UnionSet,
  VectorInput,
  ZonotopeSet,
} from "./types.js";

/** S x ≤ t, with the equalities and within the bounds if they are given. */
export function polytope(
  S: MatrixInput,
  t: VectorInput,
  equalities?: RowsInput,
  bounds?: Pick<PolytopeSet, "lower" | "upper">,
): PolytopeSet & RowsInput {
  return { type: "polytope", S, t, ...(equalities && { equalities }), ...bounds };
}

/** ‖A x + b‖ ≤ 1, or an object with `center` and `shape`, such as a result's ellipsoid. */
export function ellipsoid(A: MatrixInput, b: VectorInput): EllipsoidSet;
export function ellipsoid(
  fields: { A: MatrixInput; b: VectorInput } | { center: VectorInput; shape: MatrixInput },
): EllipsoidSet;
export function ellipsoid(first: object, b?: VectorInput): EllipsoidSet {
  const fields = b === undefined ? first : { A: first, b };
  return { ...fields, type: "ellipsoid" } as EllipsoidSet;
}

export function points(rows: MatrixInput): PointsSet {
  return { type: "points", points: rows };
}

export function zonotope(center: VectorInput, generators: MatrixInput): ZonotopeSet {
  return { type: "zonotope", center, generators };
}

export function intersection(...sets: IntersectionSet["sets"]): IntersectionSet {
  return { type: "intersection", sets: sets.flat() };
}

export function union(...sets: SetInput[]): UnionSet {
  return { type: "union", sets: sets.flat() };
}

export function sum(...sets: SetInput[]): SumSet {
  return { type: "sum", sets: sets.flat() };
}

/** C x + d over x in the set. */
export function image(C: MatrixInput, d: VectorInput | undefined, set: SetInput): ImageSet {
  return { type: "image", C, ...(d !== undefined && { d }), set };
}
