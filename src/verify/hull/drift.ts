// How far a point x of a body can be from L·[v; 1], the point of the frame with its free coordinates.
//
// Let e = x − L·[v; 1], and let s be the slacks of x: not negative for the inequalities, and
// within given bounds, normally zero, for the equalities.
//
// 1. Weights w on the rows [S t] leave the residual ρ = wᵀ[S t], and Σ wⱼsⱼ = ρᵀ[−x; 1]. If every
//    inequality with wⱼ < 0 has a bound on its slack already, then each with wⱼ > 0 gets one:
//    sⱼ ≤ (|ρ|ᵀ[|x|; 1] + Σ |wᵢsᵢ| over those and the equalities)/wⱼ, where |x| ≤ |L|·|[v; 1]| + |e|.
// 2. On the hull's rows A, the frame has the slacks R·[v; 1], so A e = R·[v; 1] − s.
// 3. For any X, e = X A e + (I − X A) e on the dependent coordinates, and e = 0 on the free ones.
//
// Together, |e| ≤ g + ‖v‖₁·h + M|e| for some g, h and M with no negative entry. If M u < u for a
// positive u, then (I − M)⁻¹ has none either. So |e| ≤ a + ‖v‖₁·b for any a ≥ g + M a and b ≥ h + M b.

import type { Context } from "../../core/context.js";
import { addVectors, type Matrix, maxAbs, range, row } from "../../linalg/matrix.js";
import {
  appendSparseColumn,
  emptySparse,
  type SparseMatrix,
  unitRows,
} from "../../linalg/sparse.js";
import {
  expressRows,
  frameSlacks,
  residualSizes,
  type WideMatrix,
  type WideSparseMatrix,
} from "../../linalg/wide.js";
import { allRows, type Body, pickRows } from "../../sets/normal-form.js";
import { demand } from "../refusal.js";
import type { FrameClaim } from "./claim.js";
import { productAbove, rowTimesAbove, settle, UPWARD } from "./upward.js";

export const NOT_FLAT = "The set is not as flat as the certificate says.";

/** |eₖ| ≤ constant[k] + ‖v‖₁·slope[k] */
export interface Drift {
  constant: Float64Array;
  slope: Float64Array;
}

/** Bounds on |L|, on the 1 of [x; 1] and on |R|: for the last entry of [v; 1], or for any other. */
interface Load {
  sizes: Float64Array;
  one: number;
  slacks: Float64Array;
}

export async function boundDrift(
  body: Body,
  { free, hullRows, cancellations }: FrameClaim,
  L: WideMatrix,
  equalitySlack: Float64Array,
  context: Context,
): Promise<Drift> {
  const { dimension: n } = body;
  const { S, t } = allRows(body);
  const hull = pickRows({ S, t }, hullRows);
  const isFree = new Set(free);
  const dependent = range(n).filter((k) => !isFree.has(k));
  const units = unitRows(dependent, n);
  const X = await expressRows(hull.S, free, units, context);
  demand(X, NOT_FLAT);
  const defect = await residualSizes(X, hull.S, units, context);
  const nothing = emptySparse(cancellations.rows, n + 1, 0);
  const residuals = await residualSizes(cancellations, appendSparseColumn(S, t), nothing, context);

  /** g + M e, for the g of this load. */
  const step = ({ sizes, one, slacks }: Load, e: Float64Array): Float64Array => {
    const point = new Float64Array(n + 1).fill(one);
    point.set(addVectors(sizes, e));
    const tight = boundSlacks(
      cancellations,
      residuals,
      point,
      equalitySlack.map((slack) => one * slack),
    );
    const sides = slacks.map((slack, i) => slack + tight[hullRows[i]]);
    const result = new Float64Array(n);
    dependent.forEach((k, i) => {
      result[k] = rowTimesAbove(X, i, sides) + rowTimesAbove(defect, i, e);
    });
    return result;
  };

  const R = frameSlacks(hull, L);
  const loadOf = (first: number, end: number, one: number): Load => ({
    sizes: largestInRows(L.high, L.low, first, end),
    one,
    slacks: largestInRows(R.mid, R.radius, first, end),
  });
  const rank = free.length;
  const [atOrigin, alongBasis] = [loadOf(rank, rank + 1, 1), loadOf(0, rank, 0)];
  const unloaded = { sizes: new Float64Array(n), one: 0, slacks: new Float64Array(n - rank) };
  const positive = addVectors(atOrigin.sizes, alongBasis.sizes).map((size) => size || 1);
  const contracts = settle(n, (u) => addVectors(step(unloaded, u), positive));
  const constant = settle(n, (a) => step(atOrigin, a));
  const slope = settle(n, (b) => step(alongBasis, b));
  demand(contracts && constant && slope, NOT_FLAT);
  return { constant, slope };
}

/** Step 1 for each combination in turn, where |[x; 1]| ≤ point. A slack with no bound is infinite. */
function boundSlacks(
  { rows, cols, start, column, value }: WideSparseMatrix,
  residuals: SparseMatrix,
  point: Float64Array,
  equalitySlack: Float64Array,
): Float64Array {
  const count = cols - equalitySlack.length;
  const slacks = new Float64Array(cols).fill(Infinity);
  slacks.set(equalitySlack, count);
  const isBounded = new Uint8Array(cols).fill(1, count);
  for (let i = 0; i < rows; i++) {
    let total = rowTimesAbove(residuals, i, point);
    for (let e = start[i]; e < start[i + 1]; e++) {
      const mayBeNegative = value[e] < 0 || column[e] >= count;
      if (mayBeNegative) total += productAbove(Math.abs(value[e]), slacks[column[e]]);
    }
    for (let e = start[i]; e < start[i + 1]; e++) {
      // Keeping the first bound, and not the least, keeps the map linear.
      if (value[e] <= 0 || isBounded[column[e]]) continue;
      slacks[column[e]] = productAbove(total, UPWARD / value[e]);
      isBounded[column[e]] = 1;
    }
  }
  return slacks;
}

/** For each row, a bound on |A| + |B| in the columns from `first` up to `end`. */
function largestInRows(A: Matrix, B: Matrix, first: number, end: number): Float64Array {
  const most = (C: Matrix, i: number): number => maxAbs(row(C, i).subarray(first, end));
  return new Float64Array(A.rows).map((_, i) => productAbove(most(A, i) + most(B, i), UPWARD));
}
