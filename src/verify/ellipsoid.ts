// The fields of a solid ellipsoid must all describe ‖Ax + b‖ ≤ 1, and `center` with `shape` must be on
// the safe side of it.

import type { PackedEllipsoid } from "../ellipsoid/packed.js";
import { cholesky, solveCholesky } from "../linalg/lapack.js";
import {
  addVectors,
  applyMagnitudes,
  at,
  dot,
  identity,
  largest,
  type Matrix,
  norm,
  row,
  rowNorms,
  scale,
} from "../linalg/matrix.js";
import { callRoutine } from "../runtime/addon.js";
import type { Checker } from "./checker.js";
import type { Range } from "./interval.js";
import { demand, demandProven } from "./refusal.js";
import { boundLogDeterminant, demandRadius, isTight } from "./size.js";

interface SolidFields {
  A: Matrix;
  b: Float64Array;
  center: Float64Array;
  shape: Matrix;
}

/** The range is that of log det A. */
interface Measures extends Range {
  /** A·shape·A must be above this multiple of the identity, or below it if inscribed. */
  level: number;
  /** That is proven already. */
  nested: boolean;
  /** Of A·shape·A, roughly. */
  trace: number;
}

declare module "../runtime/routines.js" {
  interface Routines {
    measureSolid(input: SolidFields & { inner: boolean }): Measures;
  }
}

/** On the safe side, `shape` may differ from the other form by this share, and by its margins. */
export const SHAPE_EXCESS = 1e-4;
/** An answer's margins are at most this many times the rounding of its centre and axes. */
export const MARGIN_ROUNDINGS = 1e4;

export async function checkSolidFields(
  ellipsoid: PackedEllipsoid,
  inner: boolean,
  checker: Checker,
): Promise<void> {
  const { A, b, center, shape } = ellipsoid as SolidFields;
  const K = center.length;
  demand(isSymmetric(A), "ellipsoid.A is not symmetric.");
  demand(isSymmetric(shape), "ellipsoid.shape is not symmetric.");
  const measures = callRoutine("measureSolid", { A, b, center, shape, inner });

  const { lower, upper } = isTight(measures, K)
    ? measures
    : await boundLogDeterminant(
        K,
        (math) => math.of(A),
        "ellipsoid.A is not positive definite.",
        checker,
      );
  demandRadius(ellipsoid, { lower: -upper / K, upper: -lower / K }, () => conditionOf(A));

  const reason = inner
    ? "ellipsoid.center and ellipsoid.shape do not lie inside the proven ellipsoid."
    : "ellipsoid.center and ellipsoid.shape do not cover the proven ellipsoid.";
  // The level is zero for a centre outside, where a negative shape would still be below it.
  demand(measures.level > 0 && measures.level < Infinity, reason);
  if (checker.exact || !measures.nested) {
    await checker.escalate(
      K ** 3,
      (math) => {
        const seen = math.multiply(math.of(A), math.multiply(math.of(shape), math.of(A)));
        const ball = math.of(scale(identity(K), measures.level));
        demandProven(inner ? math.exceeds(ball, seen) : math.exceeds(seen, ball), reason);
      },
      true,
    );
  }
  const excess = Math.abs(measures.trace / K - 1);
  demand(
    excess <= SHAPE_EXCESS || excess <= allowedExcess(A, center, shape),
    "ellipsoid.center and ellipsoid.shape are not those of A and b.",
  );
}

export function isSymmetric({ rows, data }: Matrix): boolean {
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < i; j++) if (data[i * rows + j] !== data[j * rows + i]) return false;
  }
  return true;
}

/** Roughly A⁻¹, for an A that is known to be definite. */
export function roughInverse(A: Matrix): Matrix {
  const root = cholesky(A);
  demand(root, "ellipsoid.A is too nearly singular.");
  return solveCholesky(root, identity(A.rows));
}

/** How much rounding the entries of A is magnified in its ellipsoid. */
function conditionOf(A: Matrix): number {
  return largest(applyMagnitudes(A, rowNorms(roughInverse(A))), 1);
}

/** A thin ellipsoid's shape has a padded diagonal, and a far one has wide margins. */
function allowedExcess(A: Matrix, center: Float64Array, shape: Matrix): number {
  const K = A.rows;
  const extents = rowNorms(roughInverse(A));
  let padding = 0;
  for (let k = 0; k < K; k++) padding += Math.abs(at(shape, k, k)) * dot(row(A, k), row(A, k));
  const rounding = norm(applyMagnitudes(A, addVectors(center.map(Math.abs), extents)));
  return SHAPE_EXCESS + Number.EPSILON * (8 * padding + MARGIN_ROUNDINGS * rounding);
}
