// Where points and other ellipsoids lie, in the coordinates that make an ellipsoid the unit ball.

import { combine, farthestOnBall, nearestOnBall, orthogonalised, plus } from "../linalg/ball.js";
import { applyAffine } from "../linalg/lapack.js";
import {
  apply,
  applyMagnitudes,
  dot,
  type Matrix,
  rowNorms,
  fromRows,
  largest,
  maxAbs,
  norm,
  toArray,
  toRows,
  transpose,
} from "../linalg/matrix.js";
import { generatorOf } from "./generator.js";
import type { EllipsoidData } from "./packed.js";
import { orthogonalInverse, weightedInverse } from "./left-inverse.js";

/** A point this near a flat ellipsoid's hull, relative to its largest number, counts as on it. */
const ON_HULL = 1e-9;

export class Gauge {
  private readonly center: number[];
  /** The ellipsoid is {center + Σ uᵢ·spokesᵢ : ‖u‖ ≤ 1}. Only some questions need them of a solid. */
  private knownSpokes?: number[][];
  /** u = inverse·(x − center) + shift */
  private readonly inverse: number[][];
  private readonly shift: number[];
  private readonly flat: boolean;
  /** The distance from a flat ellipsoid's hull that still counts as on it. */
  private readonly thickness: number = 0;
  /** For each coordinate of a flat one: its proven thickness, and the rounding of a point. */
  private readonly play: Float64Array = new Float64Array(0);
  /** How much that play can add to the gauge of a point. */
  private readonly doubt: number = 0;
  private weighted?: Matrix;

  constructor(private readonly data: EllipsoidData) {
    const { center, A, b, axes = [], dimension } = data;
    this.center = center;
    this.flat = !A || !b;
    if (A && b) {
      this.inverse = A;
      this.shift = toArray(applyAffine(fromRows(A), center, Float64Array.from(b)));
      return;
    }
    this.knownSpokes = axes;
    const spokes = fromRows(axes, dimension);
    this.play = rowNorms(transpose(spokes)).map(
      (extent, k) =>
        (data.thickness?.[k] ?? 0) + 4 * Number.EPSILON * (Math.abs(center[k]) + extent),
    );
    const inverse = orthogonalInverse(spokes) ?? weightedInverse(spokes, this.play);
    this.inverse = toRows(inverse);
    this.shift = axes.map(() => 0);
    this.doubt = norm(applyMagnitudes(inverse, this.play));
    this.thickness = ON_HULL * largest(axes.map(maxAbs), maxAbs(center)) + norm(this.play);
  }

  /** 0 at the centre, 1 on the boundary, and infinite off the hull. */
  ofPoint(point: number[]): number {
    const offset = plus(point, this.center, -1);
    if (this.flat && norm(this.across(offset)) > this.thickness) return Infinity;
    const gauge = norm(this.position(offset));
    if (gauge <= 1 || gauge > 1 + this.doubt || !this.data.thickness) return gauge;
    // At right angles, the rounding of large coordinates leaks into short axes.
    this.weighted ??= weightedInverse(fromRows(this.spokes, offset.length), this.play);
    return Math.min(gauge, norm(apply(this.weighted, offset)));
  }

  /** The largest gauge of a point of the other ellipsoid. */
  mostOn(other: Gauge): number {
    const offset = plus(other.center, this.center, -1);
    if (this.flat) {
      const across = other.spokes.map((spoke) => this.across(spoke));
      if (farthestOnBall(across, this.across(offset)) > this.thickness) return Infinity;
    }
    const along = other.spokes.map((spoke) => this.along(spoke));
    return farthestOnBall(along, this.position(offset));
  }

  /** At most 1 exactly when the two meet. It is the least gauge of one on the other. */
  separation(other: Gauge): number {
    // The one of higher rank, or else the larger, is the better conditioned measure.
    const order = this.data.rank - other.data.rank || this.data.radius - other.data.radius;
    if (order < 0) return other.separation(this);
    const offset = plus(other.center, this.center, -1);
    if (this.flat) return this.leastWithinHull(other, offset);
    const along = other.spokes.map((spoke) => this.along(spoke));
    return nearestOnBall(along, this.position(offset));
  }

  /**
   * Turned so that the parts across our hull are orthogonal, each spoke of the other either leaves
   * the hull, which fixes its weight, or runs along it and shares what is left of the unit ball.
   */
  private leastWithinHull(other: Gauge, offset: number[]): number {
    const K = offset.length;
    const thickness = this.thickness + other.thickness;
    const joined = other.spokes.map((spoke) => [...this.across(spoke), ...spoke]);
    const turned = orthogonalised(joined, K).map((both) => ({
      across: both.slice(0, K),
      spoke: both.slice(K),
    }));
    const leaving = turned.filter(({ across }) => norm(across) > thickness);
    const away = this.across(offset);
    const wanted = leaving.map(({ across }) => -dot(across, away) / dot(across, across));
    const length = Math.max(1, norm(wanted));
    const weights = wanted.map((weight) => weight / length);
    const middle = combine(
      offset,
      leaving.map(({ spoke }) => spoke),
      weights,
    );
    if (norm(this.across(middle)) > thickness) return Infinity;
    const room = Math.sqrt(Math.max(0, 1 - dot(weights, weights)));
    const slice = turned
      .filter((each) => !leaving.includes(each))
      .map(({ spoke }) => this.along(spoke).map((value) => room * value));
    return nearestOnBall(slice, this.position(middle));
  }

  private get spokes(): number[][] {
    return (this.knownSpokes ??= toRows(transpose(generatorOf(this.data))));
  }

  private along(vector: number[]): number[] {
    return this.inverse.map((row) => dot(row, vector));
  }

  private position(offset: number[]): number[] {
    return this.inverse.map((row, i) => dot(row, offset) + this.shift[i]);
  }

  private across(vector: number[]): number[] {
    return combine(
      vector,
      this.spokes,
      this.along(vector).map((u) => -u),
    );
  }
}
