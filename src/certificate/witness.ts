// The inverse of preparation for the points of a lower bound.

import { applyAffine } from "../linalg/lapack.js";
import { addVectors, apply, range, row, toArray } from "../linalg/matrix.js";
import type { Member, WeightedPoints } from "../methods/method.js";
import type { Problem } from "../prepare/problem.js";
import { noiseOf, type RoundBody } from "../prepare/round-body.js";
import { offsetChoices } from "../sets/normal-form.js";
import type { PointWitness } from "./proof.js";

/** The kernels' vertices satisfy their rows to this accuracy at least. */
const VERTEX_ERROR = 1e-10;

interface Located {
  point: number[];
  summands: (number | number[])[];
  coordinates: number[];
}

export function buildWitness(problem: Problem, { members, weights }: WeightedPoints): PointWitness {
  const kept = range(members.length).filter((k) => weights[k] > 0);
  // Points move toward their body's centre, so that rounding leaves them inside a solid one.
  const shares = new Map(
    problem.bodies.map((body) => [body, 1 - VERTEX_ERROR - (body.flatness ? 0 : noiseOf(body))]),
  );
  const located = kept.map((k) => locate(problem, members[k], shares));
  const sources = located.map(({ summands }, k) => ({ piece: members[kept[k]].piece, summands }));
  const hasFlatBody = problem.bodies.some(({ flatness }) => flatness);
  return {
    points: located.map(({ point }) => point),
    weights: kept.map((k) => weights[k]),
    ...(!problem.direct && { sources }),
    ...(hasFlatBody && { coordinates: located.map(({ coordinates }) => coordinates) }),
  };
}

function locate(
  { set, pieces }: Problem,
  { piece, offset, v }: Member,
  shares: Map<RoundBody, number>,
): Located {
  const choices = offsetChoices(set.pieces[piece], offset);
  const bodies = [...pieces[piece].bodies];
  const coordinates: number[] = [];
  let point: Float64Array = new Float64Array(set.dimension);
  const summands = set.pieces[piece].map(({ atom, maps }, k) => {
    let x: Float64Array;
    if (atom.kind === "cloud") {
      x = row(atom.points, choices[k]);
    } else {
      const body = bodies.shift()!;
      const left = coordinates.length;
      const own = v
        .subarray(left, left + body.basis.cols)
        .map((value) => shares.get(body)! * value);
      coordinates.push(...own);
      x = applyAffine(body.basis, own, body.origin);
    }
    point = addVectors(
      point,
      maps.reduce((y, C) => apply(C, y), x),
    );
    return atom.kind === "cloud" ? choices[k] : toArray(x);
  });
  return { point: toArray(point), summands, coordinates };
}
