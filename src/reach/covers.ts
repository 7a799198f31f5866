// Covers an input set by a sum of ellipsoids. The more summands, the more weights there are to choose.

import { readMatrix } from "../core/input/matrices.js";
import { readVector } from "../core/input/values.js";
import { asRow, diagonalMatrix, type Matrix, range, row, sum, zeros } from "../linalg/matrix.js";
import { hasBalls, isEllipsoid } from "../prepare/kinds.js";
import { prepare, type Problem } from "../prepare/problem.js";
import { type Body, soleBody } from "../sets/normal-form.js";
import { toNormalForm } from "../sets/read-set.js";
import type { SetInput } from "../sets/types.js";
import { listVertices } from "../solvers/kernels/vertices.js";
import type { Run } from "./run.js";
import { mapSummand, type Summand, summandOf } from "./summand.js";
import type { Operand } from "./system.js";
import { dense } from "../linalg/sparse.js";

export interface Cover {
  summands: Summand[];
  /** The summands add up to the set itself, and to no more. */
  tight: boolean;
}

/** A polytope with more vertices than this takes its copositive ellipsoid. */
const MOST_VERTICES = 4096;

/** How many points `exact` would look at. Infinite for a curved set, or when a body has too many. */
export async function countPoints(problem: Problem, { context }: Run): Promise<number> {
  if (hasBalls(problem)) return Infinity;
  const counts = new Map<unknown, number>();
  for (const body of problem.bodies) {
    if (body.rows.cols === 0) continue;
    const { complete, vertices } = await listVertices(
      { S: body.rows, limit: MOST_VERTICES },
      context,
    );
    if (!complete) return Infinity;
    counts.set(body, vertices.rows);
  }
  return sum(
    problem.pieces.map(({ bodies, offsets }) =>
      bodies.reduce((count, body) => count * (counts.get(body) ?? 1), offsets.rows),
    ),
  );
}

export async function coverOf({ set, problem }: Operand, run: Run): Promise<Cover> {
  const coverMember = async (member: SetInput): Promise<Cover> =>
    coverOf({ set: member, problem: await prepare(toNormalForm(member), run.context) }, run);
  if (set.type === "zonotope") {
    return segments(readVector(set.center, "center"), readMatrix(set.generators, "generators"));
  }
  if (set.type === "sum") {
    const covers: Cover[] = [];
    for (const member of set.sets) covers.push(await coverMember(member));
    const summands = covers.flatMap((cover) => cover.summands);
    return { summands, tight: covers.every((cover) => cover.tight) };
  }
  if (set.type === "image") {
    const { summands, tight } = await coverMember(set.set);
    const C = readMatrix(set.C, "C");
    const shift = set.d ? [{ center: readVector(set.d, "d"), axes: zeros(0, C.rows) }] : [];
    return { summands: [...summands.map((summand) => mapSummand(C, summand)), ...shift], tight };
  }
  const body = soleBody(problem.set);
  const box = body && boxCover(body);
  if (box) return box;
  const listable = (await countPoints(problem, run)) <= MOST_VERTICES;
  const link = await run.solve(set, listable ? "exact" : "copositive");
  run.lemmas?.push(link);
  const tight = problem.rank <= 1 || isEllipsoid(problem);
  return { summands: [summandOf(link.result.ellipsoid)], tight };
}

function segments(center: Float64Array, generators: Matrix): Cover {
  const origin = new Float64Array(center.length);
  const each = range(generators.rows).map((i) => ({
    center: origin,
    axes: asRow(row(generators, i)),
  }));
  return { summands: [{ center, axes: zeros(0, center.length) }, ...each], tight: true };
}

/** Nothing unless every row bounds a single coordinate. */
function boxCover({ dimension, inequalities, equalities, balls }: Body): Cover | undefined {
  if (balls.length > 0 || equalities.S.rows > 0) return undefined;
  const lower = new Float64Array(dimension).fill(-Infinity);
  const upper = new Float64Array(dimension).fill(Infinity);
  for (let j = 0; j < inequalities.S.rows; j++) {
    const normal = row(dense(inequalities.S), j);
    const k = normal.findIndex((value) => value !== 0);
    if (k !== normal.findLastIndex((value) => value !== 0)) return undefined;
    if (normal[k] > 0) upper[k] = Math.min(upper[k], inequalities.t[j] / normal[k]);
    if (normal[k] < 0) lower[k] = Math.max(lower[k], inequalities.t[j] / normal[k]);
  }
  return segments(
    lower.map((low, k) => (low + upper[k]) / 2),
    diagonalMatrix(lower.map((low, k) => (upper[k] - low) / 2)),
  );
}
