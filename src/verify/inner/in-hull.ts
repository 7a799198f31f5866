// The unit ball lies in the hull of points uᵢ exactly when their polar {y : uᵢ·y ≤ 1} lies in the
// unit ball, and that is decided at the polar's vertices.

import { readList, readVector } from "../../core/input/values.js";
import { readInteger } from "../../core/input/fields.js";
import type { PackedEllipsoid } from "../../ellipsoid/packed.js";
import {
  appendColumn,
  asColumn,
  asRow,
  at,
  fromRows,
  identity,
  type Matrix,
  range,
  row,
  scale,
  transpose,
} from "../../linalg/matrix.js";
import type { NormalSet, Summand } from "../../sets/normal-form.js";
import type { Checker } from "../checker.js";
import { FlatAnswer } from "../flat/answer.js";
import { thicknessLimits } from "../flat/limits.js";
import { DOUBLE_DOUBLES as math } from "../floating-point.js";
import { errorBounds, type Interval, roundUp } from "../interval.js";
import { demand, Shortfall } from "../refusal.js";
import { reachOfPolytope } from "../vertices/polytope.js";

const PLACE = "certificate.corners";

/** Returns a flat ellipsoid's thickness. */
export async function checkInHull(
  set: NormalSet,
  ellipsoid: PackedEllipsoid,
  value: unknown,
  checker: Checker,
): Promise<Float64Array | undefined> {
  const corners = Array.from(readList(value, PLACE, "corners"));
  demand(corners.length > 0, `${PLACE} is empty.`);
  const ones = asRow(new Float64Array(corners.length).fill(1));
  const positions = set.pieces[0]
    .map((summand, k) =>
      summand.maps.reduce<Interval>((x, C) => math.multiply(C, x), pointsOf(summand, k, corners)),
    )
    .reduce((total, x) => math.add(total, x, 1));
  const { inBall, thickness } = seenFrom(ellipsoid, set, positions, ones);
  const { rank } = ellipsoid;
  if (rank === 0) return thickness;
  const slacks = math.transpose(
    math.stack([math.multiply(scale(identity(rank), -1), inBall), ones]),
  );
  const reach = await reachOfPolytope(
    slacks,
    appendColumn(identity(rank), new Float64Array(rank)),
    checker,
  );
  if (!(reach <= 1))
    throw new Shortfall("The ellipsoid crosses a facet of the corners' hull.", reach);
  return thickness;
}

/** What each corner takes from summand k, as columns. */
function pointsOf({ atom }: Summand, k: number, corners: unknown[]): Matrix {
  const points = corners.map((corner, i) => {
    const [place, choice] = [
      `${PLACE}[${i}][${k}]`,
      readList(corner, `${PLACE}[${i}]`, "choices")[k],
    ];
    if (atom.kind === "cloud") {
      const index = readInteger(choice, place, 0);
      demand(index < atom.points.rows, `${place} is not the number of a point.`);
      return row(atom.points, index);
    }
    const point = readVector(choice, place, atom.dimension);
    demand(
      atom.cube && point.every((u) => Math.abs(u) <= 1),
      `${place} is not a point of a zonotope's cube.`,
    );
    return point;
  });
  return transpose(fromRows(points));
}

/**
 * The corners where the ellipsoid is the unit ball. For a flat one each is center + axesᵀuᵢ + δᵢ, so
 * a mean of the uᵢ is within the largest δ of the same mean of the corners.
 */
function seenFrom(
  { A, b, center, axes }: PackedEllipsoid,
  set: NormalSet,
  positions: Interval,
  ones: Matrix,
): { inBall: Interval; thickness?: Float64Array } {
  if (!axes) return { inBall: math.multiply(appendColumn(A!, b!), math.stack([positions, ones])) };
  const answer = new FlatAnswer(center, axes, thicknessLimits(set, center, axes));
  const { U, remainder } = answer.split(
    math,
    math.add(positions, math.multiply(asColumn(center), ones), -1),
  );
  const errors = errorBounds(remainder);
  const thickness = center.map((_, k) =>
    roundUp(
      range(ones.cols).reduce(
        (most, i) => Math.max(most, Math.abs(at(remainder, k, i)) + at(errors, k, i)),
        0,
      ),
    ),
  );
  return { inBall: U, thickness };
}
