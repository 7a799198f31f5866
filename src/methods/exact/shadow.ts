// What linear programs have shown of a piece's shadow: its image w = axes·v in up to three
// dimensions. Each program gives a point of the shadow and, by its multipliers, a halfspace around it.

import { maximiseOver } from "../../bounds/extremes.js";
import type { Proof } from "../../certificate/proof.js";
import { type Context, secondsLeft, untimed } from "../../core/context.js";
import { LoewnerError } from "../../core/errors.js";
import { multiply, pivotedLq, timesTranspose } from "../../linalg/lapack.js";
import {
  add,
  fromRows,
  identity,
  joinColumns,
  type Matrix,
  norm,
  range,
  row,
  rowNorms,
  scale,
  scaleRows,
  stackRows,
  submatrix,
  sum,
  toRows,
  zeros,
} from "../../linalg/matrix.js";
import { pairwiseSums, type PreparedPiece } from "../../prepare/problem.js";
import { listVertices } from "../../solvers/kernels/vertices.js";

/** normal·w ≤ 1, which is the sum of the piece's rows under these weights. */
interface Halfspace {
  normal: Float64Array;
  weights: Float64Array;
}

/** The verifier bounds ‖v‖ by about twice the rows. The rest is room for its own rounding. */
const SIZE_PER_ROW = 4;

export class Shadow {
  /** Points v of the piece. They start as the ends of the axes, since it holds the unit ball. */
  readonly points: Float64Array[];
  private readonly axes: Matrix;
  /** Takes w to the problem's frame. */
  private readonly toFrame: Matrix;
  /** The first are a box, so that any choice of the rest is bounded. */
  private halfspaces: Halfspace[] = [];

  constructor(readonly piece: PreparedPiece) {
    const { rows, cols } = piece.linear;
    this.axes =
      cols > 0
        ? submatrix(pivotedLq(piece.linear).Q, 0, 0, Math.min(rows, cols), cols)
        : zeros(0, 0);
    this.toFrame = timesTranspose(piece.linear, this.axes);
    const ends = stackRows([this.axes, scale(this.axes, -1)]);
    this.points = cols > 0 ? range(ends.rows).map((k) => row(ends, k)) : [new Float64Array(0)];
  }

  box(context: Context): Promise<void> {
    const unit = identity(this.axes.rows);
    return this.cut(stackRows([unit, scale(unit, -1)]), context);
  }

  /** Solves a program for each row, which is a direction in the problem's frame. */
  probe(directions: Matrix, context: Context): Promise<void> {
    const normals = multiply(directions, this.toFrame);
    const shrink = rowNorms(normals).map((length) => 1 / (length || 1));
    return this.cut(scaleRows(normals, shrink), context);
  }

  /** The points in the problem's frame, at each offset in turn. */
  inner(): Matrix {
    const { linear, offsets } = this.piece;
    return pairwiseSums(offsets, timesTranspose(fromRows(this.points, linear.cols), linear));
  }

  /** Corners whose hull holds the piece, in the problem's frame. */
  async outer(context: Context, halfspaces: Halfspace[] = this.halfspaces): Promise<Matrix> {
    if (this.axes.rows === 0) return this.piece.offsets;
    const S = fromRows(halfspaces.map(({ normal }) => normal));
    const { complete, vertices } = await listVertices({ S, limit: Infinity }, untimed(context));
    if (!complete)
      throw new LoewnerError("SOLVER_FAILED", "A shadow's corners were lost to rounding.");
    return pairwiseSums(this.piece.offsets, timesTranspose(vertices, this.toFrame));
  }

  /** Drops each halfspace without which the corners still fit, to keep the certificate small. */
  async prune(fits: (corners: Matrix) => boolean, context: Context): Promise<void> {
    for (const halfspace of this.halfspaces.slice(2 * this.axes.rows)) {
      if (secondsLeft(context) <= 0) return;
      const rest = this.halfspaces.filter((other) => other !== halfspace);
      if (fits(await this.outer(context, rest))) this.halfspaces = rest;
    }
  }

  /** In the caller's rows. */
  proof(): Proof {
    if (this.axes.rows === 0) return { type: "vertices" };
    const origins: { index: number; slack: number }[] = [];
    let first = 0;
    for (const { rowIndex, slacks, source } of this.piece.bodies) {
      rowIndex.forEach((j, k) => origins.push({ index: first + j, slack: slacks[k] }));
      first += source.inequalities.S.rows;
    }
    const halfspaces = this.halfspaces.map(({ weights }) => {
      const used = range(weights.length).filter((j) => weights[j] > 0);
      return {
        rows: used.map((j) => origins[j].index),
        weights: used.map((j) => weights[j] / origins[j].slack),
      };
    });
    return { type: "shadow", axes: toRows(this.axes), halfspaces };
  }

  /**
   * With weights λ ≥ 0 on the rows S v ≤ 1, and the residual e = Sᵀλ − axesᵀ·normal, every point has
   * normal·w = λ·S v − e·v ≤ Σ λ + ‖e‖‖v‖.
   */
  private async cut(normals: Matrix, context: Context): Promise<void> {
    if (normals.cols === 0) return;
    const { bodies } = this.piece;
    const directions = multiply(normals, this.axes);
    const [points, weights, residuals]: Matrix[][] = [[], [], []];
    let left = 0;
    for (const body of bodies) {
      const own = submatrix(directions, 0, left, directions.rows, body.rows.cols);
      const found = await maximiseOver(body, own, context);
      points.push(found.points);
      weights.push(found.multipliers);
      residuals.push(add(multiply(found.multipliers, body.rows), own, -1));
      left += own.cols;
    }
    const [v, lambda, e] = [points, weights, residuals].map((blocks) => joinColumns(blocks));
    for (const k of range(normals.rows)) {
      const level = sum(row(lambda, k)) + norm(row(e, k)) * SIZE_PER_ROW * lambda.cols;
      this.points.push(row(v, k));
      if (level > 0)
        this.halfspaces.push({
          normal: row(normals, k).map((x) => x / level),
          weights: row(lambda, k),
        });
    }
  }
}
