// What a certificate's frame says of a body. Rows are numbered with the equalities after the
// inequalities.

import type { Context } from "../../core/context.js";
import { type Fields, readInteger, readObject } from "../../core/input/fields.js";
import { readMatrix } from "../../core/input/matrices.js";
import { readList, readVector } from "../../core/input/values.js";
import { multiply, multiplyCompensated, pivotedLq } from "../../linalg/lapack.js";
import {
  appendColumn,
  asRow,
  type Matrix,
  range,
  rowNorms,
  scaleRows,
  selectRows,
  submatrix,
  transpose,
} from "../../linalg/matrix.js";
import { dense, selectSparseRows, sparse, type SparseMatrix } from "../../linalg/sparse.js";
import { chooseFree, expressRows, type WideSparseMatrix } from "../../linalg/wide.js";
import { allRows, type Body } from "../../sets/normal-form.js";
import { demand } from "../refusal.js";

export interface FrameClaim {
  /** The coordinates that fix a point of the hull, in rising order. They are known·[v; 1]. */
  free: number[];
  known: Matrix;
  /** Independent rows that hold with equality, one for each of the other coordinates. */
  hullRows: number[];
  /** Each row of this is a combination of the body's rows that cancels. */
  cancellations: WideSparseMatrix;
  /** The inequalities that bound the body within its hull. */
  rows: number[];
}

/** The low part of a weight is at most this share of the high part, whose sign is then the weight's. */
const LOW_SHARE = 2 ** -50;

export async function readFrameClaim(
  body: Body,
  value: unknown,
  place: string,
  context: Context,
): Promise<FrameClaim> {
  const fields = readObject(value, place);
  const count = body.inequalities.t.length;
  const total = count + body.equalities.t.length;
  if (fields.flat === undefined) {
    return {
      free: range(body.dimension),
      known: readKnown(fields, place, body.dimension),
      hullRows: [],
      cancellations: readCancellations([], place, total),
      rows:
        fields.rows === undefined ? range(count) : readIndices(fields.rows, `${place}.rows`, count),
    };
  }
  const flat = readObject(fields.flat, `${place}.flat`);
  if (flat.free === undefined) return readFullBasis(body, fields, flat, place, context);
  const free = readIndices(flat.free, `${place}.flat.free`, body.dimension);
  const hullRows = readIndices(flat.hullRows, `${place}.flat.hullRows`, total);
  demand(
    free.length + hullRows.length === body.dimension,
    `${place}.flat needs one row for each coordinate that is not free.`,
  );
  return {
    free,
    known: readKnown(fields, place, free.length),
    hullRows,
    cancellations: readCancellations(flat.cancellations, `${place}.flat.cancellations`, total),
    rows: readIndices(fields.rows, `${place}.rows`, count),
  };
}

/** [basis origin] */
function readKnown(fields: Fields, place: string, size: number): Matrix {
  const origin = readVector(fields.origin, `${place}.origin`, size);
  const basis = readMatrix(fields.basis, `${place}.basis`, { rows: size, cols: size });
  return appendColumn(transpose(basis), origin);
}

function readIndices(value: unknown, place: string, count: number): number[] {
  const indices = Array.from(readVector(value, place));
  demand(
    indices.every((j, k) => Number.isInteger(j) && j > (indices[k - 1] ?? -1) && j < count),
    `${place} must be rising whole numbers from 0 and below ${count}.`,
  );
  return indices;
}

function readCancellations(value: unknown, place: string, cols: number): WideSparseMatrix {
  const list = Array.from(readList(value, place, "combinations of rows"), (item, i) => {
    const fields = readObject(item, `${place}[${i}]`);
    const rows = readIndices(fields.rows, `${place}[${i}].rows`, cols);
    const [high, low] = ["high", "low"].map((name) =>
      Array.from(readVector(fields[name], `${place}[${i}].${name}`, rows.length)),
    );
    demand(
      low.every((part, k) => Math.abs(part) / LOW_SHARE <= Math.abs(high[k])),
      `${place}[${i}].low must be within the rounding of high.`,
    );
    return { rows, high, low };
  });
  const start = new Int32Array(list.length + 1);
  list.forEach(({ rows }, i) => (start[i + 1] = start[i] + rows.length));
  return {
    rows: list.length,
    cols,
    start,
    column: Int32Array.from(list.flatMap(({ rows }) => rows)),
    value: Float64Array.from(list.flatMap(({ high }) => high)),
    low: Float64Array.from(list.flatMap(({ low }) => low)),
  };
}

/**
 * The first form of a flat frame: a basis of the whole space whose first `rank` vectors run along the
 * hull, and one combination of all rows. The choices made here need no trust, as they are checked.
 */
async function readFullBasis(
  body: Body,
  fields: Fields,
  flat: Fields,
  place: string,
  context: Context,
): Promise<FrameClaim> {
  const { dimension: n, inequalities, equalities } = body;
  const read = (name: string, length?: number): Float64Array =>
    readVector(flat[name], `${place}.flat.${name}`, length);
  const full = readKnown(fields, place, n);
  const rank = readInteger(flat.rank, `${place}.flat.rank`, 0);
  demand(rank <= n, `${place}.flat.rank is above the dimension.`);
  const y = read("inequalityWeights", inequalities.t.length);
  demand(
    y.every((weight) => weight >= 0),
    `${place}.flat has a negative weight.`,
  );
  const weights = Float64Array.from([...y, ...read("equalityWeights", equalities.t.length)]);
  const scales = [...y, ...read("equalityScales", equalities.t.length)];
  const constantRows = new Set(read("constantRows"));

  const { S } = allRows(body);
  const tight = range(S.rows).filter((j) => scales[j] !== 0);
  const across = submatrix(full, 0, rank, n, n - rank);
  const rates = multiply(dense(selectSparseRows(S, tight)), across);
  const { order } = pivotedLq(
    scaleRows(
      rates,
      tight.map((j) => scales[j]),
    ),
  );
  const hullRows = Array.from(order.subarray(0, n - rank), (k) => tight[k]).sort((i, j) => i - j);
  const units = rowNorms(across).map((unit) => unit || 1);
  const free = await chooseFree(selectSparseRows(S, hullRows), units, context);
  demand(free?.length === rank, "The set is not as flat as the certificate says.");

  const own = selectRows(full, free);
  return {
    free,
    known: appendColumn(submatrix(own, 0, 0, rank, rank), submatrix(own, 0, n, rank, 1).data),
    hullRows,
    cancellations: await refined(weights, S, { free, hullRows }, context),
    rows: range(y.length).filter((j) => !constantRows.has(j)),
  };
}

/** Weights of one double leave a residual of a rounding. Those on the hull's rows can take it up. */
async function refined(
  weights: Float64Array,
  S: SparseMatrix,
  { free, hullRows }: Pick<FrameClaim, "free" | "hullRows">,
  context: Context,
): Promise<WideSparseMatrix> {
  const residual = sparse(multiplyCompensated(asRow(weights), dense(S)));
  const excess = await expressRows(selectSparseRows(S, hullRows), free, residual, context);
  const [high, low] = [weights.slice(), new Float64Array(weights.length)];
  excess?.column.forEach((place, e) => {
    const j = hullRows[place];
    high[j] -= excess.value[e];
    const rest = weights[j] - high[j] - excess.value[e];
    if (Math.abs(rest) / LOW_SHARE <= Math.abs(high[j])) low[j] = rest;
  });
  const combination = sparse(asRow(high));
  return { ...combination, low: Float64Array.from(combination.column, (j) => low[j]) };
}
