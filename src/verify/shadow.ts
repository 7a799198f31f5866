// A piece's shadow is its image w = axes·v in a few dimensions. Any nonnegative sum of its slacks
// is nonnegative, and one that depends on w alone is a halfspace around the shadow. The ellipsoid
// must hold the vertices of those halfspaces.

import { type Fields, readObject } from "../core/input/fields.js";
import { readMatrix } from "../core/input/matrices.js";
import { readList, readVector } from "../core/input/values.js";
import { timesTranspose } from "../linalg/lapack.js";
import {
  appendColumn,
  at,
  identity,
  type Matrix,
  range,
  scale,
  tabulate,
} from "../linalg/matrix.js";
import { type Mixture, weightedRows, type Sized } from "./arithmetic.js";
import type { Checker } from "./checker.js";
import { DOUBLE_DOUBLES, DOUBLES } from "./floating-point.js";
import {
  columnsOf,
  errorBounds,
  type Interval,
  lastColumn,
  normBound,
  roundUp,
  rowNormBounds,
} from "./interval.js";
import { demand, Shortfall } from "./refusal.js";
import type { System } from "./system.js";
import { reachOfPolytope } from "./vertices/polytope.js";
import { accurateMap, slacksOf } from "./vertices/vertices.js";

/** Checks that ‖seen·z‖ ≤ 1 on the piece. */
export async function checkShadow<M extends Sized>(
  system: System<M>,
  seen: M,
  proof: Fields,
  place: string,
  checker: Checker,
): Promise<void> {
  const map = accurateMap(system, seen);
  const axes = readMatrix(proof.axes, `${place}.axes`, { cols: system.size - 1 });
  const { rows, mixture } = readHalfspaces(
    proof.halfspaces,
    `${place}.halfspaces`,
    system.rowCount,
  );
  const size = roundUp(
    Math.hypot(...system.bodies.map((framed) => sizeOfBody(slacksOf(framed)))),
    system.bodies.length + 4,
  );
  await checker.breathe();

  const sums = DOUBLE_DOUBLES.mix(system.math.enclose(system.slacks(rows)), mixture);
  const halfspaces = overShadow(sums, axes, size);
  const reach = await reachOfPolytope(halfspaces, overShadow(map, axes, size), checker);
  if (!(reach <= 1)) throw new Shortfall(`A corner of ${place} lies outside the ellipsoid.`, reach);
}

function readHalfspaces(
  value: unknown,
  place: string,
  rowCount: number,
): { rows: number[]; mixture: Mixture } {
  const halfspaces = Array.from(readList(value, place, "halfspaces"), (entry, h) => {
    const fields = readObject(entry, `${place}[${h}]`);
    const own = Array.from(readVector(fields.rows, `${place}[${h}].rows`));
    const weights = Array.from(readVector(fields.weights, `${place}[${h}].weights`, own.length));
    demand(
      own.every((j) => Number.isInteger(j) && j >= 0 && j < rowCount),
      `${place}[${h}] names a row that the set does not have.`,
    );
    demand(
      weights.every((weight) => weight >= 0),
      `${place}[${h}] has a negative weight.`,
    );
    return { own, weights };
  });
  const used = halfspaces.flatMap(({ own }) => own);
  const rows = [...new Set(used)].sort((a, b) => a - b);
  const placeOf = new Map(rows.map((j, k) => [j, k]));
  const mixture = {
    rows: halfspaces.length,
    targets: Int32Array.from(halfspaces.flatMap(({ own }, h) => own.map(() => h))),
    sources: Int32Array.from(used, (j) => placeOf.get(j)!),
    weights: Float64Array.from(halfspaces.flatMap(({ weights }) => weights)),
  };
  return { rows, mixture };
}

/**
 * The same functions of [v; 1] as functions of [w; 1], where ‖v‖ ≤ size. For any X, the linear part
 * is X·axes + E, and E·v goes into the radius of the constant.
 */
function overShadow(functions: Interval, axes: Matrix, size: number): Interval {
  const [linear, constant] = [columnsOf(functions, 0, axes.cols), lastColumn(functions)];
  const X = timesTranspose(DOUBLES.approximate(linear), axes);
  const rest = rowNormBounds(DOUBLE_DOUBLES.add(linear, DOUBLE_DOUBLES.multiply(X, axes), -1));
  const own = errorBounds(constant).data;
  const radius = tabulate(X.rows, X.cols + 1, (i, k) =>
    k < X.cols ? 0 : roundUp(own[i] + rest[i] * size, 2),
  );
  return { ...appendColumn(X, constant.data), radius: radius.data };
}

/**
 * At least ‖v‖ on a body whose frame is centred and whitened. Scale its slacks to σ = c + N v ≥ 0
 * with c about 1, and let Σ σⱼ = s + g·v. If NᵀN exceeds I/4, then
 * ‖v‖/2 ≤ ‖σ − c‖ ≤ Σ σⱼ + ‖c‖ ≤ s + ‖g‖‖v‖ + ‖c‖, and at the analytic centre g is nearly zero.
 */
function sizeOfBody(slacks: Interval): number {
  const K = slacks.cols - 1;
  if (K === 0) return 0;
  const rows = range(slacks.rows).filter((j) => at(slacks, j, K) > 0);
  const scaled = weightedRows(
    DOUBLES,
    slacks,
    rows,
    rows.map((j) => 1 / at(slacks, j, K)),
  );
  const total = DOUBLES.multiply(
    tabulate(1, rows.length, () => 1),
    scaled,
  );
  const N = columnsOf(scaled, 0, K);
  const room = 0.5 - normBound(columnsOf(total, 0, K));
  demand(
    room > 0 && DOUBLES.exceeds(DOUBLES.inner(N, N), scale(identity(K), 0.25)),
    "A shadow's body is not centred and round in its frame.",
  );
  return roundUp((normBound(lastColumn(total)) + normBound(lastColumn(scaled))) / room, 3);
}
