import type { SparseMatrix } from "../linalg/sparse.js";
import type { SparseInput } from "../sets/types.js";
import { NumberList } from "./text/numbers.js";

/** Collects the entries of a sparse matrix outside the JavaScript heap. */
export class Triplets {
  private readonly row = new NumberList();
  private readonly col = new NumberList();
  private readonly value = new NumberList();

  push(row: number, col: number, value: number): void {
    this.row.push(row);
    this.col.push(col);
    this.value.push(value);
  }

  matrix(rows: number, cols: number): SparseInput {
    return {
      rows,
      cols,
      row: new Int32Array(this.row.values()),
      col: new Int32Array(this.col.values()),
      value: this.value.values().slice(),
    };
  }
}

export function asTriplets({ rows, cols, start, column, value }: SparseMatrix): SparseInput {
  const row = new Int32Array(value.length);
  for (let i = 0; i < rows; i++) row.fill(i, start[i], start[i + 1]);
  return { rows, cols, row, col: column, value };
}
