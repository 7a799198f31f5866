import { invalidInput } from "../core/errors.js";
import { readMatrix } from "../core/input/matrices.js";
import { isList, readList, readNumber, readVector } from "../core/input/values.js";
import { readChoice, readObject } from "../core/input/fields.js";
import { appendColumn, asRow, type Matrix, stackRows, zeros } from "../linalg/matrix.js";
import type { Body } from "../sets/normal-form.js";
import { readBody } from "../sets/read-set.js";

/** The function [ξ; 1]ᵀ(Wᵀy − T[x; 1]): a constraint's slack, or the recourse cost. */
export interface Bilinear {
  W: Matrix;
  T: Matrix;
}

export type CheckedAmbiguity =
  | { type: "moments"; mean: Float64Array; secondMoment: Matrix }
  | { type: "robust" }
  | { type: "samples"; samples: Matrix };

export interface CheckedProblem {
  c: Float64Array;
  firstStage?: Body;
  support: Body;
  cost: Bilinear;
  constraints: Bilinear[];
  ambiguity: CheckedAmbiguity;
  constructors?: Matrix;
}

interface Sizes {
  first: number;
  second: number;
  uncertain: number;
}

const PROBLEM_FIELDS = [
  ...["c", "firstStage", "support", "D", "d", "constraints", "ambiguity", "constructors"],
  ...["name", "description"],
];
const CONSTRAINT_FIELDS = ["W", "w", "T", "T0", "h", "h0", "name"];
const AMBIGUITY_FIELDS = {
  moments: ["type", "mean", "secondMoment"],
  robust: ["type"],
  samples: ["type", "samples"],
};

export function readProblem(value: unknown): CheckedProblem {
  const fields = readObject(value, "The problem", PROBLEM_FIELDS);
  const c = readVector(fields.c, "c");
  const d = readVector(fields.d, "d");
  if (d.length === 0) throw invalidInput("d is empty, so there is no second-stage decision.");
  const support = readBody(fields.support, "support");
  const K = support.dimension;
  const sizes = { first: c.length, second: d.length, uncertain: K };
  const constraints = readList(fields.constraints, "constraints", "objects");
  return {
    c,
    firstStage: readFirstStage(fields.firstStage, c.length),
    support,
    cost: {
      W: appendColumn(matrixOrZeros(fields.D, "D", d.length, K), d),
      T: zeros(K + 1, c.length + 1),
    },
    constraints: Array.from(constraints, (each, l) => readRow(each, `constraints[${l}]`, sizes)),
    ambiguity: readAmbiguity(fields.ambiguity, K),
    constructors: isAbsent(fields.constructors)
      ? undefined
      : readMatrix(fields.constructors, "constructors", { cols: K }),
  };
}

function isAbsent(value: unknown): boolean {
  return value === undefined || value === null || (isList(value) && value.length === 0);
}

function matrixOrZeros(value: unknown, place: string, rows: number, cols: number): Matrix {
  return isAbsent(value) ? zeros(rows, cols) : readMatrix(value, place, { rows, cols });
}

function readRow(value: unknown, place: string, { first, second, uncertain }: Sizes): Bilinear {
  const fields = readObject(value, place, CONSTRAINT_FIELDS);
  const vector = (name: string, length: number): Float64Array =>
    isAbsent(fields[name])
      ? new Float64Array(length)
      : readVector(fields[name], `${place}.${name}`, length);
  const W = matrixOrZeros(fields.W, `${place}.W`, second, uncertain);
  const T = matrixOrZeros(fields.T, `${place}.T`, uncertain, first);
  const h = Float64Array.of(...vector("h", first), readNumber(fields.h0 ?? 0, `${place}.h0`));
  return {
    W: appendColumn(W, vector("w", second)),
    T: stackRows([appendColumn(T, vector("T0", uncertain)), asRow(h)]),
  };
}

function readFirstStage(value: unknown, size: number): Body | undefined {
  if (value === undefined || value === null) return undefined;
  const fields = readObject(value, "firstStage");
  const given = Object.keys(fields).filter((name) => !isAbsent(fields[name]) && name !== "type");
  if (given.length === 0) return undefined;
  const onlyEqualities = given.length === 1 && given[0] === "equalities";
  const body = readBody(onlyEqualities ? { S: [], t: [], ...fields } : fields, "firstStage");
  if (body.dimension === size) return body;
  throw invalidInput(`firstStage has ${body.dimension} coordinates, but c has ${size}.`);
}

function readAmbiguity(value: unknown, K: number): CheckedAmbiguity {
  const types = ["moments", "robust", "samples"] as const;
  const type = readChoice(readObject(value, "ambiguity").type, "ambiguity.type", types);
  const fields = readObject(value, "ambiguity", AMBIGUITY_FIELDS[type]);
  if (type === "robust") return { type };
  if (type === "moments") {
    const size = { rows: K, cols: K };
    return {
      type,
      mean: readVector(fields.mean, "ambiguity.mean", K),
      secondMoment: readMatrix(fields.secondMoment, "ambiguity.secondMoment", size),
    };
  }
  const samples = readMatrix(fields.samples, "ambiguity.samples", { cols: K });
  if (samples.rows === 0) throw invalidInput("ambiguity.samples needs at least one row.");
  return { type, samples };
}
