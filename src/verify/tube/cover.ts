import type { PackedEllipsoid } from "../../ellipsoid/packed.js";
import {
  applyAffine,
  cholesky,
  multiply,
  multiplyCompensated,
  solveCholesky,
} from "../../linalg/lapack.js";
import { LinearMap } from "../../linalg/linear-map.js";
import {
  add,
  addVectors,
  apply,
  identity,
  type Matrix,
  scale,
  stackRows,
  transpose,
} from "../../linalg/matrix.js";
import type { Segments } from "../../sets/operand.js";
import { demand } from "../refusal.js";
import {
  absolute,
  type Box,
  boxImage,
  columnSums,
  gamma,
  magnitudes,
  lengthBound,
  inflate,
  UNIT,
  widen,
} from "./rounding.js";

/** An inverse is checked in twice the precision if the plain check would cost more than this. */
const NOTABLE_LOSS = 1e-10;

/** A set lies in center + Σ (block i of the axes)ᵀuᵢ + a point of `error`, with each ‖uᵢ‖ ≤ 1. */
export interface EllipsoidSum {
  center: Float64Array;
  axes: Matrix;
  /** The number of rows in each block. */
  sizes: number[];
  error: Box;
}

/** An `EllipsoidSum` that is ready to be mapped many times. */
export class Cover {
  /** Holds the set's points less its centre. */
  readonly width: Box;
  /** Holds the set's points. */
  readonly extent: Box;
  private readonly axes: LinearMap;
  /** |map| times this holds the error of an image: its own, and the rounding of the products. */
  private readonly loss: Box;

  constructor(readonly sum: EllipsoidSum) {
    this.axes = new LinearMap(sum.axes);
    this.width = widen(columnSums(sum.axes), sum.error);
    this.extent = widen(this.width, magnitudes(sum.center));
    const ofCenter = widen(sum.error, magnitudes(sum.center), gamma(sum.center.length));
    this.loss = widen(ofCenter, this.width, gamma(this.axes.depth + 1));
  }

  image(map: Matrix): EllipsoidSum {
    return {
      center: apply(map, this.sum.center),
      axes: transpose(this.axes.applyToRows(map)),
      sizes: this.sum.sizes,
      error: boxImage(map, this.loss),
    };
  }
}

export function addSums(sums: EllipsoidSum[]): EllipsoidSum {
  let { center, error } = sums[0];
  for (const next of sums.slice(1)) {
    center = addVectors(center, next.center);
    error = widen(widen(error, next.error), magnitudes(center), UNIT);
  }
  const axes = stackRows(sums.map((each) => each.axes));
  return { center, axes, sizes: sums.flatMap((each) => each.sizes), error };
}

export function ofSegments({ center, generators, rounded }: Segments): EllipsoidSum {
  const none = new Float64Array(center.length);
  const extent = widen(magnitudes(center), columnSums(generators));
  // Each end is one rounding from the true one, and the centre and the half-width one more each.
  const error = rounded ? widen(none, extent, gamma(3)) : none;
  return { center, axes: generators, sizes: new Array<number>(generators.rows).fill(1), error };
}

/**
 * For T near A⁻¹, let R = I − A·T and s = A·center + b. A point with ‖Ax + b‖ ≤ 1 is center + T·v
 * with v = (I − R)⁻¹(Ax + b − s), so ‖v‖ ≤ (1 + ‖s‖)/(1 − ‖R‖).
 */
export function ofEllipsoid({ center, A, b, axes, thickness }: PackedEllipsoid): EllipsoidSum {
  const K = center.length;
  if (!A || !b) {
    demand(axes && thickness, "A flat ellipsoid of the proof has no thickness.");
    return { center, axes, sizes: [axes.rows], error: magnitudes(thickness) };
  }
  const root = cholesky(A);
  demand(root, "An ellipsoid of the proof has an A that is not positive definite.");
  const T = solveCholesky(root, identity(K));
  const terms = lengthBound(multiply(absolute(A), absolute(T)).data);
  const isPlain = gamma(K) * terms < NOTABLE_LOSS;
  const product = isPlain ? multiply(A, T) : multiplyCompensated(A, T);
  const rounding = isPlain ? gamma(K) * terms : gamma(K) ** 2 * terms + gamma(2 * K);
  const residual = inflate(lengthBound(add(identity(K), product, -1).data) + rounding);
  demand(residual < 0.5, "An ellipsoid of the proof is too thin to be inverted.");
  const growth = (1 + shiftOf(A, b, center)) / (1 - residual) + gamma(8);
  const rows = scale(transpose(T), growth * (1 + gamma(4)));
  const error = widen(new Float64Array(K), columnSums(rows), gamma(2));
  return { center, axes: rows, sizes: [K], error };
}

/** At least ‖A·center + b‖. A compensated sum errs by u of itself and γ² of its terms. */
export function shiftOf(A: Matrix, b: Float64Array, center: Float64Array): number {
  const terms = widen(boxImage(A, magnitudes(center)), magnitudes(b));
  return inflate(
    lengthBound(applyAffine(A, center, b)) + gamma(A.cols + 1) ** 2 * lengthBound(terms),
  );
}
