import type { Matrix } from "../linalg/matrix.js";
import type { SparseInput } from "../core/input/sparse.js";

export type { SparseInput };

export type VectorInput = ArrayLike<number>;

/** An array of rows, `{rows, cols, data}` with the rows end to end, or a list of the nonzeros. */
export type MatrixInput = readonly VectorInput[] | Matrix | SparseInput;

/** The rows S x ≤ t, or S x = t. */
export type RowsInput = { S: MatrixInput; t: VectorInput } | { A: MatrixInput; b: VectorInput };

/** A bound for each coordinate. An infinity or null is no bound. */
export type BoundInput = ArrayLike<number | null>;

/** With `lower` or `upper`, the rows may be left out. */
export type PolytopeSet = {
  type?: "polytope";
  equalities?: RowsInput;
  lower?: BoundInput;
  upper?: BoundInput;
} & (RowsInput | { lower: BoundInput } | { upper: BoundInput });

/** ‖Ax + b‖ ≤ 1, or {center + shape^½ u : ‖u‖ ≤ 1}. */
export type EllipsoidSet = { type: "ellipsoid" } & (
  { A: MatrixInput; b: VectorInput } | { center: VectorInput; shape: MatrixInput }
);

/** The convex hull of the rows. */
export interface PointsSet {
  type: "points";
  points: MatrixInput;
}

/** center + Σ uᵢ gᵢ over |uᵢ| ≤ 1, with one generator gᵢ a row. */
export interface ZonotopeSet {
  type: "zonotope";
  center: VectorInput;
  generators: MatrixInput;
}

export interface IntersectionSet {
  type: "intersection";
  sets: readonly (PolytopeSet | EllipsoidSet | IntersectionSet)[];
}

export interface UnionSet {
  type: "union";
  sets: readonly SetInput[];
}

/** The Minkowski sum. */
export interface SumSet {
  type: "sum";
  sets: readonly SetInput[];
}

/** C x + d over x in `set`. */
export interface ImageSet {
  type: "image";
  C: MatrixInput;
  d?: VectorInput;
  set: SetInput;
}

export type SetInput =
  | PolytopeSet
  | EllipsoidSet
  | PointsSet
  | ZonotopeSet
  | IntersectionSet
  | UnionSet
  | SumSet
  | ImageSet;
