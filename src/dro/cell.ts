// A cell with its ellipsoid, in coordinates z = [u; 1] that put it inside ‖u‖ ≤ 1.

import { type Cone, coneOf } from "../forms/cone.js";
import { type Context, secondsLeft, timeoutError } from "../core/context.js";
import { Ellipsoid } from "../ellipsoid/ellipsoid.js";
import { fromGenerator, solveForm } from "../ellipsoid/generator.js";
import type { EllipsoidData } from "../ellipsoid/packed.js";
import { solveWithinLimit } from "../api/within-limit.js";
import { invalidInput, LoewnerError } from "../core/errors.js";
import {
  cholesky,
  transposeTimes,
  multiply,
  multiplyAccurately,
  timesTranspose,
  solveCholesky,
  symmetricEigen,
} from "../linalg/lapack.js";
import {
  addVectors,
  apply,
  identity,
  largest,
  lift,
  type Matrix,
  rowNorms,
  scale,
  scaleRows,
  selectRows,
  stackRows,
  toArray,
  toRows,
  transpose,
  zeros,
} from "../linalg/matrix.js";
import { RowSpace } from "../linalg/row-space.js";
import { proveBall } from "../methods/sprocedure/prove-ball.js";
import type { FrameBall } from "../forms/region.js";
import { ballInFrame, type Frame } from "../prepare/frame.js";
import { type PreparedBody } from "../prepare/body.js";
import type { Body } from "../sets/normal-form.js";
import { stackSystems } from "../sets/read-body.js";
import type { DroPlan } from "./options.js";
import { bodyOf, type VoronoiCell, setOf } from "./partition.js";
import { fromFrame, inverseOf, type PreparedSupport } from "./support.js";
import type { DroCell } from "./types.js";

export interface CoveredCell {
  /** The cell's own rows and balls, on `scaling`·z. */
  cone: Cone;
  /** The same with the ellipsoid as one more ball. */
  covered: Cone;
  scaling: Matrix;
  /** [w; 1] = toSupport·z and z = fromSupport·[w; 1]. */
  toSupport: Matrix;
  fromSupport: Matrix;
  summary: Omit<DroCell, "ellipsoid"> & { ellipsoid: EllipsoidData };
}

/** The objective feels an ellipsoid's shape, which is only as good as the root of its radius' gap. */
const ELLIPSOID_TOLERANCE = 1e-9;
/** A direction nearer than this to the span of the others would make a badly conditioned axis. */
const LEAST_INDEPENDENCE = 0.3;

/** `slopes` are the directions in w along which some coefficient of y varies. */
export async function coverCell(
  voronoi: VoronoiCell,
  support: PreparedSupport,
  slopes: Matrix,
  plan: DroPlan,
  context: Context,
): Promise<CoveredCell> {
  const { body } = voronoi;
  const inequalities = stackSystems([support.source.inequalities, voronoi.cuts]);
  const shown = {
    constructor: toArray(voronoi.point),
    set: setOf({ ...support.source, inequalities }),
  };
  const cone = coneOf([body]);
  if (cone.size === 1) {
    const K = support.origin.length;
    const ellipsoid = Ellipsoid.fromJSON({
      center: support.origin,
      shape: toRows(zeros(K, K)),
    }).toJSON();
    const [scaling, summary] = [identity(1), { ...shown, ellipsoid }];
    return { cone, covered: cone, scaling, toSupport: scaling, fromSupport: scaling, summary };
  }
  const frame = {
    origin: fromFrame(support, body.origin),
    basis: multiplyAccurately(support.basis, body.basis),
  };
  const own = await encloseCell(body, plan, context);
  const given = plan.ellipsoids?.[voronoi.index];
  const chosen = given ? await proveGiven(given, frame, body, plan, context) : own;
  const ball = inflated(chosen, plan.inflate);

  const unit = solveForm(own.Q, own.q);
  const turn = alignedAxes(multiplyAccurately(slopes, multiply(body.basis, unit.generator)));
  // The generator inverts Q only up to a rotation.
  const toUnit = transposeTimes(multiply(own.Q, unit.generator), own.Q);
  const scaling = lift(multiply(unit.generator, turn.inverse), unit.center);
  const inverse = multiply(multiply(turn.axes, toUnit), inverseOf(body));
  const shift = apply(inverse, fromFrame(body, unit.center)).map((value) => -value);
  const { center, generator } = solveForm(ball.Q, ball.q);
  const ellipsoid = fromGenerator(
    fromFrame(frame, center),
    multiplyAccurately(frame.basis, generator),
  );
  return {
    cone,
    covered: coneOf([{ rows: body.rows, balls: [...body.balls, ball] }]),
    scaling,
    toSupport: multiply(lift(body.basis, body.origin), scaling),
    fromSupport: lift(inverse, shift),
    summary: { ...shown, ellipsoid },
  };
}

/**
 * Coordinates of which as many as possible are slopes. A row of the rule then enters two rows of a
 * quadratic form in place of all, and the SDP is sparse. The axes lengthen no vector.
 */
function alignedAxes(slopes: Matrix): { axes: Matrix; inverse: Matrix } {
  if (slopes.rows === 0) return { axes: identity(slopes.cols), inverse: identity(slopes.cols) };
  const directions = scaleRows(
    slopes,
    rowNorms(slopes).map((length) => 1 / length),
  );
  const { pivots, outside } = new RowSpace(directions, LEAST_INDEPENDENCE);
  const chosen = stackRows([selectRows(directions, pivots), outside]);
  const axes = scale(chosen, largest(symmetricEigen(timesTranspose(chosen)).values) ** -0.5);
  return { axes, inverse: transpose(solveCholesky(cholesky(timesTranspose(axes))!, axes)) };
}

async function encloseCell(
  body: PreparedBody,
  { solver, mosek, formulation }: DroPlan,
  context: Context,
): Promise<FrameBall> {
  if (secondsLeft(context) <= 0) throw timeoutError(context);
  const set = { dimension: body.rows.cols, pieces: [[{ atom: bodyOf(body), maps: [] }]] };
  const settings = { solver, mosek, formulation, tolerance: ELLIPSOID_TOLERANCE };
  const plan = { ...settings, method: "copositive" as const, lowerBound: false };
  const { ellipsoid } = await solveWithinLimit({ set, plan }, context);
  if (ellipsoid.A && ellipsoid.b) return { Q: ellipsoid.A, q: ellipsoid.b };
  throw new LoewnerError("SOLVER_FAILED", "A cell is too thin for an ellipsoid around it.");
}

/** The caller's ellipsoid in the cell's frame, once it is proven to hold the cell. */
async function proveGiven(
  { place, dimension, balls }: Body,
  frame: Frame,
  body: PreparedBody,
  plan: DroPlan,
  context: Context,
): Promise<FrameBall> {
  if (dimension !== frame.origin.length) {
    throw invalidInput(
      `${place} has ${dimension} coordinates, but the support has ${frame.origin.length}.`,
    );
  }
  if (balls.length === 0 || balls[0].Q.rows < frame.basis.cols) {
    throw invalidInput(`${place} is flat or a cylinder, so it is no ellipsoid around its cell.`);
  }
  const names = { ball: place, body: "its cell" };
  return (await proveBall(body, ballInFrame(balls[0], frame), plan, context, names)).ball;
}

/** About its centre. The part of q that Q cannot reach only narrows the radius. */
function inflated({ Q, q }: FrameBall, factor: number): FrameBall {
  const pull = apply(Q, solveForm(Q, q).center);
  const rest = addVectors(q, pull);
  return { Q: scale(Q, 1 / factor), q: addVectors(rest, pull, -1 / factor) };
}
