// Theorem 2 on the native kernel.

import type { Term } from "../../certificate/proof.js";
import type { Context } from "../../core/context.js";
import { range, toArray } from "../../linalg/matrix.js";
import type { Problem } from "../../prepare/problem.js";
import { solveNewton } from "../../solvers/kernels/newton.js";
import { fromBody } from "../../prepare/placing.js";
import type { Enclosure, Settings } from "../method.js";

/** The kernels' multipliers for a polytope with `count` rows. */
export function newtonTerms(
  { pairs, weights, aggregate }: { pairs: Int32Array; weights: Float64Array; aggregate: number },
  count: number,
): Term[] {
  const listed = toArray(weights);
  const terms: Term[] = [
    {
      type: "pairs",
      pairs: listed.map((_, p) => [pairs[2 * p], pairs[2 * p + 1]]),
      weights: listed,
    },
  ];
  if (aggregate > 0) {
    const rows = range(count);
    terms.push({ type: "allPairs", rows, weights: rows.map(() => Math.sqrt(aggregate)) });
  }
  return terms;
}

export async function encloseByNewton(
  problem: Problem,
  { tolerance }: Settings,
  context: Context,
): Promise<Enclosure> {
  const { rows } = problem.bodies[0];
  const solution = await solveNewton(rows, tolerance, context);
  const { center, factor } = fromBody(problem, solution);
  const proofs = [{ type: "forms" as const, terms: newtonTerms(solution, rows.rows) }];
  return { center, factor, proofs, gap: solution.gap, solver: "newton" };
}
