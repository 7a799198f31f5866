// Reads a lower bound's points, and traces each to a point of every summand of its piece.

import { type Fields, readObject } from "../../core/input/fields.js";
import { readMatrix } from "../../core/input/matrices.js";
import { readList, readNumber, readVector } from "../../core/input/values.js";
import { addVectors, apply, fromRows, type Matrix, range, row } from "../../linalg/matrix.js";
import { magnitudesThrough } from "../../sets/magnitude.js";
import { type NormalSet, type Piece, soleBody } from "../../sets/normal-form.js";
import { demand } from "../refusal.js";

export const PLACE = "certificate.lowerBound";

/** The proof rests on the sources alone. The points that are shown must match them to this. */
const SHOWN_ACCURACY = 1e-12;

/** The weighted points that come from one piece. */
export interface Traced {
  piece: Piece;
  weights: Float64Array;
  /** For each summand, a row for each point. */
  summands: Matrix[];
  /** For each point, its v if the certificate gives it. */
  coordinates: (Float64Array | undefined)[];
}

export function readWitness(set: NormalSet, certificate: Fields): Traced[] {
  const witness = readObject(certificate.lowerBound, PLACE);
  const points = readMatrix(witness.points, `${PLACE}.points`, { cols: set.dimension });
  const weights = readVector(witness.weights, `${PLACE}.weights`, points.rows);
  demand(
    weights.every((weight) => weight >= 0) && weights.some((weight) => weight > 0),
    `${PLACE} needs points with nonnegative weights.`,
  );
  const given = readList(witness.coordinates ?? [], `${PLACE}.coordinates`, "points");
  const coordinates = range(points.rows).map((k) =>
    k < given.length ? readVector(given[k], `${PLACE}.coordinates[${k}]`) : undefined,
  );
  if (soleBody(set)) return [{ piece: set.pieces[0], weights, summands: [points], coordinates }];

  const sources = readList(witness.sources, `${PLACE}.sources`, "sources");
  const byPiece = new Map<Piece, { k: number; summands: Float64Array[] }[]>();
  for (const k of range(points.rows)) {
    const { piece, summands } = trace(set, row(points, k), sources[k], `${PLACE}.sources[${k}]`);
    if (!byPiece.has(piece)) byPiece.set(piece, []);
    byPiece.get(piece)!.push({ k, summands });
  }
  return Array.from(byPiece, ([piece, own]) => ({
    piece,
    weights: Float64Array.from(own, ({ k }) => weights[k]),
    coordinates: own.map(({ k }) => coordinates[k]),
    summands: piece.map((_, s) => fromRows(own.map(({ summands }) => summands[s]))),
  }));
}

function trace(
  { pieces }: NormalSet,
  point: Float64Array,
  value: unknown,
  place: string,
): { piece: Piece; summands: Float64Array[] } {
  const source = readObject(value, place);
  const piece = pieces[readNumber(source.piece, `${place}.piece`)];
  const given = readList(source.summands, `${place}.summands`, "points");
  const reason = `${place} does not lead to its point, so that is not in the set.`;
  demand(piece?.length === given.length, reason);
  const summands = piece.map(({ atom }, s) => {
    const where = `${place}.summands[${s}]`;
    if (atom.kind === "body") return readVector(given[s], where, atom.dimension);
    const index = readNumber(given[s], where);
    demand(Number.isInteger(index) && index >= 0 && index < atom.points.rows, reason);
    return row(atom.points, index);
  });
  let [rest, terms]: Float64Array[] = [point, new Float64Array(point.length)];
  piece.forEach(({ maps }, s) => {
    const image = maps.reduce((y, C) => apply(C, y), summands[s]);
    rest = addVectors(rest, image, -1);
    terms = addVectors(terms, magnitudesThrough(maps, summands[s].map(Math.abs)));
  });
  demand(
    rest.every((difference, k) => Math.abs(difference) <= SHOWN_ACCURACY * terms[k]),
    reason,
  );
  return { piece, summands };
}
