// The inverse of preparation for the points of a lower bound.

import { multiplyAccurately, timesTranspose } from "../linalg/lapack.js";
import {
  add,
  joinColumns,
  type Matrix,
  range,
  row,
  selectRows,
  shiftRows,
  tabulate,
  toArray,
  transpose,
} from "../linalg/matrix.js";
import type { WeightedPoints } from "../bounds/weighted-points.js";
import type { Member } from "../prepare/placing.js";
import type { Problem } from "../prepare/problem.js";
import { noiseOf } from "../prepare/body.js";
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
  const pieces = [...new Set(kept.map((k) => members[k].piece))];
  const groups = pieces.map((piece) => kept.filter((k) => members[k].piece === piece));
  const located = groups.flatMap((group) =>
    locate(
      problem,
      group.map((k) => members[k]),
    ),
  );
  const order = groups.flat();
  const sources = located.map(({ summands }, i) => ({ piece: members[order[i]].piece, summands }));
  const hasFlatBody = problem.bodies.some(({ flatness }) => flatness);
  return {
    points: located.map(({ point }) => point),
    weights: order.map((k) => weights[k]),
    ...(!problem.direct && { sources }),
    ...(hasFlatBody && { coordinates: located.map(({ coordinates }) => coordinates) }),
  };
}

/** For members of one piece. */
function locate({ set, pieces }: Problem, members: Member[]): Located[] {
  const [{ piece }] = members;
  const choices = members.map(({ offset }) => offsetChoices(set.pieces[piece], offset));
  const bodies = [...pieces[piece].bodies];
  const blocks: Matrix[] = [];
  let left = 0;
  const summands = set.pieces[piece].map(({ atom }, s) => {
    if (atom.kind === "cloud")
      return selectRows(
        atom.points,
        choices.map((choice) => choice[s]),
      );
    const body = bodies.shift()!;
    // Points move toward their body's centre, so that rounding leaves them inside a solid one.
    const share = 1 - VERTEX_ERROR - (body.flatness ? 0 : noiseOf(body));
    const v = tabulate(members.length, body.basis.cols, (i, k) => share * members[i].v[left + k]);
    blocks.push(v);
    left += v.cols;
    return shiftRows(multiplyAccurately(v, transpose(body.basis)), body.origin);
  });
  const points = set.pieces[piece]
    .map(({ maps }, s) => maps.reduce((x, C) => timesTranspose(x, C), summands[s]))
    .reduce((total, x) => add(total, x));
  const coordinates = joinColumns(blocks, members.length);
  return members.map((_, i) => ({
    point: toArray(row(points, i)),
    summands: set.pieces[piece].map(({ atom }, s) =>
      atom.kind === "cloud" ? choices[i][s] : toArray(row(summands[s], i)),
    ),
    coordinates: toArray(row(coordinates, i)),
  }));
}
