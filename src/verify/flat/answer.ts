// A flat answer claims that each point of the set is center + axesᵀu + δ, with ‖u‖ ≤ 1 and
// |δₖ| ≤ thicknessₖ. The checker may choose any u, so least squares in doubles will do: δ is then
// whatever remains, and that is enclosed.

import { multiply, solveLowerTransposed } from "../../linalg/lapack.js";
import {
  add,
  asRow,
  type Matrix,
  range,
  row,
  rowNorms,
  scale,
  scaleColumns,
  scaleRows,
  selectRows,
  transpose,
  zeros,
} from "../../linalg/matrix.js";
import { offsetChoices, offsetCount, type Piece } from "../../sets/normal-form.js";
import type { Arithmetic, Sized } from "../arithmetic.js";
import type { Checker } from "../checker.js";
import { columnsOf, errorBounds, type Interval, lastColumn, rowNormBounds } from "../interval.js";
import { orthonormalRows } from "../preconditioners.js";
import { demand, Shortfall } from "../refusal.js";

/** Up to this many multiplications a second solve is cheap. It makes u the same on every machine. */
const REFINED_WORK = 1e8;
/** The numbers in one batch of points. */
const BATCH_ENTRIES = 1 << 15;
/** Covers the two or three roundings in a bound. */
const UPWARD = 1 + 4 * Number.EPSILON;

export class FlatAnswer {
  /** Proven, for the parts that have been seen so far. */
  readonly thickness: Float64Array;
  /** Each coordinate counts in the least squares by the inverse of its unit. */
  private readonly weights: Float64Array;
  private readonly factors?: { L: Matrix; Q: Matrix };

  constructor(
    readonly center: Float64Array,
    readonly axes: Matrix,
    units: Float64Array,
  ) {
    this.thickness = new Float64Array(center.length);
    const extents = rowNorms(transpose(axes));
    this.weights = units.map((unit, k) => (extents[k] > 0 ? 1 / unit : 0));
    if (axes.rows === 0) return;
    this.factors = orthonormalRows(scaleColumns(axes, this.weights));
  }

  /** Writes the columns of X, which are taken from the centre, as axesᵀU + remainder. */
  split<M extends Sized>(math: Arithmetic<M>, X: M): { U: Matrix; remainder: Interval } {
    if (!this.factors) return { U: zeros(0, X.cols), remainder: math.enclose(X) };
    const { L, Q } = this.factors;
    const solve = (Y: Matrix): Matrix =>
      solveLowerTransposed(L, multiply(Q, scaleRows(Y, this.weights)));
    const remainderOf = (U: Matrix): Interval => {
      demand(U.data.every(Number.isFinite), "The set is far from the ellipsoid's hull.");
      return math.enclose(math.add(X, math.inner(math.of(this.axes), math.of(U)), -1));
    };
    let U = solve(math.approximate(X));
    if (this.axes.data.length * X.cols <= REFINED_WORK) U = add(U, solve(remainderOf(U)));
    return { U, remainder: remainderOf(U) };
  }

  /** Takes in δ = remainder·[v; 1] for all ‖v‖ ≤ extent. */
  coverPart(remainder: Interval, extent: number): void {
    const slopes = rowNormBounds(columnsOf(remainder, 0, remainder.cols - 1));
    rowNormBounds(lastColumn(remainder)).forEach((constant, k) => {
      const along = slopes[k] === 0 ? 0 : slopes[k] * extent + Number.MIN_VALUE;
      this.cover(k, constant + along);
    });
  }

  /** A piece with no body: every sum of one point from each cloud. */
  async checkCloud(piece: Piece, checker: Checker): Promise<void> {
    const [count, K] = [offsetCount(piece), this.center.length];
    const batch = Math.max(16, Math.floor(BATCH_ENTRIES / K));
    let farthest = 0;
    const work = count * K * (this.axes.rows + 1);
    const check = async <M extends Sized>(math: Arithmetic<M>): Promise<void> => {
      for (let first = 0; first < count; first += batch) {
        const offsets = range(Math.min(batch, count - first)).map((k) => first + k);
        const { U, remainder } = this.split(math, this.pointsOf(math, piece, offsets));
        for (const norm of rowNormBounds(transpose(U))) farthest = Math.max(farthest, norm);
        const errors = errorBounds(remainder);
        for (let k = 0; k < K; k++) {
          const doubts = row(errors, k);
          row(remainder, k).forEach((value, j) => this.cover(k, Math.abs(value) + doubts[j]));
        }
        await checker.breathe();
      }
    };
    await checker.escalate(work, check, true);
    if (!(farthest <= 1)) throw new Shortfall("A point lies outside the ellipsoid.", farthest);
  }

  /** As columns, taken from the centre. */
  private pointsOf<M extends Sized>(math: Arithmetic<M>, piece: Piece, offsets: number[]): M {
    const choices = offsets.map((offset) => offsetChoices(piece, offset));
    const centers = selectRows(
      asRow(this.center),
      offsets.map(() => 0),
    );
    let total = math.of(transpose(scale(centers, -1)));
    piece.forEach(({ atom, maps }, k) => {
      if (atom.kind === "body") return;
      const points = math.of(
        transpose(
          selectRows(
            atom.points,
            choices.map((choice) => choice[k]),
          ),
        ),
      );
      total = math.add(
        total,
        maps.reduce((x, C) => math.multiply(math.of(C), x), points),
        1,
      );
    });
    return total;
  }

  /** A NaN stays, and fails the comparison with the limit. */
  private cover(k: number, distance: number): void {
    this.thickness[k] = Math.max(this.thickness[k], UPWARD * distance);
  }
}
