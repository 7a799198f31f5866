import { invalidInput, LoewnerError } from "../core/errors.js";
import { readAnyMatrix, readMatrix } from "../core/input/matrices.js";
import { readList, readVector } from "../core/input/values.js";
import { type Fields, readObject } from "../core/input/fields.js";
import { LIMITS } from "../core/limits.js";
import { apply, asColumn, type Matrix, scale, stackRows, zeros } from "../linalg/matrix.js";
import { invertAxes, shapeRoot } from "../linalg/shape.js";
import type { Ball, Body, FlatSource, Rows } from "./normal-form.js";
import { stackAnyRows } from "../linalg/sparse.js";
import { boundRows, readBound } from "./read-bounds.js";

const NOTHING = new Float64Array(0);

/** `place` is empty at the top, so that messages there say plainly `S[2][1]`. */
export function within(place: string, field: string): string {
  return place ? `${place}.${field}` : field;
}

export function checkDimension(dimension: number, place: string): number {
  if (dimension === 0) throw invalidInput(`${place} is empty, so the set has no coordinates.`);
  if (dimension <= LIMITS.dimension) return dimension;
  throw new LoewnerError(
    "TOO_LARGE",
    `${place} has ${dimension} coordinates and the limit is ${LIMITS.dimension}. If the matrix is ` +
      "transposed, give one row for each inequality or point; otherwise drop coordinates.",
  );
}

function noRows(dimension: number): Rows {
  return { S: { rows: 0, cols: dimension, data: NOTHING }, t: NOTHING };
}

function makeBody(place: string, dimension: number, parts: Partial<Body>): Body {
  const none = noRows(dimension);
  return {
    kind: "body",
    place,
    dimension,
    inequalities: none,
    equalities: none,
    balls: [],
    ...parts,
  };
}

export function readRows(fields: Fields, place: string, cols?: number): Rows {
  const usesA = fields.S === undefined && fields.A !== undefined;
  if (!usesA && fields.A !== undefined) {
    throw invalidInput(`${place || "The set"} has both S and A. Give S and t, or A and b.`);
  }
  const [left, right] = usesA ? ["A", "b"] : ["S", "t"];
  const S = readAnyMatrix(fields[left], within(place, left), { cols });
  return { S, t: readVector(fields[right], within(place, right), S.rows) };
}

const isGiven = (value: unknown): boolean => value !== undefined && value !== null;

export function readPolytope(fields: Fields, place: string): Body {
  const bound = ["lower", "upper"].find((name) => isGiven(fields[name]));
  if (!bound) return readRowsOfPolytope(fields, place);
  const { length } = readList(fields[bound], within(place, bound), "numbers");
  const hasRows = ["S", "t", "A", "b"].some((name) => fields[name] !== undefined);
  const body = readRowsOfPolytope(
    hasRows ? fields : { ...fields, S: [], t: [] },
    place,
    checkDimension(length, within(place, bound)),
  );
  const bounds = boundRows(
    readBound(fields.lower, within(place, "lower"), body.dimension, -Infinity),
    readBound(fields.upper, within(place, "upper"), body.dimension, Infinity),
  );
  return intersect([body, makeBody(place, body.dimension, bounds)], place);
}

/** `fallback` is the dimension when no row tells it. */
function readRowsOfPolytope(fields: Fields, place: string, fallback = 0): Body {
  const inequalities = readRows(fields, place);
  const where = within(place, "equalities");
  const cols = inequalities.S.rows > 0 ? inequalities.S.cols : undefined;
  const equalities = isGiven(fields.equalities)
    ? readRows(readObject(fields.equalities, where), where, cols)
    : noRows(0);
  const named = within(place, fields.S === undefined ? "A" : "S");
  const dimension = checkDimension(
    cols ?? (equalities.S.cols || inequalities.S.cols || fallback),
    named,
  );
  return makeBody(place, dimension, {
    ...(inequalities.S.rows > 0 && { inequalities }),
    ...(equalities.S.rows > 0 && { equalities }),
  });
}

/** A result's ellipsoid has several forms. The most accurate one that is there is read. */
export function readEllipsoid(fields: Fields, place: string): Body {
  if (fields.A !== undefined && fields.A !== null) {
    const Q = readMatrix(fields.A, within(place, "A"));
    const dimension = checkDimension(Q.cols, within(place, "A"));
    const q = readVector(fields.b, within(place, "b"), Q.rows);
    return makeBody(place, dimension, { balls: [{ Q, q, center: new Float64Array(dimension) }] });
  }
  if (fields.center === undefined && fields.shape === undefined) {
    throw invalidInput(`${place || "An ellipsoid"} needs A and b, or center and shape.`);
  }
  const center = readVector(fields.center, within(place, "center"));
  const K = checkDimension(center.length, within(place, "center"));
  if (fields.axes !== undefined) {
    const axes = readMatrix(fields.axes, within(place, "axes"), { cols: K });
    const { inverse, normals } = invertAxes(axes, within(place, "axes"));
    return centredBody(
      place,
      { Q: inverse, q: new Float64Array(axes.rows), center, axes },
      normals,
    );
  }
  const shape = readMatrix(fields.shape, within(place, "shape"), { rows: K, cols: K });
  const { inverse, normals, noise } = shapeRoot(shape, within(place, "shape"));
  const Q = scale(inverse, 1 / (1 + noise));
  return centredBody(place, { Q, q: new Float64Array(Q.rows), center, shape }, normals);
}

function centredBody(place: string, ball: Ball, normals: Matrix): Body {
  const { center, shape, axes } = ball;
  return makeBody(place, ball.center.length, {
    balls: ball.Q.rows > 0 ? [ball] : [],
    equalities: { S: normals, t: apply(normals, ball.center) },
    derived: normals.rows > 0 ? [{ center, shape, axes, first: 0, count: normals.rows }] : [],
  });
}

/** |uᵢ| ≤ 1 */
export function cube(dimension: number, place: string): Body {
  const S = zeros(2 * dimension, dimension);
  for (let i = 0; i < S.rows; i++) S.data[i * dimension + (i >> 1)] = i % 2 ? -1 : 1;
  return makeBody(place, dimension, {
    inequalities: { S, t: new Float64Array(S.rows).fill(1) },
    cube: true,
  });
}

export function stackSystems(systems: Rows[]): Rows {
  return {
    S: stackAnyRows(systems.map(({ S }) => S)),
    t: stackRows(systems.map(({ t }) => asColumn(t))).data,
  };
}

export function intersect(bodies: Body[], place: string): Body {
  const derived: FlatSource[] = [];
  let before = 0;
  for (const body of bodies) {
    for (const flat of body.derived ?? []) derived.push({ ...flat, first: before + flat.first });
    before += body.equalities.t.length;
  }
  return makeBody(place, bodies[0].dimension, {
    inequalities: stackSystems(bodies.map((body) => body.inequalities)),
    equalities: stackSystems(bodies.map((body) => body.equalities)),
    balls: bodies.flatMap((body) => body.balls),
    derived,
  });
}
