// The solve's own enumeration is a proof too, but of its own rows and balls. These steps tie it to
// the caller's numbers.

import { multiply, solveLower, symmetricEigen, transposeTimes } from "../../linalg/lapack.js";
import { identity, largest, type Matrix, scale, submatrix } from "../../linalg/matrix.js";
import type { Enumerated } from "../../solvers/kernels/vertices.js";
import { DOUBLE_DOUBLES as math } from "../floating-point.js";
import { type Interval, roundUp } from "../interval.js";
import { sizeWithin, stretched, stretchOf } from "./polytope.js";

/** Covers the error of a computed eigenvalue, and what a proof of definiteness needs to spare. */
const DEFINITE_ROOM = 16;

/** At least ‖map·[v; 1]‖ on the polytope whose `slacks` are the rows that were enumerated. */
export function reachOfEnumerated(slacks: Interval, map: Interval, enumerated: Enumerated): number {
  const { S, maps, reaches, extent } = enumerated;
  const K = S.cols;
  const each = reaches.map((reach, i) =>
    reachOfBall(map, submatrix(maps, i * K, 0, K, K + 1), reach, extent),
  );
  return stretched(Math.max(...each), stretchOf(slacks, S, enumerated), map);
}

/** Where ‖ball·z‖ ≤ reach, ‖map·z‖ ≤ ‖X‖·reach + ‖(map − X·ball)·z‖ for any X. The ball's matrix is triangular. */
function reachOfBall(map: Interval, ball: Matrix, reach: number, extent: number): number {
  const K = ball.rows;
  const inverse = solveLower(submatrix(ball, 0, 0, K, K), identity(K));
  const X = multiply(submatrix(map, 0, 0, map.rows, K), inverse);
  const rest = math.add(map, math.multiply(X, ball), -1);
  return roundUp(spectralBound(X) * reach + sizeWithin(rest, extent), 2);
}

/** At least the largest singular value. */
function spectralBound(X: Matrix): number {
  const K = X.cols;
  if (!X.data.every(Number.isFinite)) return Infinity;
  const room = 1 + DEFINITE_ROOM * (K + 4) ** 2 * Number.EPSILON;
  const square = room * largest(symmetricEigen(transposeTimes(X)).values);
  return math.exceeds(scale(identity(K), square), math.inner(X, X))
    ? roundUp(Math.sqrt(square))
    : Infinity;
}
