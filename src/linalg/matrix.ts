/** A dense row-major matrix: plain data, so it crosses to the addon and to child processes. */
export interface Matrix {
  readonly rows: number;
  readonly cols: number;
  readonly data: Float64Array;
}

export function zeros(rows: number, cols: number): Matrix {
  return { rows, cols, data: new Float64Array(rows * cols) };
}

export function tabulate(
  rows: number,
  cols: number,
  entry: (i: number, j: number) => number,
): Matrix {
  const result = zeros(rows, cols);
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < cols; j++) result.data[i * cols + j] = entry(i, j);
  }
  return result;
}

export function identity(size: number): Matrix {
  const result = zeros(size, size);
  for (let i = 0; i < size; i++) result.data[i * (size + 1)] = 1;
  return result;
}

export function at(A: Matrix, i: number, j: number): number {
  return A.data[i * A.cols + j];
}

/** A view, not a copy. */
export function row(A: Matrix, i: number): Float64Array {
  return A.data.subarray(i * A.cols, (i + 1) * A.cols);
}

export function column(A: Matrix, j: number): Float64Array {
  return tabulate(A.rows, 1, (i) => at(A, i, j)).data;
}

export function asColumn(x: Float64Array): Matrix {
  return { rows: x.length, cols: 1, data: x };
}

export function asRow(x: Float64Array): Matrix {
  return { rows: 1, cols: x.length, data: x };
}

export function fromRows(
  rows: readonly ArrayLike<number>[],
  cols: number = rows[0]?.length ?? 0,
): Matrix {
  const result = zeros(rows.length, cols);
  rows.forEach((values, i) => result.data.set(values, i * cols));
  return result;
}

export function toRows({ rows, cols, data }: Matrix): number[][] {
  const result = new Array<number[]>(rows);
  for (let i = 0; i < rows; i++) {
    const values: number[] = [];
    // Adding zero turns −0 into 0, which is what JSON would read back.
    for (let j = 0; j < cols; j++) values.push(data[i * cols + j] + 0);
    result[i] = values;
  }
  return result;
}

export function toArray(x: Float64Array): number[] {
  return toRows(asRow(x))[0];
}

export function transpose(A: Matrix): Matrix {
  const { rows, cols, data } = A;
  const result = zeros(cols, rows);
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < cols; j++) result.data[j * rows + i] = data[i * cols + j];
  }
  return result;
}

export function submatrix(
  A: Matrix,
  top: number,
  left: number,
  rows: number,
  cols: number,
): Matrix {
  return tabulate(rows, cols, (i, j) => A.data[(top + i) * A.cols + left + j]);
}

export function selectRows(A: Matrix, indices: ArrayLike<number>): Matrix {
  return tabulate(indices.length, A.cols, (i, j) => A.data[indices[i] * A.cols + j]);
}

export function setBlock(target: Matrix, top: number, left: number, block: Matrix): void {
  for (let i = 0; i < block.rows; i++) {
    for (let j = 0; j < block.cols; j++) {
      target.data[(top + i) * target.cols + left + j] = block.data[i * block.cols + j];
    }
  }
}

export function stackRows(blocks: readonly Matrix[], cols: number = blocks[0].cols): Matrix {
  const result = zeros(
    blocks.reduce((count, block) => count + block.rows, 0),
    cols,
  );
  let offset = 0;
  for (const block of blocks) {
    result.data.set(block.data, offset);
    offset += block.data.length;
  }
  return result;
}

/** [A x] */
export function appendColumn(A: Matrix, x: Float64Array): Matrix {
  return joinColumns([A, asColumn(x)]);
}

export function scale(A: Matrix, factor: number): Matrix {
  const result = zeros(A.rows, A.cols);
  for (let e = 0; e < A.data.length; e++) result.data[e] = factor * A.data[e];
  return result;
}

/** diag(factors) A */
export function scaleRows(A: Matrix, factors: ArrayLike<number>): Matrix {
  const { rows, cols, data } = A;
  const result = zeros(rows, cols);
  for (let i = 0; i < rows; i++) {
    for (let e = i * cols; e < (i + 1) * cols; e++) result.data[e] = factors[i] * data[e];
  }
  return result;
}

/** A + factor·B */
export function add(A: Matrix, B: Matrix, factor = 1): Matrix {
  return { rows: A.rows, cols: A.cols, data: addVectors(A.data, B.data, factor) };
}

/** (A + Aᵀ)/2 */
export function symmetrise(A: Matrix): Matrix {
  return tabulate(A.rows, A.cols, (i, j) => (at(A, i, j) + at(A, j, i)) / 2);
}

/** x + factor·y */
export function addVectors(x: Float64Array, y: ArrayLike<number>, factor = 1): Float64Array {
  const result = new Float64Array(x.length);
  for (let i = 0; i < x.length; i++) result[i] = x[i] + factor * y[i];
  return result;
}

export function dot(x: ArrayLike<number>, y: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < x.length; i++) sum += x[i] * y[i];
  return sum;
}

export function maxAbs(x: ArrayLike<number>): number {
  let most = 0;
  for (let i = 0; i < x.length; i++) most = Math.max(most, Math.abs(x[i]));
  return most;
}

/** The Euclidean norm, safe from overflow and underflow. */
export function norm(x: ArrayLike<number>): number {
  const squares = dot(x, x);
  if (squares > 1e-280 && squares < 1e280) return Math.sqrt(squares);
  const most = maxAbs(x);
  if (!(most > 0 && most < Infinity)) return most;
  const scaled = Array.from(x, (value) => value / most);
  return most * Math.sqrt(dot(scaled, scaled));
}

/** A x */
export function apply({ rows, cols, data }: Matrix, x: ArrayLike<number>): Float64Array {
  const result = new Float64Array(rows);
  for (let i = 0; i < rows; i++) {
    let sum = 0;
    for (let j = 0; j < cols; j++) sum += data[i * cols + j] * x[j];
    result[i] = sum;
  }
  return result;
}

/** Aᵀ x */
export function applyTransposed({ rows, cols, data }: Matrix, x: ArrayLike<number>): Float64Array {
  const result = new Float64Array(cols);
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < cols; j++) result[j] += data[i * cols + j] * x[i];
  }
  return result;
}

/** [[linear, shift], [0, 1]]: the affine map as a linear map of [x; 1]. */
export function lift(linear: Matrix, shift: Float64Array): Matrix {
  const result = zeros(linear.rows + 1, linear.cols + 1);
  setBlock(result, 0, 0, linear);
  setBlock(result, 0, linear.cols, asColumn(shift));
  result.data[result.data.length - 1] = 1;
  return result;
}

export function diagonalMatrix(values: ArrayLike<number>): Matrix {
  const result = zeros(values.length, values.length);
  for (let i = 0; i < values.length; i++) result.data[i * (values.length + 1)] = values[i];
  return result;
}

/** |A| |x|: the size of the terms in A x, which sets the size of its rounding errors. */
export function applyMagnitudes({ rows, cols, data }: Matrix, x: ArrayLike<number>): Float64Array {
  const result = new Float64Array(rows);
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < cols; j++) result[i] += Math.abs(data[i * cols + j] * x[j]);
  }
  return result;
}

export function columnMaxAbs({ rows, cols, data }: Matrix): Float64Array {
  const result = new Float64Array(cols);
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < cols; j++) {
      const size = Math.abs(data[i * cols + j]);
      if (size > result[j]) result[j] = size;
    }
  }
  return result;
}

export function rowNorms(A: Matrix): Float64Array {
  return new Float64Array(A.rows).map((_, i) => norm(row(A, i)));
}

/** A diag(factors) */
export function scaleColumns(A: Matrix, factors: ArrayLike<number>): Matrix {
  const { rows, cols, data } = A;
  const result = zeros(rows, cols);
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < cols; j++) result.data[i * cols + j] = data[i * cols + j] * factors[j];
  }
  return result;
}

/** Adds factor·x to every row. */
export function shiftRows({ rows, cols, data }: Matrix, x: ArrayLike<number>, factor = 1): Matrix {
  const result = zeros(rows, cols);
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < cols; j++) result.data[i * cols + j] = data[i * cols + j] + factor * x[j];
  }
  return result;
}

export function joinColumns(blocks: readonly Matrix[], rows: number = blocks[0].rows): Matrix {
  const result = zeros(
    rows,
    blocks.reduce((count, block) => count + block.cols, 0),
  );
  let left = 0;
  for (const block of blocks) {
    setBlock(result, 0, left, block);
    left += block.cols;
  }
  return result;
}

export function sum(values: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i];
  return total;
}

export function largest(values: ArrayLike<number>, floor = -Infinity): number {
  for (let i = 0; i < values.length; i++) floor = Math.max(floor, values[i]);
  return floor;
}

export function range(count: number): number[] {
  const result: number[] = [];
  for (let i = 0; i < count; i++) result.push(i);
  return result;
}
