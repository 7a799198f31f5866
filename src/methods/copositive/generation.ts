// Encloses any set through an SDP solver: solve on a working set of forms and parts, rebuild the
// answer from the multipliers, bound the optimum from the dual, add what the dual asks for.

import { constantForm } from "../../forms/cone.js";
import type { FamilyKind } from "../../forms/family.js";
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
import { type Enclosure, sdpSettings, type Settings, type WeightedPoints } from "../method.js";
import { fitAround, type PieceGroup } from "./parts.js";
import { buildRound, firstGuess, groupsOf, type Round } from "./working-sdp.js";

const MOST_ROUNDS = 60;
/** Rounds that add nothing may still gain from better scaling. */
const MOST_IDLE_ROUNDS = 2;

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

  for (let count = 0, idle = 0; count < MOST_ROUNDS && idle <= MOST_IDLE_ROUNDS; count++) {
    if (gap() <= settings.tolerance || secondsLeft(context) <= 0) break;
    const round = buildRound(problem, groups, guess, asPrinted ? printed : reduced);
    const solution = await solveModel(round.model, sdp, context).catch(unlessTimeout);
    if (!solution) break;
    const candidate = readCandidate(round, solution);
    if (!candidate) {
      if (count > 0 || solution.status === "stopped") break;
      throw new LoewnerError(
        "SOLVER_FAILED",
        `${sdp.solver} found no ellipsoid (${solution.status}).`,
      );
    }
    guess = candidate;
    const fitted = fitAround(groups, candidate);
    if (radiusOf(fitted) < radiusOf(best)) best = fitted;
    const dual = readDual(round, solution, settings.tolerance);
    if (dual.lowerRadius > bound.lowerRadius) bound = { ...dual, members: membersOf(groups) };
    const bar = 1 + settings.tolerance / 4;
    const added = dual.added + sum(groups.map((group, g) => group.admit(fitted.levels[g], bar)));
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

/** The solver's ellipsoid. It leaves each part with the terms that go with it. */
function readCandidate(round: Round, solution: Solution): FrameEllipsoid | undefined {
  if (!Number.isFinite(solution.objective)) return undefined;
  const { covering, toModel } = round;
  const W = transposeTimes(toModel, multiply(covering.shape(solution), toModel));
  const square = completeSquare(add(scale(constantForm(W.rows), covering.level), W, -1));
  if (!square || !(square.level > 0)) return undefined;
  const ellipsoid = triangular(ellipsoidOf(square));
  if (!ellipsoid.factor) return undefined;
  round.parts.forEach((part, p) => {
    part.terms = scaleTerms(round.combinations[p].terms(solution), 1 / square.level);
  });
  return ellipsoid;
}

/** Moves just enough mass to each part's centre to make its moments feasible, and adds them up. */
function readDual(
  { covering, parts, points, toModel }: Round,
  solution: Solution,
  tolerance: number,
): { lowerRadius: number; weights: Float64Array; added: number } {
  const moments = parts.map(({ scaling }, p) =>
    transposeTimes(timesTranspose(clippedRoot(solution.dual(covering.parts[p])), scaling)),
  );
  const masses = Float64Array.from(covering.points, (point) =>
    Math.max(0, covering.pointScale * solution.dual(point).data[0]),
  );
  const mass = sum(masses) + sum(moments.map((Y) => at(Y, Y.rows - 1, Y.rows - 1)));
  const lifted = fromRows(points, toModel.rows);
  let total = transposeTimes(scaleRows(lifted, masses), lifted);
  let added = 0;
  parts.forEach((part, p) => {
    const priced = part.family.price(moments[p], (mass * tolerance) / (4 * parts.length));
    const feasible = add(moments[p], constantForm(moments[p].rows), priced.excess);
    total = add(total, multiply(part.map, timesTranspose(feasible, part.map)));
    added += priced.added;
    part.observe(moments[p]);
  });
  return { lowerRadius: radiusFromMoments(total), weights: masses.map((m) => m / mass), added };
}

function membersOf(groups: PieceGroup[]): WeightedPoints["members"] {
  return groups.flatMap(({ points }, piece) =>
    points.map((offset) => ({ piece, offset, v: new Float64Array(0) })),
  );
}
