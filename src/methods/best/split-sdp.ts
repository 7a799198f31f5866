// Any set as the union of ever more pieces, through an SDP solver. Each stage cuts the parts that
// carry the most dual mass, through their mean and across their longest axis.

import type { Proof } from "../../certificate/proof.js";
import { type FrameEllipsoid, radiusOf, triangular } from "../../ellipsoid/framed.js";
import { type Context, secondsLeft } from "../../core/context.js";
import { multiply, timesTranspose, symmetricEigen } from "../../linalg/lapack.js";
import {
  add,
  applyTransposed,
  asColumn,
  at,
  dot,
  type Matrix,
  norm,
  range,
  row,
  scale,
  selectRows,
  sum,
  toArray,
} from "../../linalg/matrix.js";
import type { Problem } from "../../prepare/problem.js";
import { generate } from "../copositive/generation.js";
import { partCount, partMap } from "../geometry.js";
import type { Enclosure, Settings } from "../method.js";
import { PieceGroup } from "../copositive/parts.js";

/** An SDP is cubic in its parts, and more would not finish in any usual time limit. */
const MOST_LEAVES = 128;
/** The last digits of a stage matter less than the next stage does. */
const STAGE_TOLERANCE = 1e-4;

interface Node {
  group: PieceGroup;
  split?: { cut: Float64Array; sides: [Node, Node] };
}

const leavesOf = (node: Node): Node[] => node.split?.sides.flatMap(leavesOf) ?? [node];

export async function splitBySdp(
  problem: Problem,
  start: FrameEllipsoid,
  goal: number,
  settings: Settings,
  context: Context,
): Promise<Enclosure | undefined> {
  if (sum(problem.pieces.map(partCount)) > MOST_LEAVES / 2) return undefined;
  const roots = problem.pieces.flatMap((piece) => {
    const offsets = piece.bodies.length
      ? range(piece.offsets.rows).map((k) => selectRows(piece.offsets, [k]))
      : [piece.offsets];
    return offsets.map((own): Node => ({
      group: new PieceGroup({ ...piece, offsets: own }, "products", false),
    }));
  });
  const stage: Settings = { ...settings, formulation: "reduced", tolerance: STAGE_TOLERANCE };
  let best: Enclosure | undefined;
  let guess = triangular(start);
  for (
    let leaves = roots;
    leaves.length <= MOST_LEAVES && secondsLeft(context) > 0;
    leaves = roots.flatMap(leavesOf)
  ) {
    const found = await generate(
      { ...problem, direct: false },
      leaves.map(({ group }) => group),
      guess,
      stage,
      context,
    );
    guess = triangular(found);
    if (!best || radiusOf(found) < radiusOf(best)) {
      const proofs = [...found.proofs];
      best = { ...found, support: undefined, proofs: roots.map((root) => proofOf(root, proofs)) };
    }
    const heaviest = leaves
      .filter((leaf) => massOf(leaf) > 0)
      .sort((a, b) => massOf(b) - massOf(a));
    if (radiusOf(best) <= (1 + STAGE_TOLERANCE) * goal || heaviest.length === 0) break;
    for (const leaf of heaviest.slice(0, Math.ceil(heaviest.length / 2))) divide(leaf, guess);
  }
  return best;
}

/** Takes the leaves' proofs from the front of the list. */
function proofOf({ split }: Node, proofs: Proof[]): Proof {
  if (!split) return proofs.shift()!;
  const [first, second] = split.sides.map((side) => proofOf(side, proofs));
  return { type: "split", cut: toArray(split.cut), sides: [first, second] };
}

function massOf({ group }: Node): number {
  return group.parts[0]?.moments?.data.at(-1) ?? 0;
}

function divide(node: Node, ellipsoid: FrameEllipsoid): void {
  const { piece, parts, cuts } = node.group;
  const cut = cutAcross(parts[0].moments!, partMap(ellipsoid, piece, 0));
  const [first, second] = [1, -1].map((sign): Node => {
    const group = new PieceGroup(piece, "products", false, [
      ...cuts,
      cut.map((value) => sign * value),
    ]);
    group.parts[0].family.inherit(parts[0].family);
    return { group };
  });
  node.split = { cut, sides: [first, second] };
}

/** The longest axis is the one that the ellipsoid sees, through ‖M z‖. */
function cutAcross(Y: Matrix, M: Matrix): Float64Array {
  const n = Y.rows - 1;
  const mean = row(Y, n).map((value) => value / at(Y, n, n));
  const covariance = add(scale(Y, 1 / at(Y, n, n)), timesTranspose(asColumn(mean)), -1);
  const { vectors } = symmetricEigen(multiply(M, timesTranspose(covariance, M)));
  const cut = applyTransposed(M, row(vectors, M.rows - 1));
  cut[n] -= dot(cut, mean);
  const length = norm(cut) || 1;
  return cut.map((value) => value / length);
}
