// The inverse of preparation for the points of a lower bound.

import { applyAffine } from "../linalg/lapack.js";
import { addVectors, apply, range, row, toArray } from "../linalg/matrix.js";
import type { Member, WeightedPoints } from "../methods/method.js";
import type { Problem } from "../prepare/problem.js";
import { noiseOf } from "../prepare/round-body.js";
import { offsetChoices } from "../sets/normal-form.js";
import type { PointWitness } from "./proof.js";

/** Points move toward their body's centre by this many roundings, so that doubles show them inside it. */
const RETREAT = 1;
/** The kernels' vertices satisfy their rows to this accuracy at least. */
const VERTEX_ERROR = 1e-10;

export function buildWitness(problem: Problem, { members, weights }: WeightedPoints): PointWitness {
  const kept = range(members.length).filter((k) => weights[k] > 0);
  const shrink = new Map(
    problem.bodies.map((body) => [body, 1 - VERTEX_ERROR - RETREAT * noiseOf(body)]),
  );
  const locate = ({
    piece,
    offset,
    v,
  }: Member): { point: number[]; summands: (number | number[])[] } => {
    const choices = offsetChoices(problem.set.pieces[piece], offset);
    const bodies = [...problem.pieces[piece].bodies];
    let point: Float64Array = new Float64Array(problem.set.dimension);
    let left = 0;
    const summands = problem.set.pieces[piece].map(({ atom, maps }, k) => {
      let x: Float64Array;
      if (atom.kind === "cloud") {
        x = row(atom.points, choices[k]);
      } else {
        const body = bodies.shift()!;
        const own = v.subarray(left, (left += body.basis.cols));
        x = applyAffine(
          body.basis,
          own.map((value) => shrink.get(body)! * value),
          body.origin,
        );
      }
      point = addVectors(
        point,
        maps.reduce((y, C) => apply(C, y), x),
      );
      return atom.kind === "cloud" ? choices[k] : toArray(x);
    });
    return { point: toArray(point), summands };
  };
  const located = kept.map((k) => locate(members[k]));
  const sources = located.map(({ summands }, k) => ({ piece: members[kept[k]].piece, summands }));
  return {
    points: located.map(({ point }) => point),
    weights: kept.map((k) => weights[k]),
    ...(!problem.direct && { sources }),
  };
}
