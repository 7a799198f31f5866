import { type Matrix, stackRows, zeros } from "./matrix.js";

/** Labelled blocks of rows in one matrix, so that one product maps them all. */
export class RowBlocks<Label> {
  matrix: Matrix;
  labels: Label[] = [];
  /** Block i has the rows from `start[i]` up to `start[i + 1]`. */
  start: number[] = [0];

  constructor(cols: number) {
    this.matrix = zeros(0, cols);
  }

  /** The new blocks take the given numbers of rows in turn. */
  append(rows: Matrix, sizes: readonly number[], label: (index: number) => Label): Label[] {
    const labels = sizes.map((_, index) => label(index));
    sizes.forEach((size, index) => {
      this.start.push(this.start[this.labels.length] + size);
      this.labels.push(labels[index]);
    });
    if (rows.rows > 0) this.matrix = stackRows([this.matrix, rows]);
    return labels;
  }

  size(index: number): number {
    return this.start[index + 1] - this.start[index];
  }

  /** Not a copy. */
  block(index: number): Matrix {
    const { cols, data } = this.matrix;
    const [top, end] = [this.start[index], this.start[index + 1]];
    return { rows: end - top, cols, data: data.subarray(top * cols, end * cols) };
  }

  /** The blocks whose factor is not zero, each times its factor. `source` is laid out as `matrix`. */
  gather(factors: ArrayLike<number>, source: Matrix = this.matrix): Matrix {
    const { start, labels } = this;
    const { cols, data } = source;
    let rows = 0;
    for (let i = 0; i < labels.length; i++) if (factors[i] !== 0) rows += this.size(i);
    const result = zeros(rows, cols);
    const target = result.data;
    for (let i = 0, next = 0; i < labels.length; i++) {
      const [factor, end] = [factors[i], start[i + 1] * cols];
      if (factor === 0) continue;
      for (let e = start[i] * cols; e < end; e++) target[next++] = factor * data[e];
    }
    return result;
  }

  remove(isGone: (label: Label, index: number) => boolean): void {
    const kept = this.labels.map((label, index) => (isGone(label, index) ? 0 : 1));
    if (!kept.includes(0)) return;
    const start = [0];
    kept.forEach((keep, i) => keep && start.push(start[start.length - 1] + this.size(i)));
    this.matrix = this.gather(kept);
    this.labels = this.labels.filter((_, index) => kept[index]);
    this.start = start;
  }
}
