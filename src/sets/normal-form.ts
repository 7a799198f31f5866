// Every set is a union of pieces, and every piece a sum of linear images of bodies and clouds.
// The caller's numbers are kept as they came, so that a proof can be checked against them exactly.

import type { Matrix } from "../linalg/matrix.js";
import {
  type AnyMatrix,
  selectSparseRows,
  sparse,
  type SparseMatrix,
  stackAnyRows,
} from "../linalg/sparse.js";

export interface Rows {
  S: AnyMatrix;
  t: Float64Array;
}

export interface SparseRows extends Rows {
  S: SparseMatrix;
}

/** ‖Q(x − center) + q‖ ≤ 1 */
export interface Ball {
  Q: Matrix;
  q: Float64Array;
  center: Float64Array;
  /** The caller's matrix, when Q was derived from it. */
  shape?: Matrix;
  axes?: Matrix;
}

/** A flat ellipsoid of the caller's, whose rounded hull is `count` equalities from `first` on. */
export interface FlatSource extends Pick<Ball, "center" | "shape" | "axes"> {
  first: number;
  count: number;
}

/** An intersection of halfspaces, hyperplanes and ellipsoids. */
export interface Body {
  kind: "body";
  /** Names it in messages. */
  place: string;
  dimension: number;
  inequalities: Rows;
  equalities: Rows;
  balls: Ball[];
  /** The equalities that are not the caller's own numbers. */
  derived?: FlatSource[];
  /** The cube beneath a zonotope, with the rows uₖ ≤ 1 and −uₖ ≤ 1 in turn. */
  cube?: boolean;
}

export interface Cloud {
  kind: "cloud";
  points: Matrix;
}

export interface Summand {
  atom: Body | Cloud;
  /** Applied first to last. */
  maps: Matrix[];
}

export type Piece = Summand[];

export interface NormalSet {
  dimension: number;
  pieces: Piece[];
}

/** The inequalities, and then the equalities. */
export function allRows({
  inequalities,
  equalities,
}: Pick<Body, "inequalities" | "equalities">): SparseRows {
  const t = new Float64Array(inequalities.t.length + equalities.t.length);
  t.set(inequalities.t);
  t.set(equalities.t, inequalities.t.length);
  return { S: sparse(stackAnyRows([inequalities.S, equalities.S])), t };
}

export function pickRows({ S, t }: Rows, indices: ArrayLike<number>): SparseRows {
  return { S: selectSparseRows(S, indices), t: Float64Array.from(indices, (j) => t[j]) };
}

export function bodiesOf(piece: Piece): Body[] {
  return piece.map(({ atom }) => atom).filter((atom) => atom.kind === "body");
}

/** In order of first appearance. */
export function allBodies({ pieces }: NormalSet): Body[] {
  return [...new Set(pieces.flatMap(bodiesOf))];
}

/** The ways to pick one point from each cloud. They are numbered with the last cloud fastest. */
export function offsetCount(piece: Piece): number {
  return piece.reduce(
    (count, { atom }) => count * (atom.kind === "cloud" ? atom.points.rows : 1),
    1,
  );
}

/** The row that offset number `index` takes from each summand's cloud, and 0 for a body. */
export function offsetChoices(piece: Piece, index: number): number[] {
  const choices = piece.map(() => 0);
  for (let k = piece.length - 1; k >= 0; k--) {
    const { atom } = piece[k];
    if (atom.kind === "body") continue;
    choices[k] = index % atom.points.rows;
    index = Math.floor(index / atom.points.rows);
  }
  return choices;
}

/** The set's one body, if it is no more than that. */
export function soleBody({ pieces }: NormalSet): Body | undefined {
  const [{ atom, maps }] = pieces[0];
  const alone = pieces.length === 1 && pieces[0].length === 1 && maps.length === 0;
  return alone && atom.kind === "body" ? atom : undefined;
}
