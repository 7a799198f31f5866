// One ellipsoid around all the leaves of a tree of cuts, on the kernel or on an SDP solver.

import type { Context } from "../../core/context.js";
import type { FrameEllipsoid } from "../../ellipsoid/framed.js";
import { fromRows, type Matrix } from "../../linalg/matrix.js";
import type { Problem, PreparedPiece } from "../../prepare/problem.js";
import { solveComposed } from "../../solvers/kernels/composed.js";
import { proofsOf } from "../copositive/composed.js";
import { generate } from "../copositive/generation.js";
import { PieceGroup } from "../copositive/parts.js";
import type { Enclosure, Settings } from "../method.js";

/** One part, where cut·[v; 1] ≥ 0 for each cut. */
export interface Leaf {
  piece: PreparedPiece;
  cuts: Float64Array[];
  parent?: Leaf;
}

export interface Stage extends Pick<Enclosure, "center" | "factor" | "proofs" | "solver"> {
  /** Each leaf's dual matrix over [v; 1], unless it consists of points. */
  moments: (Matrix | undefined)[];
}

type SolveStage = (leaves: Leaf[], guess: FrameEllipsoid) => Promise<Stage>;

export function kernelStages({ tolerance }: Settings, context: Context): SolveStage {
  return async (leaves) => {
    const pieces = leaves.map(({ piece, cuts }) => ({
      ...piece,
      cuts: fromRows(cuts, piece.linear.cols + 1),
    }));
    const solution = await solveComposed(pieces, { tolerance, withMoments: true }, context);
    let next = 0;
    const moments = pieces.map(({ linear }) => {
      const size = linear.cols + 1;
      if (size === 1) return undefined;
      return {
        rows: size,
        cols: size,
        data: solution.moments.subarray(next, (next += size * size)),
      };
    });
    const { center, factor } = solution;
    return { center, factor, proofs: proofsOf(pieces, solution), solver: "newton", moments };
  };
}

/** A leaf keeps its working set from stage to stage, and hands it to its children. */
export function sdpStages(problem: Problem, settings: Settings, context: Context): SolveStage {
  const known = new WeakMap<Leaf, PieceGroup>();
  const groupOf = (leaf: Leaf): PieceGroup => {
    if (!known.has(leaf)) {
      const group = new PieceGroup(leaf.piece, "products", false, leaf.cuts);
      if (leaf.parent) group.parts[0].family.inherit(groupOf(leaf.parent).parts[0].family);
      known.set(leaf, group);
    }
    return known.get(leaf)!;
  };
  return async (leaves, guess) => {
    const groups = leaves.map(groupOf);
    const found = await generate({ ...problem, direct: false }, groups, guess, settings, context);
    return { ...found, moments: groups.map(({ parts }) => parts[0]?.moments) };
  };
}
