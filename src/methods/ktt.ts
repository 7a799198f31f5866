// Kellner, Theobald and Trabandt's approximation, for S v ≤ t with t = 1:
//
//     maximise det A   subject to   Cⱼ ⪰ 0,   [[I, b], [bᵀ, 1]] ⪰ Σ tⱼCⱼ,
//     [[0, Aₖ], [Aₖᵀ, 0]] = −Σ SⱼₖCⱼ for every k.
//
// Then [[I, Av + b], [·, 1]] ⪰ Σ sⱼCⱼ ⪰ 0 on the polytope.

import type { Term } from "../certificate/proof.js";
import { unlessTimeout } from "../core/context.js";
import { requireMemory } from "../core/limits.js";
import {
  applyAffine,
  cholesky,
  clippedRoot,
  transposeTimes,
  logDetCholesky,
  multiply,
  solveCholesky,
  symmetricEigen,
} from "../linalg/lapack.js";
import {
  add,
  apply,
  applyTransposed,
  at,
  fromRows,
  identity,
  largest,
  type Matrix,
  norm,
  range,
  row,
  scale,
  sum,
  symmetrise,
  tabulate,
  toRows,
  zeros,
} from "../linalg/matrix.js";
import {
  type Constraint,
  type Expression,
  Model,
  schur,
  type Solution,
  solveModel,
  sumOf,
} from "../model/index.js";
import { noiseOf } from "../prepare/body.js";
import { solveNewton } from "../solvers/kernels/newton.js";
import { requireSdpAllowed } from "./copositive/copositive.js";
import { radiusOf } from "../ellipsoid/framed.js";
import { fromBody } from "../prepare/placing.js";
import { inscribedWithCover } from "./smvie/inscribed.js";
import { type Method, sdpSettings } from "./method.js";
import { enclosureOf } from "./smvie/smvie.js";

/** The ellipsoid that only scales the program need not be accurate. */
const SCALING_TOLERANCE = 1e-2;
/** A residual ε of the matrix identity is paid for by growing the ellipsoid this many times ε. */
const GROWTH_PER_RESIDUAL = 3;
/** The verifier computes the residual again, with its own rounding. */
const RESIDUAL_ROOM = { factor: 1.01, least: 1e-12 };

interface KttModel {
  model: Model;
  A: Expression;
  b: Expression;
  C: Expression[];
  constantPart: Constraint;
  linearParts: Constraint[];
}

export function kttModel(S: Matrix): KttModel {
  const K = S.cols;
  const wayOut = 'The method "copositive" is about as tight and far smaller.';
  requireMemory(
    (8 * (K + 2) ** 6) / 4 + 100 * S.rows * K ** 3,
    `The method "ktt" in ${K} dimensions`,
    wayOut,
  );
  const model = new Model();
  const [A, b] = [model.symmetric(K), model.vector(K)];
  const C = range(S.rows).map(() => model.symmetric(K + 1));
  model.maximize(model.detRoot(A));
  C.forEach((matrix) => model.semidefinite(matrix));
  const constantPart = model.semidefinite(schur(identity(K), b, 1).sub(sumOf(C)));
  const linearParts = range(K).map((k) => {
    const combined = sumOf(C.map((matrix, j) => matrix.scale(at(S, j, k))));
    return model.equal(schur(zeros(K, K), A.slice(0, k, K, 1), zeros(1, 1)).add(combined));
  });
  return { model, A, b, C, constantPart, linearParts };
}

export const ktt: Method = async (problem, settings, context) => {
  requireSdpAllowed(settings, 'the method "ktt"');
  const [body] = problem.bodies;
  const K = body.rows.cols;
  const sdp = sdpSettings(settings);
  // In the coordinates of a nearby ellipsoid, A is near the identity.
  const near = await solveNewton(body.rows, SCALING_TOLERANCE, context);
  const S = multiply(body.rows, near.factor);
  const parts = kttModel(S);
  const solution = await solveModel(parts.model, sdp, context).catch(unlessTimeout);
  const A = solution && Number.isFinite(solution.objective) && cholesky(solution.value(parts.A));
  if (solution && A) {
    const inverse = solveCholesky(A, identity(K));
    const factor = multiply(near.factor, inverse);
    const center = apply(factor, solution.value(parts.b).data).map((value) => -value);
    const factors = parts.C.map((C) => clippedRoot(solution.value(C)));
    const epsilon =
      residual(body.rows, { center, factor }, factors) +
      4 * K * noiseOf(body) +
      RESIDUAL_ROOM.least;
    if (epsilon < 1 / GROWTH_PER_RESIDUAL) {
      const growth = 1 + GROWTH_PER_RESIDUAL * epsilon;
      const rows = range(S.rows);
      const term: Term = {
        type: "matrices",
        rows,
        factors: factors.map(toRows),
        epsilon,
        weight: growth ** -2,
      };
      const ellipsoid = { center, factor: scale(factor, growth) };
      // The body holds its unit ball, so the radius is at least 1 whatever the dual.
      const lowerRadius = Math.max(1, radiusOf(near) / dualBound(S, parts, solution));
      return {
        ...fromBody(problem, ellipsoid),
        proofs: [{ type: "forms", terms: [term] }],
        bodyFrame: {
          origin: applyAffine(body.basis, center, body.origin),
          basis: multiply(body.basis, factor),
        },
        margin: 4 * K * noiseOf(body),
        gap: radiusOf(ellipsoid) / lowerRadius - 1,
        solver: sdp.solver,
      };
    }
  }
  const { outer, inner } = await inscribedWithCover(body, { ...settings, solver: "auto" }, context);
  const warnings = ["The solver stopped before it had a usable answer, so this is the SMVIE's."];
  return {
    ...enclosureOf(problem, outer),
    gap: radiusOf(outer) / radiusOf(inner) - 1,
    solver: "newton",
    warnings,
  };
};

/** How far [[I, y], [yᵀ, 1]] is from Σ sⱼGⱼᵀGⱼ, where v = center + factor·y. */
function residual(
  rows: Matrix,
  { center, factor }: { center: Float64Array; factor: Matrix },
  factors: Matrix[],
): number {
  const K = rows.cols;
  const stacked = fromRows(factors.map((G) => transposeTimes(G).data));
  const slacks = apply(rows, center).map((value) => 1 - value);
  const square = (data: Float64Array): Matrix => ({ rows: K + 1, cols: K + 1, data });
  const constant = add(identity(K + 1), square(applyTransposed(stacked, slacks)), -1);
  const linear = transposeTimes(multiply(rows, factor), stacked);
  for (let k = 0; k < K; k++) {
    const entries = row(linear, k);
    entries[k * (K + 1) + K] += 1;
    entries[K * (K + 1) + k] += 1;
  }
  return RESIDUAL_ROOM.factor * Math.max(norm(linear.data), -symmetricEigen(constant).values[0]);
}

/**
 * An upper bound on det(A)^(1/K). Symmetric Z₀, Zₖ with Z₀ ⪰ 0, Z₀ ⪰ Σ SⱼₖZₖ for all j, and a zero
 * last column in Z₀ give tr Z₀ + 2 Σ Aₖᵀzₖ ≥ 0, where zₖ is the last column of Zₖ.
 * That is tr(A N) ≤ tr Z₀ for N = −2 sym[z₁ … z_K], and if N ≻ 0 then tr(A N) ≥ K·det(A N)^(1/K). A
 * multiple of the identity, added to Z₀, makes up for what the solver's dual falls short.
 */
function dualBound(S: Matrix, { constantPart, linearParts }: KttModel, solution: Solution): number {
  const K = S.cols;
  const dual = solution.dual(constantPart);
  const Z0 = tabulate(K + 1, K + 1, (i, j) => ((i === K) === (j === K) ? at(dual, i, j) : 0));
  const Z = linearParts.map((part) => symmetrise(solution.dual(part)));
  const slack = (j: number): Matrix => Z.reduce((total, Zk, k) => add(total, Zk, -at(S, j, k)), Z0);
  const shortfalls = [Z0, ...range(S.rows).map(slack)].map((M) => -symmetricEigen(M).values[0]);
  const trace = sum(range(K + 1).map((i) => at(Z0, i, i))) + (K + 1) * largest(shortfalls, 0);
  const root = cholesky(symmetrise(tabulate(K, K, (i, k) => -2 * at(Z[k], i, K))));
  return root ? trace / (K * Math.exp(logDetCholesky(root) / K)) : Infinity;
}
