// An input set of a system, taken apart into the members of its sums.

import { readMatrix } from "../core/input/matrices.js";
import { readVector } from "../core/input/values.js";
import { asRow, type Matrix, range, row, zeros } from "../linalg/matrix.js";
import { sparse } from "../linalg/sparse.js";
import { type Body, type NormalSet, soleBody } from "./normal-form.js";
import { toNormalForm } from "./read-set.js";
import type { SetInput } from "./types.js";

export interface InputSet {
  input: SetInput;
  set: NormalSet;
  /** The set is their sum. */
  addends: Addend[];
}

export type Addend = (Segments | General) & {
  /** Applied first to last. */
  maps: Matrix[];
};

/** center + Σ uᵢ·generators[i] over |uᵢ| ≤ 1. A point has no generators. */
export interface Segments {
  kind: "segments";
  center: Float64Array;
  generators: Matrix;
  /** Of a box or of two points. The centre and the generators are up to two roundings from the caller's numbers. */
  rounded: boolean;
}

export interface General {
  kind: "general";
  input: SetInput;
  set: NormalSet;
  /** Of a union. */
  members: InputSet[];
}

export function readInputSet(value: unknown, place: string): InputSet {
  const set = toNormalForm(value, place);
  const input = value as SetInput;
  return { input, set, addends: addendsOf(input, place, set) };
}

/** The input has been checked. */
function addendsOf(input: SetInput, place: string, known?: NormalSet): Addend[] {
  const memberPlace = (i: number): string => `${place}.sets[${i}]`;
  const { type } = input;
  switch (type?.toLowerCase()) {
    case "sum":
      return membersOf(input).flatMap((member, i) => addendsOf(member, memberPlace(i)));
    case "image": {
      const { C, d, set } = input as Extract<SetInput, { type: "image" }>;
      const map = readMatrix(C, place);
      const inner = addendsOf(set, `${place}.set`);
      const mapped = inner.map((addend) => ({ ...addend, maps: [...addend.maps, map] }));
      return d === undefined ? mapped : [...mapped, point(readVector(d, place))];
    }
    case "zonotope": {
      const zonotope = input as Extract<SetInput, { type: "zonotope" }>;
      const center = readVector(zonotope.center, place);
      const generators = readMatrix(zonotope.generators, place, { cols: center.length });
      return [{ kind: "segments", center, generators, rounded: false, maps: [] }];
    }
    case "union": {
      const members = membersOf(input).map((member, i) => readInputSet(member, memberPlace(i)));
      const set = known ?? toNormalForm(input, place);
      return [{ kind: "general", input, set, members, maps: [] }];
    }
    default: {
      const set = known ?? toNormalForm(input, place);
      const [[{ atom }]] = set.pieces;
      if (atom.kind === "cloud" && atom.points.rows === 1) return [point(atom.points.data)];
      if (atom.kind === "cloud" && atom.points.rows === 2) return [segment(atom.points)];
      const body = soleBody(set);
      return [(body && asBox(body)) ?? { kind: "general", input, set, members: [], maps: [] }];
    }
  }
}

function membersOf(input: SetInput): SetInput[] {
  return Array.from((input as Extract<SetInput, { type: "sum" }>).sets);
}

function point(center: Float64Array): Addend {
  const generators = zeros(0, center.length);
  return { kind: "segments", center, generators, rounded: false, maps: [] };
}

function segment(ends: Matrix): Addend {
  const [first, second] = [row(ends, 0), row(ends, 1)];
  const center = first.map((value, k) => value / 2 + second[k] / 2);
  const generators = asRow(first.map((value, k) => second[k] / 2 - value / 2));
  return { kind: "segments", center, generators, rounded: true, maps: [] };
}

/** Nothing unless every row bounds one coordinate, and the box is bounded and not empty. */
function asBox({ dimension, inequalities, equalities, balls, derived }: Body): Addend | undefined {
  if (balls.length > 0 || derived?.length) return undefined;
  const lower = new Float64Array(dimension).fill(-Infinity);
  const upper = new Float64Array(dimension).fill(Infinity);
  for (const rows of [inequalities, equalities]) {
    const { start, column, value } = sparse(rows.S);
    for (let j = 0; j < rows.t.length; j++) {
      if (start[j + 1] !== start[j] + 1) return undefined;
      const [k, slope] = [column[start[j]], value[start[j]]];
      if (slope > 0 || rows === equalities) upper[k] = Math.min(upper[k], rows.t[j] / slope);
      if (slope < 0 || rows === equalities) lower[k] = Math.max(lower[k], rows.t[j] / slope);
    }
  }
  if (!lower.every((low, k) => low <= upper[k] && upper[k] - low < Infinity)) return undefined;
  const free = range(dimension).filter((k) => lower[k] < upper[k]);
  const generators = zeros(free.length, dimension);
  free.forEach((k, i) => (generators.data[i * dimension + k] = (upper[k] - lower[k]) / 2));
  const center = lower.map((low, k) => low / 2 + upper[k] / 2);
  return { kind: "segments", center, generators, rounded: true, maps: [] };
}

/**
 * The addends that need an ellipsoid found for them, in the order of a tube's proof. `deep` takes
 * in the members of unions, which only ranges need.
 */
export function generalAddends({ addends }: InputSet, deep: boolean): General[] {
  return addends
    .filter((addend) => addend.kind === "general")
    .flatMap((addend) => [
      addend,
      ...(deep ? addend.members.flatMap((member) => generalAddends(member, deep)) : []),
    ]);
}
