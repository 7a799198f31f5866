// The proof that comes with a tube. docs/reach.md explains how it is checked.
//
// It directs a checker that holds two lists. A term is the image of one input set of one step. A
// summand is an ellipsoid that stands for some of the terms, or for a share of one. Each step maps
// both lists forward and appends its own terms. It also appends a summand for each segment and for
// each other addend of their sets. Numbers in the proof are positions in these lists.

import { identity, type Matrix, asRow } from "../linalg/matrix.js";
import { allBodies, type NormalSet, type Piece } from "../sets/normal-form.js";
import { readBody } from "../sets/read-set.js";

export interface TubeProof<Result = unknown> {
  /** Results of `enclose`, each for a set that follows from its use. */
  lemmas: Lemma<Result>[];
  /** Entry 0 is about the initial set, and entry k about step k. */
  steps: StepProof[];
}

export interface Lemma<Result = unknown> {
  result: Result;
  /**
   * For a join. Its set is Σ maps[i]·(the set of member i − origins[i]), where a summand's set is the
   * unit ball. A point v of that set stands for Σ vⱼ·frame[j].
   */
  posed?: { frame: number[][]; maps: number[][][]; origins: number[][] };
}

/** Its fields take effect in this order. */
export interface StepProof {
  /** For each input, the lemmas around its addends that are not segments or points. */
  covers?: number[][];
  joins?: Join[];
  /** The step's ellipsoid holds the summands of positive weight, with shares in proportion. */
  weights?: number[];
  /** The share that is left for the rounding errors. */
  roundingShare?: number;
  folds?: Fold[];
  /** Summands that are no longer needed. */
  drop?: number[];
  /** How many of the latest terms are still needed. Default: none. */
  keep?: number;
}

/** A new summand around these terms and this summand, by a lemma. */
export interface Join {
  lemma: number;
  terms: number[];
  summand?: number;
}

/** A new summand around those of positive weight. Its axes are `mix` times their weighted axes. */
export interface Fold {
  weights: number[];
  mix: number[][];
}

/** The set of a join's lemma. A member without a set is a unit ball. */
export function joinedSet(
  members: { set?: NormalSet; map: Matrix; origin: Float64Array }[],
): NormalSet {
  let pieces: Piece[] = [[]];
  for (const { set, map, origin } of members) {
    const points = asRow(origin.map((value) => -value));
    const shift: Piece = origin.some((value) => value !== 0)
      ? [{ atom: { kind: "cloud", points }, maps: [map] }]
      : [];
    // A certificate has one frame for each body, and two members may be images of one set.
    const copies = new Map(set && allBodies(set).map((body) => [body, { ...body }]));
    const images = (set?.pieces ?? [unitBall(map.cols)]).map((piece) =>
      piece.map(({ atom, maps }) => ({
        atom: (atom.kind === "body" && copies.get(atom)) || atom,
        maps: [...maps, map],
      })),
    );
    pieces = pieces.flatMap((piece) => images.map((image) => [...piece, ...image, ...shift]));
  }
  return { dimension: members[0].map.rows, pieces };
}

function unitBall(size: number): Piece {
  const ball = { type: "ellipsoid", A: identity(size), b: new Float64Array(size) };
  return [{ atom: readBody(ball, "the states"), maps: [] }];
}
