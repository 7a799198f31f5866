// Judges an answer in exact fractions, by the points of its set and with no use of its certificate.

import * as q from "./rational.js";
import type { Q } from "./rational.js";

function* subsets(count: number, size: number, first = 0): Generator<number[]> {
  if (size === 0) return yield [];
  for (let j = first; j < count; j++) {
    for (const rest of subsets(count, size - 1, j + 1)) yield [j, ...rest];
  }
}

/** The equalities must be independent. */
function verticesOf({ S, t, equalities = { S: [], t: [] } }): Q[][] {
  const [rows, bounds] = [q.matrix(S), q.vector(t)];
  const [fixed, values] = [q.matrix(equalities.S), q.vector(equalities.t)];
  const corners = [...subsets(S.length, S[0].length - fixed.length)].map((chosen) =>
    q.solve(
      [...fixed, ...chosen.map((j) => rows[j])],
      [...values, ...chosen.map((j) => bounds[j])],
    ),
  );
  return corners.filter((x) => x && rows.every((row, j) => q.atMost(q.dot(row, x), bounds[j])));
}

/** A point of the unit sphere near this direction, by projection from the pole at −e₀. */
export function onSphere(direction: number[]): Q[] {
  const length = Math.hypot(...direction);
  const sign = q.exact(direction[0] < 0 ? -1 : 1);
  const plane = q.vector(direction.slice(1).map((x) => x / (length + Math.abs(direction[0]))));
  const square = q.dot(plane, plane);
  const point = [q.times(sign, q.minus(q.ONE, square)), ...plane.map((x) => q.plus(x, x))];
  return point.map((x) => q.over(x, q.plus(q.ONE, square)));
}

const sums = (left: Q[][], right: Q[][]) => left.flatMap((x) => right.map((y) => q.sum(x, y)));

/** All its vertices. A curved set brings its own `samples`. */
export function pointsOf(set, samples = new Map()): Q[][] {
  const of = (member) => pointsOf(member, samples);
  if (samples.has(set)) return samples.get(set);
  switch (set.type) {
    case "points":
      return q.matrix(set.points);
    case "zonotope":
      return set.generators
        .map((g) => q.matrix([g, g.map((x) => -x)]))
        .reduce(sums, q.matrix([set.center]));
    case "union":
      return set.sets.flatMap(of);
    case "sum":
      return set.sets.map(of).reduce(sums);
    case "image":
      return of(set.set).map((x) => q.sum(q.apply(q.matrix(set.C), x), q.vector(set.d)));
    default:
      return verticesOf(set);
  }
}

/** The first false claim about these points, or nothing. */
export function falseClaim(ellipsoid, points: Q[][], thickness = ellipsoid.thickness) {
  const center = q.vector(ellipsoid.center);
  const offsets = points.map((x) => q.difference(x, center));
  if (!ellipsoid.A) return falseFlatClaim(ellipsoid, offsets, q.vector(thickness));
  const [A, b, shape] = [q.matrix(ellipsoid.A), q.vector(ellipsoid.b), q.matrix(ellipsoid.shape)];
  const isInside = (y: Q[]) => q.atMost(q.dot(y, y), q.ONE);
  if (!points.every((x) => isInside(q.sum(q.apply(A, x), b)))) return "A and b miss a point";
  if (!q.definiteDeterminant(shape)) return "shape is not definite";
  if (!offsets.every((x) => q.atMost(q.dot(x, q.solve(shape, x)), q.ONE)))
    return "shape misses a point";
}

function falseFlatClaim({ axes, dimension }, offsets: Q[][], thickness: Q[]) {
  const rows = q.matrix(axes);
  const columns = q.turned(rows, dimension);
  const weighted = rows.map((row) =>
    row.map((a, k) =>
      thickness[k][0] === 0n ? q.ZERO : q.over(a, q.times(thickness[k], thickness[k])),
    ),
  );
  const gram = weighted.map((row) => q.apply(rows, row));
  for (const x of offsets) {
    // The nearest point of the hull in units of the thickness, drawn in if it is outside the ball.
    let u = q.solve(gram, q.apply(weighted, x));
    if (!u) return "the axes are dependent";
    const square = q.dot(u, u);
    if (!q.atMost(square, q.ONE)) u = u.map((a) => q.over(q.plus(a, a), q.plus(q.ONE, square)));
    const rest = q.difference(x, q.apply(columns, u));
    if (!rest.every((a, k) => q.atMost(q.size(a), thickness[k]))) return "the axes miss a point";
  }
}

export function logRadiusOf({ A, axes, rank }): number {
  if (A) return -q.logOf(q.definiteDeterminant(q.matrix(A))) / rank;
  const rows = q.matrix(axes);
  return q.logOf(q.definiteDeterminant(rows.map((row) => q.apply(rows, row)))) / (2 * rank);
}

/** Over ‖Ax + b‖ ≤ 1, sᵀx reaches ‖A⁻¹s‖ − bᵀA⁻¹s. */
export function liesInside({ A, b }, { S, t }): boolean {
  return q.matrix(S).every((row, j) => {
    const reach = q.solve(q.matrix(A), row);
    const room = q.plus(q.exact(t[j]), q.dot(q.vector(b), reach));
    return q.atMost(q.ZERO, room) && q.atMost(q.dot(reach, reach), q.times(room, room));
  });
}
