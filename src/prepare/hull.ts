import { applyAffine, timesTranspose } from "../linalg/lapack.js";
import {
  addVectors,
  applyMagnitudes,
  applyTransposed,
  columnMaxAbs,
  dot,
  largest,
  type Matrix,
  maxAbs,
  norm,
  range,
  row,
  rowNorms,
  scale,
  scaleColumns,
  scaleRows,
  selectRows,
} from "../linalg/matrix.js";
import { RowSpace } from "../linalg/row-space.js";
import type { Rows } from "../sets/normal-form.js";
import { stackSystems } from "../sets/read-body.js";
import { DEPENDENT, FLAT } from "../core/tolerances.js";
import { dense } from "../linalg/sparse.js";

/** Weights on all rows whose normals cancel, and what they make of the right-hand sides. */
export interface Combination {
  weights: Float64Array;
  /** Below zero the rows conflict, and at zero they all hold with equality. */
  width: number;
  /** The size of the terms in `width`. */
  terms: number;
}

/** A weight this far below the largest is the LP's rounding. */
const NEGLIGIBLE = 1e-9;

/** A column that is everywhere this far below its rows is the rounding of zeros, not a small unit. */
const STRAY_ENTRY = 1e-14;
/** Scaled numbers stay within this, so that sums of them cannot overflow. */
const HUGE = 2 ** 960;

const clamp = (x: number, low: number, high: number): number => Math.min(high, Math.max(low, x));
const powerOfTwoBelow = (x: number): number =>
  x > 0 ? clamp(2 ** Math.floor(Math.log2(x)), 1 / HUGE, HUGE) : 1;

function rowScales(A: Matrix): Float64Array {
  return rowNorms(A).map((length) => 1 / powerOfTwoBelow(length));
}

/** Only rows that join coordinates say how their units compare. A simple bound fits any unit. */
function unitsOf(S: Matrix): Float64Array {
  const joins = (j: number): boolean => row(S, j).filter((entry) => entry !== 0).length > 1;
  const joining = selectRows(S, range(S.rows).filter(joins));
  return columnMaxAbs(scaleRows(joining, rowScales(joining))).map((most) =>
    most > STRAY_ENTRY ? 1 / powerOfTwoBelow(most) : 1,
  );
}

export function isFlat({ width, terms }: Combination): boolean {
  return Math.abs(width) <= FLAT * terms;
}

/**
 * The affine hull of a polytope as far as it is known. Inequalities come first among the rows, and
 * equalities after them. Rows and coordinates are scaled by powers of two, which loses nothing.
 */
export class Hull {
  /** A coordinate here times its unit is the caller's. */
  readonly units: Float64Array;
  /** A row here is the caller's times its scale. */
  readonly scales: Float64Array;
  readonly inequalityCount: number;
  /** A combination of zero width, positive on every inequality that is known to be tight. */
  proof: Float64Array;
  /** The largest width that was taken for zero, relative to its terms. */
  widthLeft = 0;
  space!: RowSpace;
  /** A point on the hull. */
  point: Float64Array;
  /** The inequalities that still vary along the hull, and their normals within it. */
  free: number[] = [];
  normals!: Matrix;
  private readonly S: Matrix;
  private readonly t: Float64Array;
  private tight: number[] = [];

  constructor(inequalities: Rows, equalities: Rows) {
    const { S, t } = stackSystems([inequalities, equalities]);
    this.units = unitsOf(dense(S));
    const balanced = scaleColumns(dense(S), this.units);
    this.scales = rowScales(balanced);
    this.S = scaleRows(balanced, this.scales);
    this.t = t.map((bound, j) => clamp(bound * this.scales[j], -HUGE, HUGE));
    this.inequalityCount = inequalities.S.rows;
    this.proof = new Float64Array(S.rows);
    this.point = new Float64Array(S.cols);
    this.refresh();
  }

  get rank(): number {
    return this.space.outside.rows;
  }

  /** t − S·point, and the size of its terms. */
  measure(): { slacks: Float64Array; terms: Float64Array } {
    const terms = applyMagnitudes(this.S, this.point).map((size, j) => size + Math.abs(this.t[j]));
    return { slacks: applyAffine(scale(this.S, -1), this.point, this.t), terms };
  }

  move(alongHull: ArrayLike<number>, length = 1): void {
    this.point = addVectors(this.point, applyTransposed(this.space.outside, alongHull), length);
    this.settle();
  }

  /** A row that is constant on the hull and fails there. */
  findConflict(): Combination | undefined {
    const { slacks, terms } = this.measure();
    const free = new Set(this.free);
    for (let j = 0; j < slacks.length; j++) {
      const sign = j < this.inequalityCount ? 1 : -Math.sign(slacks[j]);
      if (free.has(j) || sign * slacks[j] >= -FLAT * terms[j]) continue;
      const combination = this.combine([j], [sign], { slacks, terms });
      if (combination.width < 0 && !isFlat(combination)) return combination;
    }
    return undefined;
  }

  /** Polishes guessed weights on the free rows until the normals cancel, if they stay positive. */
  confirm(guess: Float64Array): Combination | undefined {
    const least = NEGLIGIBLE * largest(guess, 0);
    const support = range(guess.length).filter((k) => guess[k] > least);
    const normals = selectRows(this.normals, support);
    const space = new RowSpace(normals);
    const dependent = Float64Array.from(support, (k) => guess[k]);
    for (const pivot of space.pivots) dependent[pivot] = 0;
    const weights = addVectors(dependent, space.express(applyTransposed(normals, dependent)), -1);
    if (support.length === 0 || !weights.every((weight) => weight > least / 2)) return undefined;
    const rows = support.map((k) => this.free[k]);
    return this.combine(rows, weights, this.measure());
  }

  /** Takes in the equalities that a flat combination proves. */
  absorb({ weights, width, terms }: Combination): void {
    if (terms > 0) this.widthLeft = Math.max(this.widthLeft, width / terms);
    this.proof = weights;
    this.refresh();
  }

  /** Completes weights on some rows, whose normals cancel along the hull, with tight rows. */
  private combine(
    rows: number[],
    given: ArrayLike<number>,
    { slacks, terms }: ReturnType<Hull["measure"]>,
  ): Combination {
    const weights = new Float64Array(slacks.length);
    const rest = this.space.express(applyTransposed(selectRows(this.S, rows), given));
    const least = DEPENDENT * maxAbs(given);
    this.tight.forEach((j, k) => (weights[j] = Math.abs(rest[k]) > least ? -rest[k] : 0));
    const sizes = weights.map(Math.abs);
    rows.forEach((j, k) => {
      weights[j] += given[k];
      sizes[j] += Math.abs(given[k]);
    });
    const width = dot(weights, slacks);
    // What is left of the normals is rounding, and so is all that it adds to the width.
    const leftOver = dot(applyTransposed(this.S, weights).map(Math.abs), this.point.map(Math.abs));
    const size = dot(sizes, terms) + (2 * leftOver) / FLAT;
    // Enough of the earlier proof makes the weight of every tight inequality positive again.
    const hidden = this.tight.filter((j) => j < this.inequalityCount);
    const needed = hidden.map((j) => (-2 * weights[j]) / this.proof[j]);
    const share = largest(needed, width < -FLAT * size ? 0 : 1);
    return { weights: addVectors(weights, this.proof, share), width, terms: size };
  }

  private refresh(): void {
    const all = range(this.S.rows);
    this.tight = all.filter((j) => j >= this.inequalityCount || this.proof[j] > 0);
    this.space = new RowSpace(selectRows(this.S, this.tight));
    const along = timesTranspose(this.S, this.space.outside);
    const varies = (j: number): boolean => this.proof[j] === 0 && norm(row(along, j)) > DEPENDENT;
    this.free = range(this.inequalityCount).filter(varies);
    this.normals = selectRows(along, this.free);
    this.settle();
  }

  /** Puts the point back on the hull. The second pass removes the rounding of the first. */
  private settle(): void {
    for (let pass = 0; pass < 2 && this.tight.length > 0; pass++) {
      const { slacks } = this.measure();
      this.point = addVectors(this.point, this.space.solve(this.tight.map((j) => slacks[j])));
    }
  }
}
