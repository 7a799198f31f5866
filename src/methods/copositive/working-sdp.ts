// One SDP over the working sets of all parts.

import type { Combination, FamilyKind } from "../../forms/family.js";
import type { FrameEllipsoid } from "../../ellipsoid/framed.js";
import { requireMemory } from "../../core/limits.js";
import { multiply, solveLower } from "../../linalg/lapack.js";
import {
  apply,
  identity,
  lift,
  type Matrix,
  row,
  scale,
  submatrix,
  sum,
} from "../../linalg/matrix.js";
import { Model } from "../../model/index.js";
import type { Problem } from "../../prepare/problem.js";
import type { Covering, Formulate } from "./formulations.js";
import { type WorkingPart, PieceGroup, TYPICAL_SPREAD } from "./parts.js";

/** An entry is copied into the expression, the conic program, the SDP and the solver. */
const BYTES_PER_FORM_ENTRY = 150;

export interface WorkingSdp {
  model: Model;
  covering: Covering;
  parts: WorkingPart[];
  combinations: Combination[];
  /** x̂′ = toModel·x̂ */
  toModel: Matrix;
  points: Float64Array[];
}

export function groupsOf(problem: Problem, kind: FamilyKind, complete: boolean): PieceGroup[] {
  for (const { bodies, linear } of problem.pieces) {
    const rows = sum(bodies.map((body) => body.rows.rows));
    const forms = complete ? rows ** 2 / 2 : 4 * linear.cols;
    const unknowns = forms + problem.rank ** 2 / 2;
    requireMemory(
      BYTES_PER_FORM_ENTRY * forms * linear.cols ** 2 +
        8 * Math.min(unknowns, complete ? Infinity : 2 * (problem.rank + linear.cols) ** 2) ** 2,
      `An SDP in ${Math.max(linear.cols, problem.rank)} dimensions with ${rows} rows`,
      'A polytope or a point set needs far less with the solver "auto". Otherwise enclose the parts first.',
    );
  }
  return problem.pieces.map((piece) => new PieceGroup(piece, kind, complete));
}

/** The model for the groups' working sets, in coordinates that make `guess` a ball of radius √rank. */
export function buildWorkingSdp(
  problem: Problem,
  groups: PieceGroup[],
  guess: FrameEllipsoid,
  formulate: Formulate,
): WorkingSdp {
  const { rank, direct } = problem;
  const model = new Model();
  const parts = groups.flatMap((group) => group.parts);
  const frame = direct ? parts[0].scaling : lift(scale(guess.factor, rank ** -0.5), guess.center);
  const inverse = solveLower(submatrix(frame, 0, 0, rank, rank), identity(rank));
  const toModel = lift(
    inverse,
    apply(inverse, submatrix(frame, 0, rank, rank, 1).data).map((x) => -x),
  );
  const combinations = parts.map((part) => part.family.addTo(model, part.scaling));
  const points = groups.flatMap(({ piece, points }) =>
    points.map((offset) => Float64Array.of(...row(piece.offsets, offset), 1)),
  );
  const covering = formulate(model, {
    rank,
    whole: direct,
    parts: parts.map((part, p) => ({
      form: combinations[p].form,
      map: direct ? identity(rank + 1) : multiply(toModel, multiply(part.map, part.scaling)),
    })),
    points: points.map((x) => apply(toModel, x)),
  });
  return { model, covering, parts, combinations, toModel, points };
}

export function firstGuess({ rank, pieces }: Problem): FrameEllipsoid {
  // The frame averages over every offset and every direction of every body.
  const vectors = sum(pieces.map(({ linear, offsets }) => linear.cols + offsets.rows));
  const perPart = vectors / sum(pieces.map(({ offsets }) => offsets.rows));
  const radius = TYPICAL_SPREAD * Math.sqrt(rank * perPart);
  return { center: new Float64Array(rank), factor: scale(identity(rank), radius) };
}
