import type { Proof, Term } from "../../certificate/proof.js";
import { type Cone, coneOf, startTerms } from "../../forms/cone.js";
import { Family, type FamilyKind } from "../../forms/family.js";
import { type Bound, boundPart, boundTranslate } from "../../forms/rebuild.js";
import { type FrameEllipsoid, normalised } from "../../ellipsoid/framed.js";
import { scaleTerms } from "../../forms/terms.js";
import { cholesky } from "../../linalg/lapack.js";
import {
  add,
  appendColumn,
  asRow,
  stackRows,
  column,
  at,
  diagonalMatrix,
  identity,
  largest,
  lift,
  type Matrix,
  range,
  row,
  rowNorms,
  scale,
  submatrix,
} from "../../linalg/matrix.js";
import { RowSpace } from "../../linalg/row-space.js";
import type { PreparedPiece } from "../../prepare/problem.js";
import { partMap, vertexProofs } from "../geometry.js";

/** A guess at the spread of a body's far points, in the coordinates of its Dikin ellipsoid. */
export const TYPICAL_SPREAD = 2;
/** With more translates of one piece than this, only those that stick out enter the program. */
const FEW_TRANSLATES = 12;

/** One translate of a piece that is in the program. */
export class WorkingPart {
  readonly family: Family;
  /** z = scaling·z′ makes the part's moment matrix nearly the identity. */
  scaling: Matrix;
  terms: Term[] = [];
  /** From the last solve. */
  moments?: Matrix;

  constructor(
    readonly group: PieceGroup,
    readonly offset: number,
  ) {
    const { cone, kind, start } = group;
    this.family = new Family(cone, kind, kind === "products" && !group.complete ? start : []);
    const spread = (k: number): number => (k < cone.size - 1 ? TYPICAL_SPREAD : 1);
    this.scaling = diagonalMatrix(range(cone.size).map(spread));
    if (group.complete && kind === "products") {
      this.family.addAllPairs();
      this.family.addAllProducts();
    } else {
      // Moments far too wide for the set violate every product that could matter.
      const wide = scale(identity(cone.size), 1 + cone.rows.rows ** 2 / cone.size);
      wide.data[wide.data.length - 1] = 1;
      this.family.price(wide, 0);
    }
  }

  /** x̂ = map·z */
  get map(): Matrix {
    const { linear, offsets } = this.group.piece;
    return lift(linear, row(offsets, this.offset));
  }

  observe(Y: Matrix): void {
    this.moments = Y;
    const n = Y.rows - 1;
    const spread = add(scale(submatrix(Y, 0, 0, n, n), 1 / at(Y, n, n)), identity(n), 0.5);
    const root = cholesky(spread);
    if (root) this.scaling = lift(root, new Float64Array(n));
  }
}

/** A piece with the translates of it that are in the program. A piece with no interior brings points. */
export class PieceGroup {
  readonly cone: Cone;
  readonly start: Term[];
  readonly parts: WorkingPart[] = [];
  readonly points: number[] = [];
  private readonly active = new Set<number>();

  /** `complete` takes every form, translate and point from the start. */
  constructor(
    readonly piece: PreparedPiece,
    readonly kind: FamilyKind,
    readonly complete: boolean,
    readonly cuts: Float64Array[] = [],
  ) {
    const whole = coneOf(piece.bodies);
    this.cone = { ...whole, rows: stackRows([whole.rows, ...cuts.map(asRow)]) };
    this.start = startTerms(whole);
    const { offsets } = piece;
    const all = complete || offsets.rows <= FEW_TRANSLATES;
    for (const offset of all ? range(offsets.rows) : spanningRows(offsets)) this.activate(offset);
  }

  /** For a triangular factor: a bound on ‖factor⁻¹(x − center)‖² over each translate. */
  measure(ellipsoid: FrameEllipsoid): { levels: ArrayLike<number>; bounds?: Bound[] } {
    const { piece, cone, start, parts } = this;
    if (cone.size === 1) {
      return {
        levels: rowNorms(normalised(ellipsoid, piece.offsets)).map((length) => length ** 2),
      };
    }
    const seen = normalised(ellipsoid, piece.offsets);
    const bounds = range(piece.offsets.rows).map((offset) => {
      const distance = ({ offset: other }: WorkingPart): number =>
        Math.hypot(...row(seen, offset).map((value, k) => value - at(seen, other, k)));
      const own = parts.find((part) => part.offset === offset);
      const lender = own ?? parts.reduce((a, b) => (distance(b) < distance(a) ? b : a));
      return (own ? boundPart : boundTranslate)(
        cone,
        start,
        lender.terms,
        partMap(ellipsoid, piece, offset),
      );
    });
    return { levels: bounds.map(({ level }) => level), bounds };
  }

  /** Takes in the translates with the highest levels above `bar`, and tells how many. */
  admit(levels: ArrayLike<number>, bar: number): number {
    const outside = range(levels.length).filter((k) => levels[k] > bar && !this.active.has(k));
    const wanted = Math.max(2 * this.piece.offsets.cols + 2, this.active.size >> 1);
    const chosen = outside.sort((a, b) => levels[b] - levels[a]).slice(0, wanted);
    chosen.forEach((offset) => this.activate(offset));
    return chosen.length;
  }

  private activate(offset: number): void {
    this.active.add(offset);
    if (this.cone.size === 1) this.points.push(offset);
    else this.parts.push(new WorkingPart(this, offset));
  }
}

/** Rows whose affine hull is that of all the rows, with the extremes of each coordinate. */
function spanningRows(points: Matrix): Set<number> {
  const chosen = new Set(
    new RowSpace(appendColumn(points, new Float64Array(points.rows).fill(1))).pivots,
  );
  for (let k = 0; k < points.cols; k++) {
    const values = column(points, k);
    chosen.add(values.indexOf(largest(values)));
    chosen.add(values.indexOf(-largest(values.map((value) => -value))));
  }
  return chosen;
}

/** Grows or shrinks an ellipsoid until the groups' terms prove that it holds every part. */
export function fitAround(
  groups: PieceGroup[],
  ellipsoid: FrameEllipsoid,
): FrameEllipsoid & { proofs: Proof[]; levels: ArrayLike<number>[] } {
  const measured = groups.map((group) => group.measure(ellipsoid));
  const level = largest(measured.map(({ levels }) => largest(levels)));
  const proofs = measured.flatMap(({ bounds }, g): Proof[] =>
    bounds
      ? bounds.map(({ terms }) => ({ type: "forms", terms: scaleTerms(terms, 1 / level) }))
      : vertexProofs({ pieces: [groups[g].piece] }),
  );
  const factor = scale(ellipsoid.factor, Math.sqrt(level));
  return { center: ellipsoid.center, factor, proofs, levels: measured.map(({ levels }) => levels) };
}
