import { requireMemory } from "../core/limits.js";

/** The column that holds a row's constant term. Variables count from 1. */
export const CONSTANT = 0;

/** Affine functions, one a row. Within a row the columns are distinct and in no order. */
export interface AffineRows {
  readonly count: number;
  /** Row r has the terms from `start[r]` up to `start[r + 1]`. */
  readonly start: Int32Array;
  readonly column: Int32Array;
  readonly value: Float64Array;
}

const BYTES_PER_TERM = 12;

/**
 * Where each column sits in the row being built. A stale slot is told by the column that it points
 * at, so all builders share the array and none clears it.
 */
let slots = new Int32Array(1024);

/** Sums terms into rows. A row must end before another builder adds a term. */
export class RowBuilder {
  private readonly start = [0];
  private column = new Int32Array(16);
  private value = new Float64Array(16);
  private rowStart = 0;
  private length = 0;

  /** A sum that falls below this share of its last term is rounding, and counts as zero. */
  constructor(private readonly cancellation = 0) {}

  addTerm(column: number, value: number): this {
    if (column >= slots.length) growSlots(column);
    const slot = slots[column];
    if (slot >= this.rowStart && slot < this.length && this.column[slot] === column) {
      const sum = this.value[slot] + value;
      this.value[slot] = Math.abs(sum) < this.cancellation * Math.abs(value) ? 0 : sum;
      return this;
    }
    if (this.length === this.column.length) this.grow();
    slots[column] = this.length;
    this.column[this.length] = column;
    this.value[this.length++] = value;
    return this;
  }

  addRow({ start, column, value }: AffineRows, r: number, factor = 1): this {
    if (factor === 0) return this;
    for (let t = start[r], end = start[r + 1]; t < end; t++) {
      this.addTerm(column[t], factor * value[t]);
    }
    return this;
  }

  endRow(): this {
    const { column, value } = this;
    let kept = this.rowStart;
    for (let t = kept; t < this.length; t++) {
      if (value[t] === 0) continue;
      column[kept] = column[t];
      value[kept++] = value[t];
    }
    this.start.push((this.rowStart = this.length = kept));
    return this;
  }

  /** Adds a row that has ended to the current one. */
  addOwnRow(r: number, factor: number): this {
    for (let t = this.start[r]; t < this.start[r + 1]; t++) {
      this.addTerm(this.column[t], factor * this.value[t]);
    }
    return this;
  }

  get count(): number {
    return this.start.length - 1;
  }

  finish(): AffineRows {
    return {
      count: this.count,
      start: new Int32Array(this.start),
      column: this.column.slice(0, this.length),
      value: this.value.slice(0, this.length),
    };
  }

  private grow(): void {
    const { column, value, length } = this;
    // The old arrays, the new ones and the copy that `finish` makes.
    requireModelMemory(5 * BYTES_PER_TERM * length);
    (this.column = new Int32Array(2 * length)).set(column);
    (this.value = new Float64Array(2 * length)).set(value);
  }
}

function growSlots(column: number): void {
  const old = slots;
  (slots = new Int32Array(2 * column)).set(old);
}

export function requireModelMemory(bytes: number): void {
  requireMemory(bytes, "The model", "Use fewer variables, or sparser constants.");
}

export function buildRows(
  count: number,
  fill: (row: RowBuilder, r: number) => unknown,
  cancellation?: number,
): AffineRows {
  const builder = new RowBuilder(cancellation);
  for (let r = 0; r < count; r++) {
    fill(builder, r);
    builder.endRow();
  }
  return builder.finish();
}

/** `point[CONSTANT]` is 1. */
export function evaluate(
  { count, start, column, value }: AffineRows,
  point: Float64Array,
): Float64Array {
  const result = new Float64Array(count);
  for (let r = 0; r < count; r++) {
    for (let t = start[r]; t < start[r + 1]; t++) result[r] += value[t] * point[column[t]];
  }
  return result;
}

/** target += factor × row r */
export function scatter(rows: AffineRows, r: number, factor: number, target: Float64Array): void {
  const { start, column, value } = rows;
  for (let t = start[r]; t < start[r + 1]; t++) target[column[t]] += factor * value[t];
}

/** How many rows each column enters. */
export function countColumns({ column }: AffineRows, width: number): Int32Array {
  const counts = new Int32Array(width);
  for (let t = 0; t < column.length; t++) counts[column[t]]++;
  return counts;
}

/** Row j of the result is column j, with row r as column `first + r`. */
export function transposeRows(rows: AffineRows, width: number, first: number): AffineRows {
  const start = new Int32Array(width + 1);
  countColumns(rows, width).forEach((count, j) => (start[j + 1] = start[j] + count));
  const next = start.slice();
  const column = new Int32Array(rows.column.length);
  const value = new Float64Array(rows.column.length);
  for (let r = 0; r < rows.count; r++) {
    for (let t = rows.start[r]; t < rows.start[r + 1]; t++) {
      const position = next[rows.column[t]]++;
      column[position] = first + r;
      value[position] = rows.value[t];
    }
  }
  return { count: width, start, column, value };
}

/** Whether row r is a constant that is not negative, and so no constraint at all. */
export function isAlwaysNonnegative({ start, column, value }: AffineRows, r: number): boolean {
  const terms = start[r + 1] - start[r];
  return terms === 0 || (terms === 1 && column[start[r]] === CONSTANT && value[start[r]] > 0);
}
