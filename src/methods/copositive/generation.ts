// Encloses any set through an SDP solver: solve on a working set of forms and parts, rebuild the
// answer from the multipliers, bound the optimum from the dual, add what the dual asks for.

import type { Term } from "../../certificate/proof.js";
import { constantForm } from "../../forms/cone.js";
import type { FamilyKind, Prices } from "../../forms/family.js";
import {
  completeSquare,
  ellipsoidOf,
  type FrameEllipsoid,
  radiusOf,
  triangular,
} from "../../ellipsoid/framed.js";
import { scaleTerms } from "../../forms/terms.js";
import { type Context, secondsLeft, unlessTimeout } from "../../core/context.js";
import { LoewnerError } from "../../core/errors.js";
import { clippedRoot, transposeTimes, multiply, timesTranspose } from "../../linalg/lapack.js";
import {
  add,
  asColumn,
  at,
  fromRows,
  identity,
  type Matrix,
  row,
  scale,
  scaleRows,
  sum,
} from "../../linalg/matrix.js";
import { type Solution, solveModel } from "../../model/index.js";
import type { Problem } from "../../prepare/problem.js";
import { printed, reduced } from "./formulations.js";
import { isCloud } from "../../prepare/kinds.js";
import { radiusFromMoments } from "../geometry.js";
import { type Enclosure, sdpSettings, type Settings } from "../method.js";
import type { WeightedPoints } from "../../bounds/weighted-points.js";
import { fitAround, type PieceGroup } from "./parts.js";
import { buildWorkingSdp, firstGuess, groupsOf, type WorkingSdp } from "./working-sdp.js";

const MOST_SOLVES = 60;
/** Solves that add nothing may still gain from better scaling. */
const MOST_IDLE_SOLVES = 2;

export async function encloseBySdp(
  problem: Problem,
  settings: Settings,
  context: Context,
  kind: FamilyKind = "products",
): Promise<Enclosure> {
  const asPrinted = settings.formulation === "printed";
  const groups = groupsOf(problem, kind, asPrinted);
  return generate(problem, groups, firstGuess(problem), settings, context);
}

/** `guess` has a triangular factor. */
export async function generate(
  problem: Problem,
  groups: PieceGroup[],
  guess: FrameEllipsoid,
  settings: Settings,
  context: Context,
): Promise<Enclosure> {
  const asPrinted = settings.formulation === "printed";
  // The printed program keeps the paper's variables as the solver's own.
  const sdp = { ...sdpSettings(settings), form: asPrinted ? ("dual" as const) : ("auto" as const) };
  let best = fitAround(groups, guess);
  let bound: Pick<WeightedPoints, "lowerRadius"> & Partial<WeightedPoints> = {
    lowerRadius: leastRadius(groups),
  };
  const gap = (): number => radiusOf(best) / bound.lowerRadius - 1;

  for (let count = 0, idle = 0; count < MOST_SOLVES && idle <= MOST_IDLE_SOLVES; count++) {
    if (gap() <= settings.tolerance || secondsLeft(context) <= 0) break;
    const working = buildWorkingSdp(problem, groups, guess, asPrinted ? printed : reduced);
    const solution = await solveModel(working.model, sdp, context).catch(unlessTimeout);
    if (!solution) break;
    const candidate = readCandidate(working, solution);
    if (!candidate) {
      if (count > 0 || solution.status === "stopped") break;
      throw new LoewnerError(
        "SOLVER_FAILED",
        `${sdp.solver} found no ellipsoid (${solution.status}).`,
      );
    }
    guess = candidate.ellipsoid;
    working.parts.forEach((part, p) => (part.terms = candidate.terms[p]));
    const fitted = fitAround(groups, guess);
    if (radiusOf(fitted) < radiusOf(best)) best = fitted;
    const dual = readDual(working, solution, settings.tolerance);
    if (dual.lowerRadius > bound.lowerRadius) {
      bound = { lowerRadius: dual.lowerRadius, weights: dual.weights, members: membersOf(groups) };
    }
    working.parts.forEach((part, p) => part.observe(dual.moments[p]));
    const bar = 1 + settings.tolerance / 4;
    const added =
      sum(working.parts.map((part, p) => part.family.admit(dual.prices[p]))) +
      sum(groups.map((group, g) => group.admit(fitted.levels[g], bar)));
    idle += added === 0 ? 1 : 0;
    context.onProgress?.({ stage: "generation", iteration: count + 1, gap: gap() });
  }
  const { center, factor, proofs } = best;
  const support = isCloud(problem) && bound.members ? (bound as WeightedPoints) : undefined;
  return { center, factor, proofs, gap: gap(), solver: sdp.solver, support };
}

/** A first bound: each body holds its unit ball, so the set holds a distribution with these moments. */
function leastRadius(groups: PieceGroup[]): number {
  const moments = groups.flatMap(({ piece, parts, points }) => [
    ...parts.map(({ map }) => {
      const share = 1 / Math.max(1, piece.linear.cols);
      return multiply(
        map,
        timesTranspose(
          add(scale(identity(map.cols), share), constantForm(map.cols), 1 - share),
          map,
        ),
      );
    }),
    ...points.map((offset) =>
      timesTranspose(asColumn(Float64Array.of(...row(piece.offsets, offset), 1))),
    ),
  ]);
  return radiusFromMoments(moments.reduce((total, Y) => add(total, Y)));
}

/** The solver's ellipsoid, and each part's terms that go with it. */
function readCandidate(
  working: WorkingSdp,
  solution: Solution,
): { ellipsoid: FrameEllipsoid; terms: Term[][] } | undefined {
  if (!Number.isFinite(solution.objective)) return undefined;
  const { covering, toModel } = working;
  const W = transposeTimes(toModel, multiply(covering.shape(solution), toModel));
  const square = completeSquare(add(scale(constantForm(W.rows), covering.level), W, -1));
  if (!square || !(square.level > 0)) return undefined;
  const ellipsoid = triangular(ellipsoidOf(square));
  if (!ellipsoid.factor) return undefined;
  const terms = working.combinations.map((each) =>
    scaleTerms(each.terms(solution), 1 / square.level),
  );
  return { ellipsoid, terms };
}

/** Moves just enough mass to each part's centre to make its moments feasible, and adds them up. */
function readDual(
  { covering, parts, points, toModel }: WorkingSdp,
  solution: Solution,
  tolerance: number,
): { lowerRadius: number; weights: Float64Array; moments: Matrix[]; prices: Prices[] } {
  const moments = parts.map(({ scaling }, p) =>
    transposeTimes(timesTranspose(clippedRoot(solution.dual(covering.parts[p])), scaling)),
  );
  const masses = Float64Array.from(covering.points, (point) =>
    Math.max(0, covering.pointScale * solution.dual(point).data[0]),
  );
  const mass = sum(masses) + sum(moments.map((Y) => at(Y, Y.rows - 1, Y.rows - 1)));
  const lifted = fromRows(points, toModel.rows);
  let total = transposeTimes(scaleRows(lifted, masses), lifted);
  const negligible = (mass * tolerance) / (4 * parts.length);
  const prices = parts.map((part, p) => part.family.inspect(moments[p], negligible));
  parts.forEach((part, p) => {
    const feasible = add(moments[p], constantForm(moments[p].rows), prices[p].excess);
    total = add(total, multiply(part.map, timesTranspose(feasible, part.map)));
  });
  return {
    lowerRadius: radiusFromMoments(total),
    weights: masses.map((m) => m / mass),
    moments,
    prices,
  };
}

function membersOf(groups: PieceGroup[]): WeightedPoints["members"] {
  return groups.flatMap(({ points }, piece) =>
    points.map((offset) => ({ piece, offset, v: new Float64Array(0) })),
  );
}
