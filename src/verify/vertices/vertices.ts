// A piece of polytopes is the hull of the sums of their vertices, and a norm is largest at one.

import { largest } from "../../linalg/matrix.js";
import { offsetCount } from "../../sets/normal-form.js";
import type { Enumerated } from "../../solvers/kernels/vertices.js";
import type { Sized } from "../arithmetic.js";
import type { Checker } from "../checker.js";
import { DOUBLES } from "../floating-point.js";
import { slacksInFrame } from "../hull/frame.js";
import { columnsOf, errorBounds, type Interval, lastColumn, normBound } from "../interval.js";
import { demandProven, Shortfall } from "../refusal.js";
import type { FramedBody, System } from "../system.js";
import { reachOfEnumerated } from "./enumerated.js";
import { type Outline, outlineOf, reachOfPolytope, stretched } from "./polytope.js";
import { boundSums } from "./sums.js";

/** A larger error in the map could use up an answer's margin, and more precision is cheap. */
const LARGEST_MAP_ERROR = 1e-13;

type Framed = Pick<FramedBody<unknown>, "body" | "frame" | "left">;

/** Translates and pieces that share a body share its vertices. */
const outlines = new WeakMap<Framed["frame"], Outline>();

/** Checks that ‖seen·z‖ ≤ 1 at every vertex. Only the pipeline has `enumerated`. */
export async function checkVertices<M extends Sized>(
  system: System<M>,
  seen: M,
  checker: Checker,
  enumerated?: Enumerated,
): Promise<void> {
  const map = accurateMap(system, seen);
  const bodies = system.bodies.filter(({ frame }) => frame.rank > 0);
  const [first] = bodies;
  let reach: number;
  if (bodies.length === 0) {
    reach = normBound(map);
  } else if (bodies.length > 1 || offsetCount(system.piece) > 1) {
    reach = await reachOfSums(bodies, map, checker);
  } else if (enumerated) {
    reach = reachOfEnumerated(slacksOf(first, enumerated.rowIndex), map, enumerated);
  } else {
    reach = await reachOfPolytope(slacksOf(first), map, checker);
  }
  if (!(reach <= 1)) throw new Shortfall("A vertex lies outside the ellipsoid.", reach);
}

/** Asks for more precision before the vertices are found, so that they are found once. */
export function accurateMap<M extends Sized>({ math }: System<M>, seen: M): Interval {
  const map = math.enclose(seen);
  demandProven(
    (math as unknown) !== DOUBLES || normBound(errorBounds(map)) <= LARGEST_MAP_ERROR,
    "The ellipsoid is too ill-conditioned for doubles.",
  );
  return map;
}

export function slacksOf(
  { body, frame }: Omit<Framed, "left">,
  rows: ArrayLike<number> = frame.rows,
): Interval {
  const { mid, radius } = slacksInFrame(body.inequalities, frame, rows);
  return { ...mid, radius: radius.data };
}

/** Every outline holds the origin, so the largest of their stretches serves for all. */
async function reachOfSums(bodies: Framed[], map: Interval, checker: Checker): Promise<number> {
  const found: Outline[] = [];
  for (const framed of bodies) {
    const outline = outlines.get(framed.frame) ?? (await outlineOf(slacksOf(framed), checker));
    outlines.set(framed.frame, outline);
    found.push(outline);
  }
  const lists = bodies.map(({ left, frame }, k) => ({
    points: found[k].points,
    map: columnsOf(map, left, frame.rank),
  }));
  const reach = await boundSums(lists, lastColumn(map), checker);
  return stretched(reach, largest(found.map(({ stretch }) => stretch)), map);
}
