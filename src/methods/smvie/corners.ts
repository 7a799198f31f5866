import {
  cholesky,
  multiply,
  solveCholesky,
  timesTranspose,
  transposeTimes,
} from "../../linalg/lapack.js";
import {
  addVectors,
  apply,
  dot,
  joinColumns,
  type Matrix,
  range,
  row,
  submatrix,
  toArray,
  transpose,
} from "../../linalg/matrix.js";
import type { Problem, PreparedPiece } from "../../prepare/problem.js";
import { offsetChoices } from "../../sets/normal-form.js";

/** A point of a sum of point sets and zonotopes. */
export interface Corner {
  /** In the problem's frame. */
  position: Float64Array;
  /** For each summand, the number of a point or a vertex of its cube. */
  summands: (number | number[])[];
  key: string;
}

/** Products of directions and points are formed in strips of this many entries. */
const STRIP_ENTRIES = 2 ** 20;

export function isHullOfCorners({ pieces, bodies }: Problem): boolean {
  return pieces.length === 1 && bodies.every(({ source }) => source.cube);
}

/** Gives the function that finds the farthest corner along each row of a matrix. */
export function cornerFinder({ pieces: [piece], set }: Problem): (directions: Matrix) => Corner[] {
  const { generators, shift } = zonotopeOf(piece);
  const columns = transpose(generators);
  const cornerAlong = (direction: Float64Array, offset: number): Corner => {
    const signs = toArray(apply(columns, direction)).map((value) => (value < 0 ? -1 : 1));
    const position = addVectors(
      addVectors(apply(generators, signs), shift),
      row(piece.offsets, offset),
    );
    const key = `${offset} ${signs.join("")}`;
    const choices = offsetChoices(set.pieces[0], offset);
    const summands = set.pieces[0].map(({ atom }, k) =>
      atom.kind === "cloud" ? choices[k] : signs.splice(0, atom.dimension),
    );
    return { position, summands, key };
  };
  return (directions) =>
    farthestRows(piece.offsets, directions).map((offset, j) =>
      cornerAlong(row(directions, j), offset),
    );
}

/** The piece's bodies as shift + generators·u over |uₖ| ≤ 1, where each has u = origin + basis·v. */
function zonotopeOf({ bodies, linear }: PreparedPiece): {
  generators: Matrix;
  shift: Float64Array;
} {
  let left = 0;
  const blocks = bodies.map(({ basis }) => {
    const own = submatrix(linear, 0, left, linear.rows, basis.cols);
    left += basis.cols;
    return multiply(own, solveCholesky(cholesky(transposeTimes(basis))!, transpose(basis)));
  });
  const generators = joinColumns(blocks, linear.rows);
  const origins = bodies.flatMap(({ origin }) => toArray(origin));
  return {
    generators,
    shift: Float64Array.from(range(linear.rows), (k) => -dot(row(generators, k), origins)),
  };
}

function farthestRows(points: Matrix, directions: Matrix): number[] {
  const strip = Math.ceil(STRIP_ENTRIES / points.rows);
  const found: number[] = [];
  for (let top = 0; top < directions.rows; top += strip) {
    const height = Math.min(strip, directions.rows - top);
    const values = timesTranspose(submatrix(directions, top, 0, height, points.cols), points);
    for (let j = 0; j < height; j++) {
      const own = row(values, j);
      let best = 0;
      for (let i = 1; i < own.length; i++) if (own[i] > own[best]) best = i;
      found.push(best);
    }
  }
  return found;
}
