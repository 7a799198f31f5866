// Gathers a polytope's rows and bounds from arrays, and gives them dense or sparse.

import { LoewnerError } from "../../core/errors.js";
import { asColumn, type Matrix, stackRows, zeros } from "../../linalg/matrix.js";
import { dense, emptySparse, isSparse, sparse, stackAnyRows } from "../../linalg/sparse.js";
import type { Rows } from "../../sets/normal-form.js";
import { boundRows } from "../../sets/read-bounds.js";
import type { SparseInput } from "../../sets/types.js";
import { count, countConstraints, polytopeReading, type Reading } from "../reading.js";
import { checkColumnCount, checkMatrixSize } from "../size-checks.js";
import { asTriplets } from "../triplets.js";
import { hasFewNonzeros } from "./stored-array.js";

export interface Bounds {
  lower: Float64Array;
  upper: Float64Array;
}

export class PolytopeBuilder {
  dimension?: number;
  private readonly inequalities: Rows[] = [];
  private readonly equalities: Rows[] = [];

  constructor(private readonly file: string) {}

  /** `senses` has L for ≤, G for ≥ or E for =, once or for each row. Rows keep their order. */
  add({ S, t }: Rows, senses: string, matrix: string): void {
    this.dimension = S.cols;
    const [equal, bounded, signs]: number[][] = [[], [], []];
    t.forEach((side, i) => {
      const sense = senses[i] ?? senses;
      const sign = sense === "G" ? -1 : 1;
      if (sense !== "E" && sign * side === Infinity) return;
      if (!Number.isFinite(side)) throw this.unmet(`row ${i + 1} of ${matrix}`);
      if (sense === "E") return void equal.push(i);
      bounded.push(i);
      signs.push(sign);
    });
    if (equal.length) this.equalities.push(signedRows({ S, t }, equal, []));
    if (bounded.length) this.inequalities.push(signedRows({ S, t }, bounded, signs));
  }

  /** Either way the rows have the same numbers, since `boundRows` is what the library applies. */
  reading(dimension: number, bounds: Bounds | undefined, mayBeSparse: boolean): Reading {
    bounds?.lower.forEach((least, j) => {
      if (least === Infinity || bounds.upper[j] === -Infinity)
        throw this.unmet(`the bounds of coordinate ${j + 1}`);
    });
    const stated = bounds && boundRows(bounds.lower, bounds.upper);
    const isKeptApart = mayBeSparse && bounds && stated?.inequalities.t.length;
    const [inequalities, equalities] = (["inequalities", "equalities"] as const).map((kind) => {
      const blocks = stated && !isKeptApart ? [...this[kind], stated[kind]] : this[kind];
      return this.stack(blocks, dimension, mayBeSparse);
    });
    if (!isKeptApart) return polytopeReading(inequalities, equalities);
    const finite = [...bounds.lower, ...bounds.upper].filter(Number.isFinite).length;
    const rows = countConstraints(inequalities.t.length, equalities.t.length);
    return {
      set: {
        type: "polytope",
        ...inequalities,
        ...(equalities.t.length > 0 && { equalities }),
        ...bounds,
      },
      reading: `${count(dimension, "variable")} with ${count(finite, "bound")}, ${rows}`,
    };
  }

  private stack(
    blocks: Rows[],
    dimension: number,
    mayBeSparse: boolean,
  ): { S: Matrix | SparseInput; t: Float64Array } {
    const t = stackRows(
      blocks.map((block) => asColumn(block.t)),
      1,
    ).data;
    const matrices = blocks.length ? blocks.map(({ S }) => S) : [zeros(0, dimension)];
    if (mayBeSparse && matrices.every((A) => isSparse(A) || hasFewNonzeros(A.data)))
      return { S: asTriplets(sparse(stackAnyRows(matrices.map(sparse)))), t };
    checkColumnCount(dimension, this.file);
    checkMatrixSize(t.length, dimension, this.file);
    return { S: dense(matrices.length === 1 ? matrices[0] : stackAnyRows(matrices.map(dense))), t };
  }

  private unmet(place: string): LoewnerError {
    return new LoewnerError("EMPTY_SET", `${this.file}: no finite point satisfies ${place}.`);
  }
}

/** The chosen rows, each negated if its sign is −1. */
function signedRows({ S, t }: Rows, chosen: number[], signs: number[]): Rows {
  if (chosen.length === S.rows && !signs.includes(-1)) return { S, t };
  const signed = (value: number, k: number): number => (signs[k] === -1 ? 0 - value : value);
  const { start, column, value } = sparse(S);
  const length = chosen.reduce((total, i) => total + start[i + 1] - start[i], 0);
  const result = emptySparse(chosen.length, S.cols, length);
  let next = 0;
  chosen.forEach((i, k) => {
    for (let e = start[i]; e < start[i + 1]; e++) {
      result.column[next] = column[e];
      result.value[next++] = signed(value[e], k);
    }
    result.start[k + 1] = next;
  });
  return {
    S: isSparse(S) ? result : dense(result),
    t: Float64Array.from(chosen, (i, k) => signed(t[i], k)),
  };
}
