// Shadows of sets and ellipsoids on two coordinates, as polygons.

import { createContext } from "../core/context.js";
import type { Ellipsoid } from "../ellipsoid/ellipsoid.js";
import { generatorOf } from "../ellipsoid/generator.js";
import { jacobiSvd, multiply } from "../linalg/lapack.js";
import { dot, at, fromRows, joinColumns, range, row, tabulate, zeros } from "../linalg/matrix.js";
import { extremeMembers } from "../bounds/extremes.js";
import { positionOf } from "../prepare/placing.js";
import { prepare } from "../prepare/problem.js";
import { soleBody } from "../sets/normal-form.js";
import { toNormalForm } from "../sets/read-set.js";
import type { SetInput } from "../sets/types.js";
import { polytopeOutline } from "./polytope-outline.js";
import type { Point } from "./scene.js";

/** Two coordinates. A set in one dimension has no second, and is drawn at height 0. */
export type Axes = [number, number];

const SIDES = 240;
/** Beyond this many coordinates, dense linear programs on the prepared set take longer than its solve. */
const MOST_PREPARED = 100;

const turns = (): number[] => range(SIDES).map((k) => (2 * Math.PI * k) / SIDES);

export function ellipseOutline(ellipsoid: Ellipsoid, axes: Axes): Point[] {
  const generator = generatorOf(ellipsoid);
  const shadow = tabulate(2, generator.cols + 2, (i, j) =>
    axes[i] < generator.rows && j < generator.cols ? at(generator, axes[i], j) : 0,
  );
  const { left, values } = jacobiSvd(shadow);
  const coordinate = (k: number, angle: number): number =>
    (ellipsoid.center[axes[k]] ?? 0) +
    values[0] * at(left, 0, k) * Math.cos(angle) +
    values[1] * at(left, 1, k) * Math.sin(angle);
  return turns().map((angle) => [coordinate(0, angle), coordinate(1, angle)]);
}

/** The hull of each piece that has an interior, and the points of the others. */
export async function setOutline(
  set: SetInput,
  axes: Axes,
): Promise<{ regions: Point[][]; points: Point[] }> {
  const normal = toNormalForm(set);
  const body = soleBody(normal);
  const isLarge = body && body.balls.length === 0 && body.dimension > MOST_PREPARED;
  const corners = isLarge && (await polytopeOutline(body, axes));
  if (corners) return { regions: [corners], points: [] };

  const context = createContext();
  const problem = await prepare(normal, context, { seeksRedundant: false });
  const { origin, basis } = problem.frame;
  const view = tabulate(2, basis.cols, (i, j) =>
    axes[i] < basis.rows ? at(basis, axes[i], j) : 0,
  );
  const shift = axes.map((k) => origin[k] ?? 0);
  const onPage = (x: Float64Array): Point =>
    [0, 1].map((k) => shift[k] + dot(row(view, k), x)) as [number, number];
  // Directions that are evenly spread where the shadow is round, so that a thin one keeps its corners.
  const { values, right } = jacobiSvd(joinColumns([view, zeros(2, 2)]));
  const plane = tabulate(2, basis.cols, (i, j) => (values[i] > 0 ? at(right, i, j) : 0));
  const directions = multiply(
    fromRows(turns().map((angle) => [Math.cos(angle), Math.sin(angle)])),
    plane,
  );

  const outline: { regions: Point[][]; points: Point[] } = { regions: [], points: [] };
  for (const [p, { linear, offsets }] of problem.pieces.entries()) {
    if (linear.cols === 0) {
      for (let k = 0; k < offsets.rows; k++) outline.points.push(onPage(row(offsets, k)));
      continue;
    }
    const members = await extremeMembers(problem, p, directions, context);
    outline.regions.push(members.map((member) => onPage(positionOf(problem, member))));
  }
  return outline;
}
