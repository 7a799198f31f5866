// How thick a flat answer may be in each coordinate. The thickness itself is proven: these limits
// only decide whether it is small enough to be called rounding.

import { FLAT } from "../../core/tolerances.js";
import type { PackedEllipsoid } from "../../ellipsoid/packed.js";
import {
  addVectors,
  at,
  column,
  columnMaxAbs,
  largest,
  type Matrix,
  norm,
  range,
  row,
  rowNorms,
  submatrix,
  transpose,
} from "../../linalg/matrix.js";
import { sparse, termSizes } from "../../linalg/sparse.js";
import { magnitudesThrough } from "../../sets/magnitude.js";
import {
  allBodies,
  allRows,
  type Body,
  type NormalSet,
  pickRows,
  soleBody,
} from "../../sets/normal-form.js";
import { DOUBLE_DOUBLES } from "../floating-point.js";
import { positionAlongBall } from "../given-ellipsoids.js";
import type { CheckedFrame } from "../hull/frame.js";
import { System } from "../system.js";

/** A set is taken as flat at FLAT·√K of its numbers, and its points may lie to either side. */
const OF_OFFSET = 8 * FLAT;
/** An error along a body is multiplied by a bound on its extent, which is not tight. */
const OF_EXTENT = 100 * FLAT;
/** A coordinate this much smaller than the other terms of an equality takes its rounding from them. */
const DWARFED = 1e3;
/** The share of the largest extent that a basis of the whole space leaves in a coordinate. */
const DENSE_SPILL = 1e-9;
/** The same for an inscribed ellipsoid, as a share of its largest number and of its shortest axis. */
const INSCRIBED_SPILL = { ofLargest: 20 * FLAT, ofShortest: 1e-2 };
const MOST_PASSES = 50;
/** Covers what the arithmetic charges for underflow. */
const LEAST_LIMIT = 1e-290;

/** `frames` holds those of all the set's bodies, if the certificate has them. */
export function thicknessLimits(
  set: NormalSet,
  center: Float64Array,
  axes: Matrix,
  frames?: Map<Body, CheckedFrame>,
): Float64Array {
  const [offsets, extents] = [center.map(Math.abs), rowNorms(transpose(axes))];
  const sole = soleBody(set);
  const frame = sole && frames?.get(sole);
  const ofSummands = sole ? undefined : limitsOfSummands(set, frames);
  const limits = sole
    ? limitsOfBody(sole, frame, offsets, extents)
    : addVectors(ownLimits(offsets, extents), ofSummands!);

  // Where the set is zero, an ellipsoid may have nothing but the rounding of other coordinates.
  const ofSet = frame
    ? addVectors(rowNorms(frame.high), rowNorms(frame.radius))
    : ofSummands?.map((limit) => limit / OF_OFFSET);
  const sizes = addVectors(offsets, extents);
  const noise = OF_OFFSET * largest(sizes);
  return limits.map((limit, k) =>
    ofSet && DWARFED * ofSet[k] < sizes[k] && sizes[k] <= noise ? Math.max(limit, noise) : limit,
  );
}

/**
 * What the answer for one body should leave in each coordinate: its own rounding, and the doubt about
 * the hull. Least squares in these units does not push one coordinate's errors into another.
 */
export function expectedErrors(
  center: Float64Array,
  axes: Matrix,
  { radius }: CheckedFrame,
): Float64Array {
  const own = ownLimits(center.map(Math.abs), rowNorms(transpose(axes)));
  return addVectors(own, rowNorms(radius), OF_EXTENT / Number.EPSILON);
}

/**
 * An answer that states no thickness came from a basis of the whole space. That leaves a share of the
 * largest extent in every coordinate that is in an equality, or in which the set is zero.
 */
export function widenForDenseBasis(
  limits: Float64Array,
  { equalities }: Body,
  { high, radius }: CheckedFrame,
  axes: Matrix,
): void {
  const spill = DENSE_SPILL * largest(rowNorms(transpose(axes)));
  const sizes = addVectors(rowNorms(high), rowNorms(radius));
  const zero = range(limits.length).filter((k) => sizes[k] <= FLAT * spill);
  for (const k of [...sparse(equalities.S).column, ...zero]) limits[k] = Math.max(limits[k], spill);
}

/**
 * What any coordinate of an inscribed ellipsoid may be off by, if it is in the first form: with no
 * thickness and no frames. Our own answers have frames, so they never pass on this allowance.
 */
export function inscribedSpill(
  { center, axes, thickness }: PackedEllipsoid,
  hasFrames: boolean,
): number {
  if (!axes || thickness || hasFrames) return 0;
  const sizes = addVectors(center.map(Math.abs), rowNorms(transpose(axes)));
  const shortest = Math.min(...rowNorms(axes));
  return Math.min(
    INSCRIBED_SPILL.ofLargest * largest(sizes),
    INSCRIBED_SPILL.ofShortest * shortest,
  );
}

/** Summands may cancel, and leave their own rounding in a much smaller set. */
function limitsOfSummands(set: NormalSet, frames?: Map<Body, CheckedFrame>): Float64Array {
  const ofBodies = new Map(
    allBodies(set).map((body) => [
      body,
      frames
        ? limitsOfBody(body, frames.get(body), ...sizesWithin(body, frames))
        : ownLimits(new Float64Array(body.dimension).fill(body.cube ? 1 : 0)),
    ]),
  );
  const most = new Float64Array(set.dimension);
  for (const piece of set.pieces) {
    const each = piece.map(({ atom, maps }) =>
      magnitudesThrough(
        maps,
        atom.kind === "body" ? ofBodies.get(atom)! : ownLimits(columnMaxAbs(atom.points)),
      ),
    );
    const total = each.reduce((left, right) => addVectors(left, right));
    total.forEach((limit, k) => (most[k] = Math.max(most[k], limit)));
  }
  return most;
}

function ownLimits(offsets: Float64Array, extents?: Float64Array): Float64Array {
  const spread = Math.sqrt(offsets.length);
  return offsets.map(
    (offset, k) => spread * (OF_OFFSET * offset + OF_EXTENT * (extents?.[k] ?? 0)) + LEAST_LIMIT,
  );
}

function limitsOfBody(
  body: Body,
  frame: CheckedFrame | undefined,
  offsets: Float64Array,
  extents: Float64Array,
): Float64Array {
  const limits = ownLimits(offsets, extents);
  if (frame && !frame.flat) return limits;
  const linked = linkedSizes(body, frame, addVectors(offsets, extents));
  const withLinks = addVectors(limits, linked, FLAT * Math.sqrt(limits.length));
  return frame ? addVectors(withLinks, widthOfShapes(body, frame)) : withLinks;
}

/** The size of the numbers that the equalities compute each coordinate from, in its own units. */
function linkedSizes(body: Body, frame: CheckedFrame | undefined, own: Float64Array): Float64Array {
  const count = body.inequalities.t.length;
  const tight = [
    ...(frame?.hullRows.filter((j) => j < count) ?? range(count)),
    ...range(body.equalities.t.length).map((e) => count + e),
  ];
  const { start, column: columns, value } = pickRows(allRows(body), tight).S;
  const [sizes, most] = [own.slice(), largest(own)];
  for (let pass = 0, grew = true; grew && pass < MOST_PASSES; pass++) {
    grew = false;
    for (let i = 0; i < tight.length; i++) {
      let term = 0;
      for (let e = start[i]; e < start[i + 1]; e++) {
        term = Math.max(term, Math.abs(value[e]) * sizes[columns[e]]);
      }
      for (let e = start[i]; e < start[i + 1]; e++) {
        const size = Math.min(most, term / Math.abs(value[e]));
        if (!(size > DWARFED * sizes[columns[e]])) continue;
        sizes[columns[e]] = size;
        grew = true;
      }
    }
  }
  return sizes;
}

/** A singular shape that was rounded has a true width of the root of a rounding. Its frame shows it. */
function widthOfShapes(body: Body, { high, radius, rank }: CheckedFrame): Float64Array {
  const { derived = [], dimension } = body;
  const shapes = derived.flatMap(({ shape }) => shape ?? []);
  if (shapes.length === 0) return new Float64Array(dimension);
  const data = positionAlongBall(body, high)?.radius ?? radius.data;
  return rowNorms({ ...radius, data }).map((shown, k) => {
    const variance = largest(shapes.map((shape) => Math.abs(at(shape, k, k))));
    return Math.min(100 * (rank + 1) * shown, dimension * Math.sqrt(100 * FLAT * variance));
  });
}

/**
 * Sizes that the body's coordinates really reach. A frame could claim any, so its origin counts only
 * if it is inside, and its basis only as far as that stays inside.
 */
function sizesWithin(body: Body, frames: Map<Body, CheckedFrame>): [Float64Array, Float64Array] {
  const { high, rank } = frames.get(body)!;
  const offsets = column(high, rank).map(Math.abs);
  const extents = rowNorms(submatrix(high, 0, 0, high.rows, rank));
  const system = new System(DOUBLE_DOUBLES, [{ atom: body, maps: [] }], frames);
  const slacks = system.slacks(range(system.rowCount));
  const play = termSizes(
    body.inequalities.S,
    offsets.map((offset, k) => FLAT * (offset + extents[k])),
  );
  const slope = (A: Matrix): number => norm(submatrix(A, 0, 0, A.rows, rank).data);
  const rooms = [
    ...range(slacks.rows).map(
      (j) => (at(slacks, j, rank) + play[j]) / norm(row(slacks, j).subarray(0, rank)),
    ),
    ...system.balls.map((y) => (1 - norm(column(y, rank))) / slope(y)),
  ];
  const share = rooms.reduce((least, room) => (room < least ? room : least), 1);
  return share < 0 ? [offsets.fill(0), extents.fill(0)] : [offsets, extents.map((x) => share * x)];
}
