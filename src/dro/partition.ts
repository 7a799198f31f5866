// The Voronoi cells of the constructors, within the support.

import { type Context, secondsLeft, throwIfAborted, timeoutError } from "../core/context.js";
import { invalidInput, LoewnerError } from "../core/errors.js";
import { requireMemory } from "../core/limits.js";
import { applyAffine, multiplyAccurately } from "../linalg/lapack.js";
import {
  addVectors,
  apply,
  applyTransposed,
  dot,
  fromRows,
  norm,
  range,
  row,
  scale,
  toArray,
  toRows,
  zeros,
} from "../linalg/matrix.js";
import { type PreparedBody, prepareBody } from "../prepare/body.js";
import { createRandom } from "../core/random.js";
import type { Body, Rows } from "../sets/normal-form.js";
import { stackSystems } from "../sets/read-body.js";
import type { EllipsoidSet, PolytopeSet } from "../sets/types.js";
import { FLAT } from "../core/tolerances.js";
import type { DroPlan } from "./options.js";
import type { CheckedProblem } from "./read-problem.js";
import { randomPoint, type PreparedSupport } from "./support.js";
import type { DroCell } from "./types.js";
import { dense } from "../linalg/sparse.js";

interface Site {
  /** Its place among the constructors as given. */
  index: number;
  point: Float64Array;
}

export interface VoronoiCell extends Site {
  /** The rows on ξ that cut it from the support. */
  cuts: Rows;
  /** A full-dimensional body in the support's frame. */
  body: PreparedBody;
}

const DEFAULT_CELLS = 4;

export function countCells(
  { constructors }: CheckedProblem,
  { rule, cells, ellipsoids }: DroPlan,
): number {
  const given = constructors?.rows ?? cells ?? ellipsoids?.length ?? DEFAULT_CELLS;
  return rule === "ldr" ? 1 : Math.max(1, given);
}

export function chooseConstructors(
  problem: CheckedProblem,
  support: PreparedSupport,
  plan: DroPlan,
  warnings: string[],
): Float64Array[] {
  const [{ constructors }, { rule, cells, seed, ellipsoids }] = [problem, plan];
  const count = countCells(problem, plan);
  if (ellipsoids && ellipsoids.length !== count) {
    throw invalidInput(
      `ellipsoids has ${ellipsoids.length} entries, but needs ${count}: one a cell.`,
    );
  }
  if (rule === "ldr") return [support.origin];
  // Every cell has a row for every other, and the SDP at least one variable for each.
  const bytes = 64 * count ** 2 * (support.origin.length + 1);
  requireMemory(bytes, `A partition into ${count} cells`, "Use fewer.");
  if (!constructors) {
    const random = createRandom(seed);
    return range(count).map(() => randomPoint(support, random));
  }
  if (cells !== undefined && cells !== count) {
    warnings.push(`cells is ignored, because the problem has ${count} constructors of its own.`);
  }
  return range(count).map((j) => row(constructors, j));
}

/** Closed cells with an interior cover the support, so the others are left out. */
export async function partition(
  support: PreparedSupport,
  points: Float64Array[],
  context: Context,
  warnings: string[],
): Promise<VoronoiCell[]> {
  const leaveOut = ({ index }: Site, reason: string): void => {
    warnings.push(`constructors[${index}] is left out: ${reason}.`);
  };
  let sites: Site[] = [];
  points.forEach((point, index) => {
    const twin = sites.find((site) => areTwins(support, site.point, point));
    if (twin) leaveOut({ index, point }, `it repeats constructors[${twin.index}] on the support`);
    else sites.push({ index, point });
  });
  if (support.basis.cols === 0) return [wholePoint(support, sites, leaveOut)];
  for (;;) {
    const cells: VoronoiCell[] = [];
    const before = sites;
    for (const site of before) {
      throwIfAborted(context);
      if (secondsLeft(context) <= 0) throw timeoutError(context);
      const cuts = bisectors(site, sites);
      const body = await solidCell(support, cuts, context);
      if (body) cells.push({ ...site, cuts, body });
      else {
        leaveOut(site, "its cell is empty or flat");
        sites = sites.filter((other) => other !== site);
      }
    }
    // A sliver that was left out goes to its neighbours, so they are cut again.
    if (sites === before) return cells;
  }
}

function wholePoint(
  support: PreparedSupport,
  [first, ...others]: Site[],
  leaveOut: (site: Site, reason: string) => void,
): VoronoiCell {
  for (const site of others) leaveOut(site, "the support is a single point");
  const nothing = new Float64Array(0);
  const body = { ...support, origin: nothing, basis: zeros(0, 0), rows: zeros(0, 0), balls: [] };
  return { ...first, cuts: bisectors(first, []), body };
}

/** Equally far from every point of the support, as equal points are, or mirror images in a flat one. */
function areTwins(
  { origin, basis, widths }: PreparedSupport,
  a: Float64Array,
  b: Float64Array,
): boolean {
  const normal = addVectors(b, a, -1);
  const side = dot(
    normal,
    origin.map((value, k) => value - (a[k] + b[k]) / 2),
  );
  const sizes = origin.map(
    (value, k) => Math.abs(value) + widths[k] + Math.abs(a[k]) + Math.abs(b[k]),
  );
  const noise = FLAT * dot(normal.map(Math.abs), sizes);
  return Math.abs(side) + norm(applyTransposed(basis, normal)) <= noise;
}

function bisectors({ index, point }: Site, sites: Site[]): Rows {
  const others = sites.filter((site) => site.index !== index).map((site) => site.point);
  const normals = others.map((other) => addVectors(other, point, -1));
  const t = Float64Array.from(others, (other, i) => dot(normals[i], addVectors(other, point)) / 2);
  return { S: fromRows(normals, point.length), t };
}

async function solidCell(
  support: PreparedSupport,
  { S, t }: Rows,
  context: Context,
): Promise<PreparedBody | undefined> {
  const rank = support.basis.cols;
  const cuts: Rows[] = [];
  if (S.rows > 0) {
    const slacks = applyAffine(scale(dense(S), -1), support.origin, t);
    cuts.push({ S: multiplyAccurately(dense(S), support.basis), t: slacks });
  }
  try {
    const body = await prepareBody(bodyOf(support, cuts), context);
    return body.basis.cols === rank ? body : undefined;
  } catch (error) {
    const hollow =
      error instanceof LoewnerError && ["EMPTY_SET", "UNSUPPORTED"].includes(error.code);
    if (hollow && S.rows > 0) return undefined;
    throw error;
  }
}

/** A prepared body as a set in its own coordinates, with any further rows. */
export function bodyOf(
  { rows, balls }: Pick<PreparedBody, "rows" | "balls">,
  cuts: Rows[] = [],
): Body {
  const dimension = rows.cols;
  return {
    kind: "body",
    place: "support",
    dimension,
    inequalities: stackSystems([{ S: rows, t: new Float64Array(rows.rows).fill(1) }, ...cuts]),
    equalities: { S: zeros(0, dimension), t: new Float64Array(0) },
    balls: balls.map((ball) => ({ ...ball, center: new Float64Array(dimension) })),
  };
}

/** A body as plain data. */
export function setOf({
  inequalities,
  equalities,
  balls,
}: Pick<Body, "inequalities" | "balls"> & Partial<Body>): DroCell["set"] {
  const plain = ({ S, t }: Rows): { S: number[][]; t: number[] } => ({
    S: toRows(dense(S)),
    t: toArray(t),
  });
  const polytope: PolytopeSet = { type: "polytope", ...plain(inequalities) };
  if (equalities?.S.rows) polytope.equalities = plain(equalities);
  if (balls.length === 0) return polytope;
  const ellipsoids = balls.map(({ Q, q, center }): EllipsoidSet => ({
    type: "ellipsoid",
    A: toRows(Q),
    b: toArray(addVectors(q, apply(Q, center), -1)),
  }));
  const hasRows = inequalities.S.rows > 0 || polytope.equalities;
  return { type: "intersection", sets: hasRows ? [polytope, ...ellipsoids] : ellipsoids };
}
