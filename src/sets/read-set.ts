import { invalidInput, LoewnerError } from "../core/errors.js";
import { readMatrix } from "../core/input/matrices.js";
import { readList, readVector } from "../core/input/values.js";
import { type Fields, readChoice, readObject } from "../core/input/fields.js";
import { LIMITS } from "../core/limits.js";
import { asRow, type Matrix, sum, transpose } from "../linalg/matrix.js";
import {
  type Body,
  bodiesOf,
  type Cloud,
  type NormalSet,
  offsetCount,
  type Piece,
  type Summand,
} from "./normal-form.js";
import {
  checkDimension,
  cube,
  intersect,
  readEllipsoid,
  readPolytope,
  within,
} from "./read-body.js";
import { refuseLostFields } from "./read-fields.js";

const BODY_TYPES = ["polytope", "ellipsoid", "intersection"] as const;
const TYPES = [...BODY_TYPES, "points", "zonotope", "union", "sum", "image"] as const;

/** Checks a caller's set and copies it into normal form. `place` names it in messages. */
export function toNormalForm(value: unknown, place = "", depth = 0): NormalSet {
  const { fields, type } = readTyped(value, place, depth);
  const readParts = (): NormalSet[] =>
    readMembers(fields, place, (member, where) => toNormalForm(member, where, depth + 1));
  switch (type) {
    case "points":
      return readPoints(fields, place);
    case "zonotope":
      return readZonotope(fields, place);
    case "union":
      return unite(readParts(), place);
    case "sum":
      return readParts().reduce((left, right) => addSets(left, right, place));
    case "image":
      return readImage(fields, place, depth);
    default: {
      const body = readBody(value, place, depth);
      return { dimension: body.dimension, pieces: [[{ atom: body, maps: [] }]] };
    }
  }
}

/** A polytope, an ellipsoid or an intersection of those. */
export function readBody(value: unknown, place: string, depth = 0): Body {
  const { fields, type } = readTyped(value, place, depth);
  if (type === "polytope") return readPolytope(fields, place);
  if (type === "ellipsoid") return readEllipsoid(fields, place);
  if (type === "intersection") {
    const bodies = readMembers(fields, place, (member, where) =>
      readBody(member, where, depth + 1),
    );
    return intersect(bodies, place);
  }
  throw new LoewnerError(
    "UNSUPPORTED",
    `${place} has the type "${type}", where only these can stand: ${BODY_TYPES.join(", ")}.`,
  );
}

function readTyped(
  value: unknown,
  place: string,
  depth: number,
): { fields: Fields; type: (typeof TYPES)[number] } {
  if (depth > LIMITS.nesting) {
    const message = `Sets are nested more than ${LIMITS.nesting} deep, or one contains itself.`;
    throw new LoewnerError("TOO_LARGE", `${message} A union or a sum takes any number of sets.`);
  }
  const fields = readObject(value, place || "The set");
  const type = readType(fields, place);
  refuseLostFields(fields, type, within(place, ""));
  return { fields, type };
}

function readType(fields: Fields, place: string): (typeof TYPES)[number] {
  const { type } = fields;
  if (type !== undefined) {
    const stated = TYPES.find((known) => typeof type === "string" && known === type.toLowerCase());
    return stated ?? readChoice(type, within(place, "type"), TYPES);
  }
  // An untyped {A, b} is a polytope, but a result's ellipsoid has those fields too.
  if (fields.shape !== undefined) return "ellipsoid";
  if (["S", "A", "lower", "upper"].some((name) => fields[name] !== undefined)) return "polytope";
  throw invalidInput(
    `${place || "The set"} has no type, and no S and t. The types are ${TYPES.join(", ")}.`,
  );
}

function readMembers<Member extends { dimension: number }>(
  fields: Fields,
  place: string,
  read: (member: unknown, place: string) => Member,
): Member[] {
  const where = within(place, "sets");
  const list = readList(fields.sets, where, "sets");
  if (list.length === 0) throw invalidInput(`${where} needs at least one set.`);
  const members = Array.from(list, (member, i) => read(member, `${where}[${i}]`));
  const odd = members.findIndex(({ dimension }) => dimension !== members[0].dimension);
  if (odd < 0) return members;
  throw invalidInput(
    `${where}[${odd}] has dimension ${members[odd].dimension}, but ${where}[0] has ` +
      `${members[0].dimension}.`,
  );
}

function cloud(points: Matrix): Summand {
  return { atom: { kind: "cloud", points } satisfies Cloud, maps: [] };
}

function readPoints(fields: Fields, place: string): NormalSet {
  const where = within(place, "points");
  const points = readMatrix(fields.points, where);
  if (points.rows === 0) throw new LoewnerError("EMPTY_SET", `${where} has no rows.`);
  return { dimension: checkDimension(points.cols, where), pieces: [[cloud(points)]] };
}

function readZonotope(fields: Fields, place: string): NormalSet {
  const center = readVector(fields.center, within(place, "center"));
  const dimension = checkDimension(center.length, within(place, "center"));
  const where = within(place, "generators");
  const generators = readMatrix(fields.generators, where, { cols: dimension });
  const piece = [cloud(asRow(center))];
  if (generators.rows > LIMITS.dimension) {
    const message = `${where} has more than ${LIMITS.dimension} rows. Enclose them in groups.`;
    throw new LoewnerError("TOO_LARGE", message);
  }
  if (generators.rows > 0) {
    piece.push({ atom: cube(generators.rows, place), maps: [transpose(generators)] });
  }
  return { dimension, pieces: [piece] };
}

function readImage(fields: Fields, place: string, depth: number): NormalSet {
  const inner = toNormalForm(fields.set, within(place, "set"), depth + 1);
  const C = readMatrix(fields.C, within(place, "C"), { cols: inner.dimension });
  const dimension = checkDimension(C.rows, within(place, "C"));
  const shift =
    fields.d === undefined ? [] : [cloud(asRow(readVector(fields.d, within(place, "d"), C.rows)))];
  const mapPiece = (piece: Piece): Piece => [
    ...piece.map(({ atom, maps }) => ({ atom, maps: [...maps, C] })),
    ...shift,
  ];
  return { dimension, pieces: inner.pieces.map(mapPiece) };
}

function unite(sets: NormalSet[], place: string): NormalSet {
  const pieces = sets.flatMap((set) => set.pieces);
  return checkParts({ dimension: sets[0].dimension, pieces }, place);
}

function addSets(left: NormalSet, right: NormalSet, place: string): NormalSet {
  if (left.pieces.length * right.pieces.length > LIMITS.pieces) throw tooManyParts(place);
  const pieces = left.pieces.flatMap((a) => right.pieces.map((b) => [...a, ...b]));
  return checkParts({ dimension: left.dimension, pieces }, place);
}

function checkParts(set: NormalSet, place: string): NormalSet {
  const parts = sum(set.pieces.map((piece) => (bodiesOf(piece).length ? offsetCount(piece) : 1)));
  const points = sum(set.pieces.map(offsetCount));
  const fits = parts <= LIMITS.pieces && points <= LIMITS.rows;
  if (fits && points * set.dimension <= LIMITS.entries) return set;
  throw tooManyParts(place);
}

function tooManyParts(place: string): LoewnerError {
  return new LoewnerError(
    "TOO_LARGE",
    `${place || "The set"} multiplies out to more than ${LIMITS.pieces} convex parts or ` +
      `${LIMITS.rows} points. Enclose some of its sets first, and use their ellipsoids.`,
  );
}
