// Which products a dual moment matrix Y violates: those with ⟨form, Y⟩ < 0. At v = 0 every slack
// and every τ is 1 and every η is 0, so mass θ there raises the margin of each form by θ.

import { timesTranspose } from "../linalg/lapack.js";
import { apply, dot, type Matrix, norm, range, row, submatrix } from "../linalg/matrix.js";

export interface Violation {
  /** Lower is more violated. */
  score: number;
  /** Two rows, or a ball and a row. */
  member: [number, number];
}

export interface Violations {
  /** The least θ that mends them all. */
  excess: number;
  /** The worst first. */
  found: Violation[];
}

const TILE_ENTRIES = 2 ** 20;

/**
 * Each row proposes its `depth` most violated new partners in G = B Y Bᵀ, which is formed in strips.
 * `moments` is B Y.
 */
export function violatedPairs(
  rows: Matrix,
  moments: Matrix,
  {
    negligible,
    depth,
    isKnown,
  }: { negligible: number; depth: number; isKnown: (i: number, j: number) => boolean },
): Violations {
  const J = rows.rows;
  const lengths = range(J).map((j) => Math.sqrt(Math.abs(dot(row(moments, j), row(rows, j)))));
  const strip = Math.ceil(TILE_ENTRIES / J);
  const found: Violation[] = [];
  let excess = 0;
  for (let top = 0; top < J; top += strip) {
    const G = timesTranspose(submatrix(moments, top, 0, Math.min(strip, J - top), rows.cols), rows);
    for (let i = top; i < top + G.rows; i++) {
      const best: Violation[] = [];
      for (let j = 0; j < J; j++) {
        const entry = G.data[(i - top) * J + j];
        if (-entry > excess) excess = -entry;
        if (-entry <= negligible || i === j) continue;
        const score = entry / (lengths[i] * lengths[j]);
        if (best.length === depth && score >= best[depth - 1].score) continue;
        const member: [number, number] = [Math.min(i, j), Math.max(i, j)];
        if (isKnown(...member)) continue;
        best.push({ score, member });
        best.sort(byScore).splice(depth);
      }
      found.push(...best);
    }
  }
  return { excess, found: found.sort(byScore) };
}

/** Row j and a boosted ball ask that the means of τ and η, weighted by the slack sⱼ, have ‖η‖ ≤ τ. */
export function violatedProducts(balls: Matrix[], moments: Matrix, negligible: number): Violations {
  const found: Violation[] = [];
  let excess = 0;
  balls.forEach((ball, i) => {
    for (let j = 0; j < moments.rows; j++) {
      const means = apply(ball, row(moments, j));
      const [tau, eta] = [means[0], norm(means.subarray(1))];
      excess = Math.max(excess, eta - tau);
      if (eta - tau > negligible) found.push({ score: tau / eta, member: [i, j] });
    }
  });
  return { excess, found: found.sort(byScore) };
}

function byScore(a: Violation, b: Violation): number {
  return a.score - b.score;
}
