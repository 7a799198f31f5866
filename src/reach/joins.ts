// A reachable set may be thinner than doubles can resolve. So a sum of a few sets is posed in
// coordinates where it is round, and only the frame back to the states holds its true proportions.

import { joinedSet } from "../certificate/tube.js";
import { multiply, timesTranspose } from "../linalg/lapack.js";
import {
  at,
  columnMaxAbs,
  identity,
  joinColumns,
  type Matrix,
  range,
  scaleColumns,
  scaleRows,
  stackRows,
  submatrix,
  toArray,
  toRows,
  transpose,
  zeros,
} from "../linalg/matrix.js";
import { ellipsoid, image, sum } from "../sets/constructors.js";
import type { InputSet } from "../sets/operand.js";
import type { SetInput } from "../sets/types.js";
import type { MappedInput } from "./course.js";
import type { InputCover } from "./covers.js";
import type { Run } from "./run.js";

/** Directions thinner than this, each coordinate in its own units, are left to the rounding error. */
const ONLY_ROUNDING = 8 * Number.EPSILON;
/** An input set is taken as flat where it varies by less than this share of its size. */
const CONSTANT = 1e-13;

/** The points rowsᵀ·inverse·(u − origin), for u in the operand or else in the unit ball. */
interface Member {
  operand?: InputSet;
  origin: Float64Array;
  inverse: Matrix;
  rows: Matrix;
}

/** Orthonormal rows W with axes = WᵀW·axes, up to rounding in each coordinate. */
export async function orthonormalMix(axes: Matrix, run: Run): Promise<Matrix> {
  const perUnit = columnMaxAbs(axes).map((size) => (size > 1e-300 ? 1 / size : 0));
  const A = transpose(scaleColumns(axes, perUnit));
  const work = 4 * A.rows * A.cols * (A.rows + A.cols);
  const { L, Q } = await run.native("pivotedLq", { A }, work);
  const isReal = (j: number): boolean =>
    Math.abs(at(L, j, j)) > ONLY_ROUNDING * Math.abs(at(L, 0, 0));
  return submatrix(Q, 0, 0, range(L.cols).filter(isReal).length, Q.cols);
}

/** The sum of the inputs, each less its centre, and of the ellipsoid with these axes. */
export async function poseJoin(
  inputs: MappedInput[],
  axes: Matrix | undefined,
  run: Run,
): Promise<Parameters<Run["solve"]>[0] | undefined> {
  const all: Member[] = [];
  for (const { map, covering } of inputs) {
    const { basis, inverse } = (covering.span ??= await spanOfCovering(covering, run));
    const { operand, center: origin } = covering;
    all.push({ operand, origin, inverse, rows: timesTranspose(basis, map) });
  }
  if (axes)
    all.push({ origin: new Float64Array(axes.rows), inverse: identity(axes.rows), rows: axes });
  const rows = stackRows(all.map((member) => member.rows));
  const mix = await orthonormalMix(rows, run);
  if (mix.rows === 0) return undefined;

  let left = 0;
  const maps = all.map(({ inverse }) => {
    left += inverse.rows;
    return multiply(submatrix(mix, 0, left - inverse.rows, mix.rows, inverse.rows), inverse);
  });
  const origins = all.map((member) => member.origin);
  const frame = timesTranspose(transpose(rows), mix);
  const asInput = ({ operand, origin }: Member, i: number): SetInput => {
    const shift = toArray(origin.map((value) => -value));
    const moved = operand && image(toRows(identity(origin.length)), shift, operand.input);
    return image(toRows(maps[i]), undefined, moved ?? unitBall(origin.length));
  };
  return {
    set: joinedSet(
      all.map(({ operand, origin }, i) => ({ set: operand?.set, map: maps[i], origin })),
    ),
    input: () => sum(...all.map(asInput)),
    posed: { frame, maps, origins },
  };
}

/** Coordinates in which an input set is round. */
async function spanOfCovering(
  { axes, center }: InputCover,
  run: Run,
): Promise<InputCover["span"] & object> {
  const units = columnMaxAbs(axes.matrix).map((size, j) =>
    size > CONSTANT * Math.abs(center[j]) ? size : 0,
  );
  const perUnit = units.map((unit) => unit && 1 / unit);
  const scaled = transpose(scaleColumns(axes.matrix, perUnit));
  const A = joinColumns([scaled, zeros(scaled.rows, Math.max(0, scaled.rows - scaled.cols))]);
  const { left, values } = await run.native("jacobiSvd", { A }, 50 * A.rows * A.data.length);
  const lengths = values.filter((value) => value > CONSTANT * values[0]);
  const directions = submatrix(left, 0, 0, lengths.length, left.cols);
  const shortness = lengths.map((length) => 1 / length);
  return {
    basis: scaleColumns(scaleRows(directions, lengths), units),
    inverse: scaleColumns(scaleRows(directions, shortness), perUnit),
  };
}

export function unitBall(size: number): SetInput {
  return ellipsoid(toRows(identity(size)), new Array<number>(size).fill(0));
}
