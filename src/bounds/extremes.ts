import { type Context } from "../core/context.js";
import { cholesky, transposeTimes, multiply, solveCholesky } from "../linalg/lapack.js";
import {
  addVectors,
  apply,
  applyTransposed,
  asColumn,
  dot,
  fromRows,
  joinColumns,
  largest,
  type Matrix,
  norm,
  range,
  row,
  rowNorms,
  scaleRows,
  submatrix,
} from "../linalg/matrix.js";
import { farthestAlong, type FrameBall } from "../solvers/kernels/barrier.js";
import type { Problem } from "../prepare/problem.js";
import type { RoundBody } from "../prepare/round-body.js";
import { maximiseLinear } from "../solvers/kernels/vertices.js";
import type { Member } from "../methods/method.js";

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
  const v = joinColumns(coordinates, directions.rows);
  return range(directions.rows).map((k) => {
    const reach = apply(offsets, row(directions, k));
    return { piece, offset: reach.indexOf(largest(reach)), v: row(v, k) };
  });
}

async function extremesOf(body: RoundBody, directions: Matrix, context: Context): Promise<Matrix> {
  if (directions.cols === 0) return directions;
  const unit = scaleRows(
    directions,
    rowNorms(directions).map((length) => 1 / (length || 1)),
  );
  if (body.balls.length === 0) {
    return (await maximiseLinear({ S: body.rows, directions: unit }, context)).points;
  }
  if (body.rows.rows === 0 && body.balls.length === 1) return extremesOfBall(body.balls[0], unit);
  return (await farthestAlong(body, unit, context)).points;
}

function extremesOfBall({ Q, q }: FrameBall, directions: Matrix): Matrix {
  const root = cholesky(transposeTimes(Q))!;
  const solve = (x: Float64Array): Float64Array => solveCholesky(root, asColumn(x)).data;
  const center = solve(applyTransposed(Q, q)).map((value) => -value);
  const room = 1 - norm(addVectors(apply(Q, center), q)) ** 2;
  const points = range(directions.rows).map((k) => {
    const along = solve(row(directions, k));
    return addVectors(center, along, Math.sqrt(room / (dot(along, row(directions, k)) || 1)));
  });
  return fromRows(points, Q.cols);
}
