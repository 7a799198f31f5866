// Theorems 2 and 4 for any set in normal form, on the native kernel.

import type { Proof, Term } from "../../certificate/proof.js";
import type { Context } from "../../core/context.js";
import { roomOf, unboost } from "../../forms/boost.js";
import { range, sum } from "../../linalg/matrix.js";
import type { Problem, PreparedPiece } from "../../prepare/problem.js";
import {
  type ComposedSolution,
  solveComposed,
  TERM_KINDS,
} from "../../solvers/kernels/composed.js";
import { vertexProofs } from "../geometry.js";
import type { Enclosure, Settings } from "../method.js";

export async function encloseComposed(
  { pieces }: Problem,
  { tolerance }: Settings,
  context: Context,
): Promise<Enclosure> {
  const solution = await solveComposed(pieces, { tolerance, withMoments: false }, context);
  const { center, factor, gap } = solution;
  return { center, factor, proofs: proofsOf(pieces, solution), gap, solver: "newton" };
}

/** One for each part. */
export function proofsOf(
  pieces: PreparedPiece[],
  { terms, ends, weights }: ComposedSolution,
): Proof[] {
  let [part, nextTerm, nextWeight] = [0, 0, 0];
  const readProof = ({ bodies }: PreparedPiece): Proof => {
    const balls = bodies.flatMap((body) => body.balls);
    const pairs: Extract<Term, { type: "pairs" }> = { type: "pairs", pairs: [], weights: [] };
    const ellipsoids: Extract<Term, { type: "ellipsoids" }> = { type: "ellipsoids", weights: [] };
    const others: Term[] = [];
    for (const end = ends[part++]; nextTerm < end; nextTerm += 3) {
      const [kind, first, second] = [terms[nextTerm], terms[nextTerm + 1], terms[nextTerm + 2]];
      if (kind === TERM_KINDS.pair) {
        pairs.pairs.push([second, first]);
        pairs.weights.push(weights[nextWeight++]);
      } else if (kind === TERM_KINDS.ball) {
        ellipsoids.weights[second] = weights[nextWeight++] / roomOf(balls[second]);
      } else if (kind === TERM_KINDS.product) {
        const own = weights.subarray(nextWeight, (nextWeight += balls[second].q.length + 1));
        others.push({
          type: "product",
          ellipsoid: second,
          row: first,
          ...unboost(balls[second], own),
        });
      } else {
        const firstRow = sum(bodies.slice(0, first).map(({ rows }) => rows.rows));
        const rows = range(bodies[first].rows.rows).map((j) => firstRow + j);
        const root = Math.sqrt(weights[nextWeight++]);
        others.push({ type: "allPairs", rows, weights: rows.map(() => root) });
      }
    }
    const used = [pairs, ellipsoids].filter((term) => term.weights.length > 0);
    return { type: "forms", terms: [...used, ...others] };
  };
  return pieces.flatMap((piece) =>
    piece.linear.cols === 0
      ? vertexProofs({ pieces: [piece] })
      : range(piece.offsets.rows).map(() => readProof(piece)),
  );
}
