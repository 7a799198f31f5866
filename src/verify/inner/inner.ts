// Proves that ‖Ax + b‖ ≤ 1, or {center + axesᵀu}, lies inside the set.

import { cholesky, multiply, solveCholesky, transposeTimes } from "../../linalg/lapack.js";
import {
  addVectors,
  appendColumn,
  apply,
  asColumn,
  column,
  identity,
  lift,
  type Matrix,
  row,
  scale,
  submatrix,
  transpose,
} from "../../linalg/matrix.js";
import { magnitudesThrough } from "../../sets/magnitude.js";
import {
  bodiesOf,
  type Body,
  type NormalSet,
  offsetCount,
  soleBody,
} from "../../sets/normal-form.js";
import type { Arithmetic, Sized } from "../arithmetic.js";
import type { Containment } from "../containment.js";
import { roughInverse } from "../ellipsoid.js";
import { FlatAnswer } from "../flat/answer.js";
import { inscribedSpill, thicknessLimits } from "../flat/limits.js";
import { positionIn } from "../frames.js";
import { normBound, roundUp } from "../interval.js";
import { demand, demandProven } from "../refusal.js";
import { checkInBody, constantRow, type Leeway, type Swept } from "./in-body.js";

/** A guess at the ellipsoid's generator is refined until its error is below this. */
const SMALL_DEFECT = 1e-11;
const MOST_REFINEMENTS = 3;

/** Returns a flat ellipsoid's thickness. */
export async function checkInner(task: Containment): Promise<Float64Array | undefined> {
  const { set, ellipsoid, certificate, checker } = task;
  const sole = soleBody(set);
  if (sole) return checkInSoleBody(sole, task);
  const [piece, ...others] = set.pieces;
  demand(others.length === 0, "An inscribed ellipsoid cannot be checked against a union.");
  if (certificate.corners !== undefined) {
    return (await import("./in-hull.js")).checkInHull(set, ellipsoid, certificate.corners, checker);
  }
  demand(
    bodiesOf(piece).length <= 1 && offsetCount(piece) === 1,
    "An ellipsoid inscribed in points or a sum needs certificate.corners.",
  );
  return checkInImage(task);
}

function workOf({ inequalities, equalities, dimension }: Body, rank: number): number {
  return (inequalities.t.length + equalities.t.length + dimension) * dimension * (rank + 1);
}

function checkInSoleBody(
  body: Body,
  { ellipsoid, frames, checker }: Containment,
): Promise<Float64Array | undefined> {
  const { A, b, center, axes, rank } = ellipsoid;
  return checker.escalate(workOf(body, rank), (math) => {
    if (axes) {
      const map = math.of(appendColumn(transpose(axes), center));
      return checkInFlatBody(
        math,
        body,
        { map, reach: 1 },
        inscribedSpill(ellipsoid, frames.given),
      );
    }
    const guess = math.of(appendColumn(roughInverse(A!), center));
    const swept = refined(math, guess, (X) => lifted(math, appendColumn(A!, b!), X));
    checkInBody(math, body, swept);
    return undefined;
  });
}

/** The body's points that the ellipsoid comes from are found in the body's frame. */
async function checkInImage(task: Containment): Promise<Float64Array | undefined> {
  const {
    set,
    checker,
    ellipsoid: { A, b, center, axes, rank },
  } = task;
  const frames = await task.frames.all();
  const [body, frame] = [...frames][0] ?? [];
  demand((frame?.rank ?? 0) === rank, "The set's map is not one to one on the ellipsoid.");
  return checker.escalate(body ? workOf(body, rank) : 0, <M extends Sized>(math: Arithmetic<M>) => {
    const inFrame = frame && math.of(positionIn(frame));
    const checkPreimage = (swept: Swept<M>): Float64Array => {
      if (frame.flat) return checkInFlatBody(math, body, swept);
      checkInBody(math, body, swept);
      return new Float64Array(body.dimension);
    };
    if (!axes) {
      const seen = (X: M): M => lifted(math, appendColumn(A!, b!), imageOf(math, set, rank, X));
      const guess = math.multiply(inFrame, math.of(inverseOf(math.approximate(seen(inFrame)))));
      checkPreimage(refined(math, guess, seen));
      return undefined;
    }
    const answer = new FlatAnswer(center, axes, thicknessLimits(set, center, axes, frames));
    const wanted = math.of(appendColumn(transpose(axes), center));
    const middle = math.multiply(math.of(asColumn(center)), math.of(constantRow(rank + 1)));
    const { U } = answer.split(math, math.add(imageOf(math, set, rank, inFrame), middle, -1));
    const map = inFrame && math.multiply(inFrame, math.of(inverseOf(U)));
    answer.coverPart(math.enclose(math.add(imageOf(math, set, rank, map), wanted, -1)), 1);
    if (!map) return answer.thickness;
    const { maps } = set.pieces[0].find(({ atom }) => atom === body)!;
    const carried = magnitudesThrough(maps, checkPreimage({ map, reach: 1 }));
    return addVectors(answer.thickness, carried).map((distance) =>
      roundUp(distance, body.dimension * (maps.length + 1)),
    );
  });
}

function checkInFlatBody<M extends Sized>(
  math: Arithmetic<M>,
  body: Body,
  swept: Swept<M>,
  spill = 0,
): Float64Array {
  const leeway = leewayOf(body, math.approximate(swept.map), spill);
  const share = checkInBody(math, body, swept, leeway);
  return leeway.sizes.map((size) => share * size);
}

/** The rounding of the centre may shift a row, but only that of the axes can tilt it. */
function leewayOf(body: Body, map: Matrix, spill: number): Leeway {
  const set = { dimension: body.dimension, pieces: [[{ atom: body, maps: [] }]] };
  const [center, axes] = [
    column(map, map.cols - 1),
    transpose(submatrix(map, 0, 0, map.rows, map.cols - 1)),
  ];
  const limitsAround = (middle: Float64Array): Float64Array =>
    thicknessLimits(set, middle, axes).map((limit) => Math.max(limit, spill));
  return { tilt: limitsAround(new Float64Array(center.length)), sizes: limitsAround(center) };
}

/** map·[X; 0 1] */
function lifted<M extends Sized>(math: Arithmetic<M>, map: Matrix, X: M): M {
  return math.multiply(math.of(map), math.stack([X, math.of(constantRow(X.cols))]));
}

/** The set's point as a function of [w; 1], when X is its body's. */
function imageOf<M extends Sized>(
  math: Arithmetic<M>,
  { pieces }: NormalSet,
  rank: number,
  X?: M,
): M {
  return pieces[0]
    .map(({ atom, maps }) => {
      const own =
        atom.kind === "body"
          ? X!
          : math.multiply(math.of(asColumn(row(atom.points, 0))), math.of(constantRow(rank + 1)));
      return maps.reduce((x, C) => math.multiply(math.of(C), x), own);
    })
    .reduce((total, x) => math.add(total, x, 1));
}

/** Roughly the inverse of a well-conditioned affine map, lifted. */
function inverseOf(map: Matrix): Matrix {
  const rank = map.rows;
  if (rank === 0) return identity(1);
  const linear = submatrix(map, 0, 0, rank, rank);
  const root = map.data.every(Number.isFinite) && cholesky(transposeTimes(linear));
  demand(root, "The set's map is not one to one on the ellipsoid.");
  const inverse = solveCholesky(root, transpose(linear));
  const both = lift(inverse, apply(scale(inverse, -1), column(map, rank)));
  // One Newton step restores the digits that the normal equations lose.
  const product = multiply(lift(linear, column(map, rank)), both);
  return multiply(both, {
    ...product,
    data: addVectors(scale(identity(rank + 1), 2).data, product.data, -1),
  });
}

/**
 * `seen` takes a map X to the ball's coordinates y = (I + D)w + e. If ‖D‖ < 1, every ‖y‖ ≤ 1 comes
 * from a w with ‖w‖ ≤ (1 + ‖e‖)/(1 − ‖D‖). Newton's steps on X make D and e small.
 */
function refined<M extends Sized>(math: Arithmetic<M>, guess: M, seen: (X: M) => M): Swept<M> {
  const rank = guess.cols - 1;
  const wanted = math.of(appendColumn(identity(rank), new Float64Array(rank)));
  for (let [map, step] = [guess, 0]; ; step++) {
    const defect = math.add(seen(map), wanted, -1);
    const rounded = math.approximate(defect);
    const size = normBound(math.enclose(defect));
    if (step === MOST_REFINEMENTS || !(normBound(rounded) > Math.max(SMALL_DEFECT, size / 2))) {
      demandProven(size < 0.5, "ellipsoid.A is too nearly singular.");
      return { map, reach: roundUp((1 + size) / (1 - size), 3) };
    }
    const correction = math.stack([math.of(rounded), math.of(scale(constantRow(rank + 1), 0))]);
    map = math.add(map, math.multiply(map, correction), -1);
  }
}
