import { covarianceRadius } from "../ellipsoid/covariance.js";
import type { PackedEllipsoid } from "../ellipsoid/to-doubles.js";
import { readMatrix } from "../core/input/matrices.js";
import { readList, readNumber, readVector } from "../core/input/values.js";
import { type Fields, readObject } from "../core/input/fields.js";
import {
  addVectors,
  apply,
  applyMagnitudes,
  columnMaxAbs,
  fromRows,
  maxAbs,
  norm,
  range,
  row,
} from "../linalg/matrix.js";
import { magnitudesThrough } from "../sets/magnitude.js";
import { allBodies, type Body, type NormalSet, type Rows, soleBody } from "../sets/normal-form.js";
import { demand } from "./refusal.js";
import { dense } from "../linalg/sparse.js";

/** A point in doubles satisfies an equality, or a tight row, only to this share of its terms. */
const MEMBERSHIP = 1e-12;
/** A coordinate that should be zero carries the rounding of the largest, to this share. */
const SPILL = 0.1;
const REPORTING_ERROR = 1e-9;
const PLACE = "certificate.lowerBound";

/** In doubles: the points lie in the set, and their covariance gives at least the claimed radius. */
export function checkLowerBound(
  set: NormalSet,
  ellipsoid: PackedEllipsoid,
  claimed: unknown,
  certificate: Fields,
): void {
  const witness = readObject(certificate.lowerBound, PLACE);
  const points = readMatrix(witness.points, `${PLACE}.points`, { cols: set.dimension });
  const weights = readVector(witness.weights, `${PLACE}.weights`, points.rows);
  demand(
    points.rows > 0 && weights.every((weight) => weight >= 0),
    `${PLACE} needs points with nonnegative weights.`,
  );

  // Each body's centre is checked too. It shows how large the numbers were that a point came from.
  const frames = readList(certificate.frames ?? [], "certificate.frames", "frames");
  const members = new Map(
    allBodies(set).map((body, k) => [
      body,
      k < frames.length
        ? [readVector(readObject(frames[k], "A frame").origin, "A frame's origin", body.dimension)]
        : [],
    ]),
  );
  const sole = soleBody(set);
  for (const k of range(points.rows)) {
    if (sole) members.get(sole)!.push(row(points, k));
    else
      trace(
        set,
        row(points, k),
        readList(witness.sources, `${PLACE}.sources`, "sources")[k],
        `${PLACE}.sources[${k}]`,
        members,
      );
  }
  for (const [body, own] of members)
    demand(areInBody(body, own), `${PLACE} has a point that is not in the set.`);
  const reached = covarianceRadius(ellipsoid, points, weights);
  demand(
    readNumber(claimed, "lowerBound") <= reached * (1 + REPORTING_ERROR),
    "lowerBound is above what its points prove.",
  );
}

function areInBody(
  { dimension, inequalities, equalities, balls }: Body,
  points: Float64Array[],
): boolean {
  const extents = columnMaxAbs(fromRows(points, dimension));
  const spill = SPILL * maxAbs(extents);
  const holds = ({ S, t }: Rows, excess: (difference: number) => number): boolean => {
    const play = applyMagnitudes(
      dense(S),
      extents.map((extent) => extent + spill),
    ).map((terms, j) => MEMBERSHIP * (terms + Math.abs(t[j])));
    const rows = dense(S);
    return points.every((x) => apply(rows, x).every((value, j) => excess(value - t[j]) <= play[j]));
  };
  const inBalls = balls.every(({ Q, q, center }) => {
    const limit = 1 + MEMBERSHIP * (1 + norm(applyMagnitudes(Q, extents)));
    return points.every((x) => norm(addVectors(apply(Q, addVectors(x, center, -1)), q)) <= limit);
  });
  return inBalls && holds(inequalities, (difference) => difference) && holds(equalities, Math.abs);
}

/** Checks that the point is the sum of its summands' images, and files each under its body. */
function trace(
  { pieces }: NormalSet,
  point: Float64Array,
  value: unknown,
  place: string,
  members: Map<Body, Float64Array[]>,
): void {
  const source = readObject(value, place);
  const piece = pieces[readNumber(source.piece, `${place}.piece`)];
  const summands = readList(source.summands, `${place}.summands`, "points");
  const reason = `${place} does not lead to its point, so that is not in the set.`;
  demand(piece?.length === summands.length, reason);
  let [rest, terms]: Float64Array[] = [point, new Float64Array(point.length)];
  for (const [k, { atom, maps }] of piece.entries()) {
    const where = `${place}.summands[${k}]`;
    let x: Float64Array;
    if (atom.kind === "cloud") {
      const index = readNumber(summands[k], where);
      demand(Number.isInteger(index) && index >= 0 && index < atom.points.rows, reason);
      x = row(atom.points, index);
    } else {
      x = readVector(summands[k], where, atom.dimension);
      members.get(atom)!.push(x);
    }
    rest = addVectors(
      rest,
      maps.reduce((y, C) => apply(C, y), x),
      -1,
    );
    terms = addVectors(terms, magnitudesThrough(maps, x.map(Math.abs)));
  }
  demand(
    rest.every((difference, k) => Math.abs(difference) <= MEMBERSHIP * terms[k]),
    reason,
  );
}
