// Where to cut a leaf: always through the mean of its dual, which is a point of the leaf.

import type { Proof } from "../../certificate/proof.js";
import type { FrameEllipsoid } from "../../ellipsoid/framed.js";
import { coneOf } from "../../forms/cone.js";
import { multiply, symmetricEigen, timesTranspose } from "../../linalg/lapack.js";
import {
  add,
  applyTransposed,
  asColumn,
  asRow,
  at,
  dot,
  largest,
  type Matrix,
  norm,
  range,
  row,
  scale,
  stackRows,
} from "../../linalg/matrix.js";
import { partMap } from "../geometry.js";
import type { Leaf } from "./stages.js";

/** The row of the new slack, for the leaf's dual matrix Y. `ellipsoid` has a triangular factor. */
export function chooseCut(
  leaf: Leaf,
  Y: Matrix,
  proof: Proof,
  ellipsoid: FrameEllipsoid,
): Float64Array {
  const n = Y.rows - 1;
  const moments = scale(Y, 1 / at(Y, n, n));
  const mean = row(moments, n);
  const covariance = add(moments, timesTranspose(asColumn(mean)), -1);
  const flatFaced = leaf.piece.bodies.every(({ balls }) => balls.length === 0);
  const cut = flatFaced
    ? heaviestRow(leaf, proof, covariance, mean)
    : longestAxis(covariance, partMap(ellipsoid, leaf.piece, 0));
  cut[n] -= dot(cut, mean);
  const length = norm(cut) || 1;
  return cut.map((value) => value / length);
}

/** The longest axis that the ellipsoid sees, through ‖M z‖. */
function longestAxis(covariance: Matrix, M: Matrix): Float64Array {
  const { vectors } = symmetricEigen(multiply(M, timesTranspose(covariance, M)));
  return applyTransposed(M, row(vectors, M.rows - 1));
}

/**
 * The row whose spread under the dual matters most to the proof's pairs. In twenty dimensions, cuts
 * across the longest axis gain almost nothing.
 */
function heaviestRow(
  { piece, cuts }: Leaf,
  proof: Proof,
  covariance: Matrix,
  mean: Float64Array,
): Float64Array {
  const rows = stackRows([coneOf(piece.bodies).rows, ...cuts.map(asRow)]);
  const applied = multiply(rows, covariance);
  const spreads = range(rows.rows).map((j) =>
    Math.sqrt(Math.abs(dot(row(applied, j), row(rows, j)))),
  );
  const sizes = spreads.map((spread, j) => Math.hypot(spread, dot(row(rows, j), mean)));
  const shares = new Float64Array(rows.rows);
  for (const term of proof.type === "forms" ? proof.terms : []) {
    if (term.type !== "pairs") continue;
    term.pairs.forEach(([i, j], p) => {
      shares[i] += term.weights[p] * sizes[i] * spreads[j];
      shares[j] += term.weights[p] * sizes[j] * spreads[i];
    });
  }
  return row(rows, shares.indexOf(largest(shares))).slice();
}
