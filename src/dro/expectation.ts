// The worst expected recourse cost, for each kind of ambiguity.

import { constantForm } from "../forms/cone.js";
import { invalidInput } from "../core/errors.js";
import { clippedRoot, transposeTimes, multiply } from "../linalg/lapack.js";
import {
  add,
  apply,
  column,
  diagonalMatrix,
  dot,
  fromRows,
  largest,
  type Matrix,
  norm,
  row,
  scale,
  setBlock,
  sum,
  tabulate,
  transpose,
  zeros,
} from "../linalg/matrix.js";
import { blocks, type Expression, schur, type Solution, sumOf } from "../model/index.js";
import type { Builder } from "./builder.js";
import type { CoveredCell } from "./cell.js";
import { type Moments, prepareMoments } from "./moments.js";
import { affineNonnegative, type Nonnegative } from "./multipliers.js";
import { nearest } from "./policy.js";
import { asForm, type Degree, indefiniteness, numericForm, one } from "./polynomial.js";
import type { CheckedAmbiguity } from "./read-problem.js";
import { findBreach, type PreparedSupport, toSupportFrame } from "./support.js";

export interface Expected {
  expression: Expression;
  /** A proven upper bound, given the numbers of each cell's cost at the answer. */
  bound(costs: Matrix[], solution: Solution): number;
}

/** `costs[j]` is the recourse cost on cell j. */
export type Expectation = (builder: Builder, costs: Expression[], degree: Degree) => Expected;

export function prepareExpectation(
  ambiguity: CheckedAmbiguity,
  support: PreparedSupport,
  cells: CoveredCell[],
): Expectation {
  switch (ambiguity.type) {
    case "robust":
      return worstPoint(cells);
    case "samples":
      return sampleMean(ambiguity.samples, support, cells);
    case "moments":
      return worstMean(prepareMoments(support, ambiguity.mean, ambiguity.secondMoment), cells);
  }
}

/** The least level that is above the cost on every cell. */
function worstPoint(cells: CoveredCell[]): Expectation {
  return (builder, costs, degree) => {
    const level = builder.model.scalar();
    const { size } = cells[0].cone;
    const flat = level.times(degree === 2 ? constantForm(size) : one(size));
    const shortfalls = cells.map((cell, j) =>
      builder.requireNonnegative(flat.sub(costs[j]), degree, cell),
    );
    const bound: Expected["bound"] = (values, solution) => {
      const rooms = values.map((cost) => add(solution.value(flat), cost, -1));
      return (
        solution.scalar(level) + largest(rooms.map((room, j) => shortfalls[j](room, solution)))
      );
    };
    return { expression: level, bound };
  };
}

/** The remark on two-stage stochastic programming: Σⱼ ⟨costⱼ, E zzᵀ on cell j⟩. */
function sampleMean(samples: Matrix, support: PreparedSupport, cells: CoveredCell[]): Expectation {
  const constructors = cells.map(({ summary }) => summary.constructor);
  const members = cells.map((): Float64Array[] => []);
  for (let i = 0; i < samples.rows; i++) {
    const xi = row(samples, i);
    const breach = findBreach(support, xi);
    if (breach) {
      throw invalidInput(
        `ambiguity.samples[${i}] lies outside the support, failing its ${breach}.`,
      );
    }
    const j = nearest(constructors, xi);
    members[j].push(apply(cells[j].fromSupport, [...toSupportFrame(support, xi), 1]));
  }
  const { size } = cells[0].cone;
  const moments = members.map((points) =>
    points.length ? scale(transposeTimes(fromRows(points)), 1 / samples.rows) : zeros(size, size),
  );
  return (_, costs, degree) => {
    const weights = moments.map((each) => (degree === 2 ? each.data : column(each, size - 1)));
    return {
      expression: sumOf(costs.map((cost, j) => cost.reshape(weights[j].length, 1).dot(weights[j]))),
      bound: (values) => sum(values.map((cost, j) => dot(cost.data, weights[j]))),
    };
  };
}

/** The least E q(θ) over convex quadratics q = θᵀΓθ + βᵀθ + α that are above the cost on every cell. */
function worstMean({ map, deviations }: Moments, cells: CoveredCell[]): Expectation {
  const rank = deviations.length;
  const maps = cells.map((cell) => multiply(cell.fromSupport, map));
  const shrink = diagonalMatrix(deviations.map((deviation) => 1 / deviation));
  // No distribution has a larger E ‖[θ; 1]‖²: θ is held by its moments, and by the support.
  const diameter = 2 * Math.SQRT2 * largest(cells.map((cell) => norm(cell.toSupport.data)));
  const spread = 1 + sum(deviations.map((deviation) => Math.min(deviation, diameter) ** 2));

  return (builder, costs, degree) => {
    const { model } = builder;
    // In units that make E θᵀΓθ its trace.
    const curvature = model.symmetric(rank);
    const Gamma = curvature.congruence(shrink);
    const affine = model.vector(rank + 1);
    let proofs: Nonnegative[];
    if (degree === 2) {
      if (rank > 0) model.semidefinite(curvature);
      const q = blocks([
        [Gamma, 0],
        [0, 0],
      ]).add(asForm(affine));
      proofs = cells.map((cell, j) =>
        builder.requireForm(q.sub(costs[j].congruence(maps[j])), cell, maps[j]),
      );
    } else {
      // q less an affine cost is convex, so affine multipliers lose nothing.
      proofs = cells.map((cell) => affineNonnegative(model, cell));
      const rests = proofs.map(({ expression }, j) =>
        affine.sub(costs[j].add(expression).leftMultiply(transpose(maps[j]))),
      );
      requireSharedCurvature(builder, Gamma, rests);
    }

    const bound: Expected["bound"] = (values, solution) => {
      const found = solution.value(affine);
      const clipped =
        rank > 0 ? transposeTimes(clippedRoot(solution.value(curvature))) : zeros(0, 0);
      const entry = (i: number, j: number): number => clipped.data[i * rank + j];
      const q = zeros(rank + 1, rank + 1);
      setBlock(
        q,
        0,
        0,
        tabulate(rank, rank, (i, j) => entry(i, j) / deviations[i] / deviations[j]),
      );
      const misses = values.map((cost, j) => {
        const below = numericForm(add(cost, proofs[j].value(solution)));
        const pulled = transposeTimes(maps[j], multiply(below, maps[j]));
        return indefiniteness(add(add(q, numericForm(found)), pulled, -1));
      });
      return (
        found.data[rank] + sum(deviations.map((_, i) => entry(i, i))) + spread * largest(misses)
      );
    };
    return { expression: affine.entry(rank).add(curvature.trace()), bound };
  };
}

/**
 * θᵀΓθ + restⱼᵀ[θ; 1] ≥ 0 for all θ and j. Blocks that share Γ are semidefinite exactly when they can
 * be completed to one, and then the dual has a vector for each cell in place of a matrix.
 */
function requireSharedCurvature({ model }: Builder, Gamma: Expression, rests: Expression[]): void {
  const rank = Gamma.rows;
  const columns = blocks([rests]);
  const corner = model.symmetric(rests.length);
  model.equal(corner.diagonal(), columns.slice(rank, 0, 1, rests.length).transpose());
  model.semidefinite(schur(Gamma, columns.slice(0, 0, rank, rests.length).scale(0.5), corner));
}
