// The commonest part, one solid body with products of its rows and at most one ellipsoid, in one
// native call. Whatever this does not prove, for any reason, goes to the general check.

import type { Fields } from "../core/input/fields.js";
import { isList } from "../core/input/values.js";
import { type Matrix, selectRows } from "../linalg/matrix.js";
import { dense, isSparse, selectSparseRows } from "../linalg/sparse.js";
import { callRoutine } from "../runtime/addon.js";
import type { Ball, Body, Rows } from "../sets/normal-form.js";
import type { Target } from "./system.js";

interface Multipliers {
  /** Two rows for each weight. */
  pairs: Int32Array;
  weights: Float64Array;
  /** One for each row, or none. */
  allWeights: Float64Array;
  ballWeight: number;
}

declare module "../runtime/routines.js" {
  interface Routines {
    proveBody(input: Target & Multipliers & Partial<Ball> & { S: Matrix; t: Float64Array }): {
      proven: boolean;
    };
  }
}

const NONE = new Float64Array(0);
/** Up to this many, picking out rows costs more than checking them all. */
const FEW_ROWS = 50;

/** `origin` is any point near the body. The target is ‖Ax + b‖ ≤ 1. */
export function provesQuickly(
  { inequalities, equalities, balls }: Body,
  origin: Float64Array,
  { A, b }: Target,
  proof: unknown,
): boolean {
  if (equalities.t.length > 0 || balls.length > 1 || balls[0]?.axes) return false;
  const multipliers = readMultipliers(Object(proof) as Fields, inequalities.t.length, balls.length);
  if (!multipliers) return false;
  const used = withUsedRows(inequalities, multipliers);
  return callRoutine("proveBody", { A, b, origin, ...balls[0], ...used }).proven;
}

/** Most rows of a large polytope are in no pair. */
function withUsedRows(
  { S, t }: Rows,
  multipliers: Multipliers,
): Multipliers & { S: Matrix; t: Float64Array } {
  if (t.length <= FEW_ROWS || multipliers.allWeights !== NONE)
    return { ...multipliers, S: dense(S), t };
  const used = [...new Set(multipliers.pairs)];
  const places = new Map(used.map((j, k) => [j, k]));
  return {
    ...multipliers,
    pairs: multipliers.pairs.map((j) => places.get(j)!),
    S: isSparse(S) ? dense(selectSparseRows(S, used)) : selectRows(S, used),
    t: Float64Array.from(used, (j) => t[j]),
  };
}

export function isWeightList(value: unknown, length: unknown): value is ArrayLike<number> {
  if (!isList(value) || value.length !== length) return false;
  for (let k = 0; k < value.length; k++) {
    if (!Number.isFinite(value[k]) || (value[k] as number) < 0) return false;
  }
  return true;
}

/** The terms of a proof by forms with no tangents. */
export function plainTerms({ type, terms, tangents }: Fields): Fields[] | undefined {
  const hasTangents = tangents !== undefined && !(isList(tangents) && tangents.length === 0);
  if (type !== "forms" || hasTangents || !Array.isArray(terms)) return undefined;
  return Array.from(terms, (term) => Object(term) as Fields);
}

function isRowBelow(value: unknown, count: number): value is number {
  return Number.isInteger(value) && (value as number) >= 0 && (value as number) < count;
}

function readMultipliers(proof: Fields, rows: number, balls: number): Multipliers | undefined {
  const terms = plainTerms(proof);
  if (!terms) return undefined;
  const found: Multipliers = {
    pairs: new Int32Array(0),
    weights: NONE,
    allWeights: NONE,
    ballWeight: 0,
  };
  for (const { type, pairs, rows: listed, weights } of terms) {
    if (type === "ellipsoids" && balls === 1 && isWeightList(weights, 1)) {
      found.ballWeight += weights[0];
    } else if (type === "pairs" && found.weights === NONE && Array.isArray(pairs)) {
      const ends = readPairs(pairs, rows);
      if (!ends || !isWeightList(weights, pairs.length)) return undefined;
      found.pairs = ends;
      found.weights = new Float64Array(weights);
    } else if (type === "allPairs" && found.allWeights === NONE && Array.isArray(listed)) {
      if (!isWeightList(weights, listed.length)) return undefined;
      found.allWeights = new Float64Array(rows);
      for (let k = 0; k < listed.length; k++) {
        const j: unknown = listed[k];
        if (!isRowBelow(j, rows)) return undefined;
        found.allWeights[j] = weights[k];
      }
    } else return undefined;
  }
  return found;
}

export function readPairs(pairs: unknown[], rows: number): Int32Array | undefined {
  const ends = new Int32Array(2 * pairs.length);
  for (let p = 0; p < pairs.length; p++) {
    const pair = pairs[p];
    if (!Array.isArray(pair) || pair.length !== 2) return undefined;
    if (!isRowBelow(pair[0], rows) || !isRowBelow(pair[1], rows)) return undefined;
    ends[2 * p] = pair[0];
    ends[2 * p + 1] = pair[1];
  }
  return ends;
}
