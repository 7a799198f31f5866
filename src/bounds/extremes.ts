import { type Context } from "../core/context.js";
import {
  cholesky,
  transposeTimes,
  multiply,
  solveCholesky,
  timesTranspose,
} from "../linalg/lapack.js";
import {
  addVectors,
  apply,
  applyTransposed,
  asColumn,
  dot,
  joinColumns,
  largest,
  type Matrix,
  norm,
  range,
  row,
  rowNorms,
  scaleRows,
  shiftRows,
  submatrix,
  transpose,
  zeros,
} from "../linalg/matrix.js";
import { farthestAlong } from "../solvers/kernels/barrier.js";
import type { FrameBall } from "../forms/region.js";
import type { Problem } from "../prepare/problem.js";
import type { PreparedBody } from "../prepare/body.js";
import { type LinearOptima, maximiseLinear } from "../solvers/kernels/vertices.js";
import type { Member } from "../prepare/placing.js";

/** For each row of `directions`, a point of the piece that lies farthest that way. */
export async function extremeMembers(
  problem: Problem,
  piece: number,
  directions: Matrix,
  context: Context,
): Promise<Member[]> {
  const { bodies, linear, offsets } = problem.pieces[piece];
  const pulled = multiply(directions, linear);
  const coordinates: Matrix[] = [];
  let left = 0;
  for (const body of bodies) {
    coordinates.push(
      await extremesOf(body, submatrix(pulled, 0, left, pulled.rows, body.rows.cols), context),
    );
    left += body.rows.cols;
  }
  return membersAt(piece, offsets, directions, joinColumns(coordinates, directions.rows));
}

/** The same within the unit ball, which every prepared body holds. It takes no linear program. */
export function innerMembers({ pieces }: Problem, piece: number, directions: Matrix): Member[] {
  const { linear, offsets } = pieces[piece];
  return membersAt(piece, offsets, directions, unitRows(multiply(directions, linear)));
}

function membersAt(piece: number, offsets: Matrix, directions: Matrix, v: Matrix): Member[] {
  return range(directions.rows).map((k) => {
    const reach = apply(offsets, row(directions, k));
    return { piece, offset: reach.indexOf(largest(reach)), v: row(v, k) };
  });
}

/** Linear programs over a body with no balls. */
export async function maximiseOver(
  { rows, source }: PreparedBody,
  directions: Matrix,
  context: Context,
): Promise<LinearOptima> {
  if (rows.cols === 0 || directions.rows === 0) {
    return { points: directions, multipliers: zeros(directions.rows, rows.rows) };
  }
  return source.cube
    ? maximiseOverCube(rows, directions)
    : maximiseLinear({ S: rows, directions }, context);
}

/**
 * A whitened cube's rows come in opposite pairs, with SᵀS = I. So d = Σ (Sⱼ·d)·Sⱼ, which is twice the
 * sum over the rows that rise, and those rows are tight at twice their own sum.
 */
function maximiseOverCube(S: Matrix, directions: Matrix): LinearOptima {
  const rises = timesTranspose(directions, S);
  const signs = { ...rises, data: rises.data.map(Math.sign) };
  const multipliers = { ...rises, data: rises.data.map((rise) => 2 * Math.max(0, rise)) };
  return { points: multiply(signs, S), multipliers };
}

async function extremesOf(
  body: PreparedBody,
  directions: Matrix,
  context: Context,
): Promise<Matrix> {
  const unit = unitRows(directions);
  if (body.balls.length === 0 || unit.cols === 0)
    return (await maximiseOver(body, unit, context)).points;
  if (body.rows.rows === 0 && body.balls.length === 1) return extremesOfBall(body.balls[0], unit);
  return (await farthestAlong(body, unit, context)).points;
}

function unitRows(A: Matrix): Matrix {
  return scaleRows(
    A,
    rowNorms(A).map((length) => 1 / (length || 1)),
  );
}

function extremesOfBall({ Q, q }: FrameBall, directions: Matrix): Matrix {
  const root = cholesky(transposeTimes(Q))!;
  const center = solveCholesky(root, asColumn(applyTransposed(Q, q))).data.map((value) => -value);
  const room = 1 - norm(addVectors(apply(Q, center), q)) ** 2;
  const along = transpose(solveCholesky(root, transpose(directions)));
  const lengths = range(along.rows).map((k) =>
    Math.sqrt(room / (dot(row(along, k), row(directions, k)) || 1)),
  );
  return shiftRows(scaleRows(along, lengths), center);
}
