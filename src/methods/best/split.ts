// Any set as the union of ever more leaves. Each stage encloses them all, and then cuts those that
// carry the most dual mass.

import type { Proof } from "../../certificate/proof.js";
import { type Context, secondsLeft } from "../../core/context.js";
import { LoewnerError } from "../../core/errors.js";
import { type FrameEllipsoid, radiusOf, triangular } from "../../ellipsoid/framed.js";
import { range, selectRows, sum, toArray } from "../../linalg/matrix.js";
import { isPolytope } from "../../prepare/kinds.js";
import type { Problem } from "../../prepare/problem.js";
import { partCount } from "../geometry.js";
import { type Enclosure, type Settings, wantsSdp } from "../method.js";
import { chooseCut } from "./cut.js";
import { splitByNewton } from "./split-newton.js";
import { kernelStages, type Leaf, sdpStages, type Stage } from "./stages.js";

/** An SDP solver's time is cubic in the leaves, and more would not finish in any usual time limit. */
const MOST_LEAVES_ON_SDP = 128;
/** The kernel keeps a row over the shape's entries for each weight: about 1 GB at this many. */
const MOST_LEAVES_TIMES_RANK_CUBED = 2e7;
const MOST_LEAVES = 2048;
/** The last digits of a stage matter less than the next stage does. */
const STAGE_TOLERANCE = 1e-4;

interface Node extends Leaf {
  split?: { cut: Float64Array; sides: [Node, Node] };
}

/** The best ellipsoid found by the deadline, or the first near `goal`, on the solver that is named. */
export async function split(
  problem: Problem,
  start: FrameEllipsoid,
  goal: number,
  settings: Settings,
  context: Context,
): Promise<Enclosure | undefined> {
  if (isPolytope(problem) && !wantsSdp(settings)) return splitByNewton(problem, goal, context);
  const mostLeaves = wantsSdp(settings)
    ? MOST_LEAVES_ON_SDP
    : Math.min(MOST_LEAVES, MOST_LEAVES_TIMES_RANK_CUBED / problem.rank ** 3);
  if (sum(problem.pieces.map(partCount)) > mostLeaves / 2) return undefined;
  const coarse: Settings = { ...settings, formulation: "reduced", tolerance: STAGE_TOLERANCE };
  const solveStage = wantsSdp(settings)
    ? sdpStages(problem, coarse, context)
    : kernelStages(coarse, context);

  const roots = rootsOf(problem);
  let best: Enclosure | undefined;
  let guess = triangular(start);
  let leaves = roots;
  while (leaves.length <= mostLeaves && secondsLeft(context) > 0) {
    const stage = await solveStage(leaves, guess).catch((error: unknown) => keep(best, error));
    if (!stage) break;
    guess = triangular(stage);
    if (!best || radiusOf(stage) < radiusOf(best)) {
      const proofs = [...stage.proofs];
      const { center, factor, solver } = stage;
      best = {
        center,
        factor,
        solver,
        gap: Infinity,
        proofs: roots.map((root) => proofOf(root, proofs)),
      };
    }
    if (radiusOf(best) <= (1 + STAGE_TOLERANCE) * goal || !divideHeaviest(leaves, stage, guess))
      break;
    leaves = roots.flatMap(leavesOf);
  }
  return best;
}

/** A stage that fails ends the search, and the earlier ones stand. */
function keep(best: Enclosure | undefined, error: unknown): undefined {
  if (best && error instanceof LoewnerError && error.code === "SOLVER_FAILED") return undefined;
  throw error;
}

/** One for each part. */
function rootsOf({ pieces }: Problem): Node[] {
  return pieces.flatMap((piece) =>
    piece.bodies.length === 0
      ? [{ piece, cuts: [] }]
      : range(piece.offsets.rows).map((k) => ({
          piece: { ...piece, offsets: selectRows(piece.offsets, [k]) },
          cuts: [],
        })),
  );
}

function leavesOf(node: Node): Node[] {
  return node.split?.sides.flatMap(leavesOf) ?? [node];
}

/** Takes the leaves' proofs from the front of the list. */
function proofOf({ split }: Node, proofs: Proof[]): Proof {
  if (!split) return proofs.shift()!;
  const [first, second] = split.sides.map((side) => proofOf(side, proofs));
  return { type: "split", cut: toArray(split.cut), sides: [first, second] };
}

/** Cuts the heavier half of the leaves that carry mass. False if none does. */
function divideHeaviest(
  leaves: Node[],
  { moments, proofs }: Stage,
  ellipsoid: FrameEllipsoid,
): boolean {
  const masses = moments.map((Y) => Y?.data.at(-1) ?? 0);
  const heaviest = range(leaves.length)
    .filter((k) => masses[k] > 0)
    .sort((a, b) => masses[b] - masses[a]);
  for (const k of heaviest.slice(0, Math.ceil(heaviest.length / 2))) {
    const parent = leaves[k];
    const cut = chooseCut(parent, moments[k]!, proofs[k], ellipsoid);
    const [first, second] = [cut, cut.map((value) => -value)].map((side): Node => ({
      piece: parent.piece,
      cuts: [...parent.cuts, side],
      parent,
    }));
    parent.split = { cut, sides: [first, second] };
  }
  return heaviest.length > 0;
}
