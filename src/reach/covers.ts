// Covers an input set by a sum of ellipsoids. The more summands, the more weights there are to choose.

import { type PackedEllipsoid } from "../ellipsoid/packed.js";
import { cholesky, solveCholesky, timesTranspose } from "../linalg/lapack.js";
import { LinearMap } from "../linalg/linear-map.js";
import {
  addVectors,
  apply,
  identity,
  type Matrix,
  stackRows,
  sum,
  transpose,
} from "../linalg/matrix.js";
import { hasBalls, isEllipsoid } from "../prepare/kinds.js";
import { prepare, type Problem } from "../prepare/problem.js";
import { type General, generalAddends, type InputSet } from "../sets/operand.js";
import { listVertices } from "../solvers/kernels/vertices.js";
import type { Run } from "./run.js";

/** center + the sum of ellipsoids, whose axes are the blocks of `axes` with these numbers of rows. */
export interface Ellipsoids {
  center: Float64Array;
  axes: Matrix;
  sizes: number[];
}

export interface InputCover {
  operand: InputSet;
  center: Float64Array;
  axes: LinearMap;
  sizes: number[];
  /** The ellipsoids add up to the set itself, and to no more. */
  tight: boolean;
  /** How many points `exact` would look at. Infinite for a curved set, or when there are too many. */
  points: number;
  /** Those of its general addends. */
  lemmas: number[];
  /** Rows that span the set less its centre, and their inverse. Only joins need them. */
  span?: { basis: Matrix; inverse: Matrix };
}

/** A polytope with more vertices than this takes its copositive ellipsoid. */
const MOST_VERTICES = 4096;

export async function coverOperand(operand: InputSet, run: Run): Promise<InputCover> {
  const solved = new Map<General, Solved>();
  for (const addend of generalAddends(operand, run.system.output !== undefined)) {
    solved.set(addend, await solveAddend(addend, run));
  }
  let [tight, points] = [true, 1];
  const parts = operand.addends.map((addend): Ellipsoids => {
    if (addend.kind === "segments") {
      const { center, generators, maps } = addend;
      const sizes = new Array<number>(generators.rows).fill(1);
      points *= 2 ** generators.rows;
      return maps.reduce(mapEllipsoids, { center, axes: generators, sizes });
    }
    const found = solved.get(addend)!;
    tight &&= found.tight;
    points *= found.points;
    return addend.maps.reduce(mapEllipsoids, asEllipsoids(run.ellipsoidOf(found.lemma)));
  });
  return {
    operand,
    center: parts.map(({ center }) => center).reduce((a, b) => addVectors(a, b)),
    axes: new LinearMap(stackRows(parts.map(({ axes }) => axes))),
    sizes: parts.flatMap(({ sizes }) => sizes),
    tight,
    points,
    lemmas: [...solved.values()].map(({ lemma }) => lemma),
  };
}

export function imageOf(map: Matrix, { center, axes, sizes }: InputCover): Ellipsoids {
  return { center: apply(map, center), axes: transpose(axes.applyToRows(map)), sizes };
}

export function mapEllipsoids({ center, axes, sizes }: Ellipsoids, map: Matrix): Ellipsoids {
  return { center: apply(map, center), axes: timesTranspose(axes, map), sizes };
}

export function asEllipsoids({ center, rank, A, axes }: PackedEllipsoid): Ellipsoids {
  // The columns of A⁻¹ are the accurate ones when the coordinates differ in their units.
  const rows = A ? transpose(solveCholesky(cholesky(A)!, identity(rank))) : axes!;
  return { center, axes: rows, sizes: [rank] };
}

interface Solved {
  lemma: number;
  tight: boolean;
  points: number;
}

async function solveAddend({ set, input }: General, run: Run): Promise<Solved> {
  const problem = await prepare(set, run.context);
  const points = await countPoints(problem, run);
  const isCloud = problem.bodies.length === 0;
  const method = isCloud || points <= MOST_VERTICES ? "exact" : "copositive";
  const lemma = await run.solve({ set, input: () => input }, method);
  return { lemma, tight: problem.rank <= 1 || isEllipsoid(problem), points };
}

async function countPoints(problem: Problem, { context }: Run): Promise<number> {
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
