// A polytope as the union of many leaves. Its own kernel keeps each leaf's weights from stage to
// stage, and so reaches many times more leaves than solving every stage afresh does.

import type { Proof } from "../../certificate/proof.js";
import type { Context } from "../../core/context.js";
import { row, toArray } from "../../linalg/matrix.js";
import type { Problem } from "../../prepare/problem.js";
import { splitPolytope, type SplitSolution } from "../../solvers/kernels/split.js";
import { radiusOf } from "../../ellipsoid/framed.js";
import { fromBody } from "../../prepare/placing.js";
import type { Enclosure } from "../method.js";
import { newtonTerms } from "../copositive/newton.js";

/** A leaf has about 8K pairs, so this keeps a certificate near 30 MB of JSON. */
const LEAVES_TIMES_RANK = 120_000;

export async function splitByNewton(
  problem: Problem,
  goal: number,
  context: Context,
): Promise<Enclosure | undefined> {
  const { rank, bodies, pieces } = problem;
  const stretch = radiusOf({ center: new Float64Array(rank), factor: pieces[0].linear });
  const input = {
    S: bodies[0].rows,
    goal: goal / stretch,
    maxLeaves: Math.floor(LEAVES_TIMES_RANK / Math.max(rank, 15)),
  };
  const found = await splitPolytope(input, context);
  return (
    found && {
      ...fromBody(problem, found),
      proofs: [treeOf(found, input.S.rows)],
      gap: Infinity,
      solver: "newton",
    }
  );
}

function treeOf(
  { cuts, children, leafNodes, leafEnds, pairs, weights, aggregates }: SplitSolution,
  rows: number,
): Proof {
  const leafAt = new Map(Array.from(leafNodes, (node, leaf) => [node, leaf]));
  const proofAt = (node: number): Proof => {
    const first = children[node];
    if (first > 0)
      return {
        type: "split",
        cut: toArray(row(cuts, node)),
        sides: [proofAt(first), proofAt(first + 1)],
      };
    const leaf = leafAt.get(node)!;
    const [start, end] = [leaf === 0 ? 0 : leafEnds[leaf - 1], leafEnds[leaf]];
    const own = {
      pairs: pairs.subarray(2 * start, 2 * end),
      weights: weights.subarray(start, end),
      aggregate: aggregates[leaf],
    };
    return { type: "forms", terms: newtonTerms(own, rows) };
  };
  return proofAt(0);
}
