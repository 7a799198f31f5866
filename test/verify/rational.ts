// Fractions of BigInts for the tests' oracle. Nothing here comes from the product.

export type Q = readonly [bigint, bigint];

export const ZERO: Q = [0n, 1n];
export const ONE: Q = [1n, 1n];

function reduced(top: bigint, bottom: bigint): Q {
  let [a, b] = [top < 0n ? -top : top, bottom < 0n ? -bottom : bottom];
  while (b !== 0n) [a, b] = [b, a % b];
  return bottom < 0n ? [-top / a, -bottom / a] : [top / a, bottom / a];
}

/** Doubling a double that is not whole is exact. */
export function exact(x: number): Q {
  if (!Number.isFinite(x)) throw new Error(`${x} is not a fraction.`);
  let bottom = 1n;
  for (; !Number.isInteger(x); x *= 2) bottom *= 2n;
  return [BigInt(x), bottom];
}

export const plus = ([a, b]: Q, [c, d]: Q): Q => reduced(a * d + c * b, b * d);
export const minus = (x: Q, [c, d]: Q): Q => plus(x, [-c, d]);
export const times = ([a, b]: Q, [c, d]: Q): Q => reduced(a * c, b * d);
export const over = ([a, b]: Q, [c, d]: Q): Q => reduced(a * d, b * c);
export const size = ([a, b]: Q): Q => [a < 0n ? -a : a, b];
export const atMost = ([a, b]: Q, [c, d]: Q): boolean => a * d <= c * b;

export function logOf([a, b]: Q): number {
  const log = (n: bigint) => {
    const dropped = Math.max(0, n.toString(2).length - 64);
    return Math.log(Number(n >> BigInt(dropped))) + dropped * Math.LN2;
  };
  return log(a < 0n ? -a : a) - log(b);
}

export const rough = (x: Q): number => (x[0] < 0n ? -1 : 1) * Math.exp(logOf(x));

export const vector = (x: ArrayLike<number>): Q[] => Array.from(x, exact);
export const matrix = (A: number[][]): Q[][] => A.map(vector);
export const dot = (x: Q[], y: Q[]): Q => x.reduce((sum, a, k) => plus(sum, times(a, y[k])), ZERO);
export const apply = (A: Q[][], x: Q[]): Q[] => A.map((row) => dot(row, x));
export const sum = (x: Q[], y: Q[]): Q[] => x.map((a, k) => plus(a, y[k]));
export const difference = (x: Q[], y: Q[]): Q[] => x.map((a, k) => minus(a, y[k]));
export const turned = <T>(A: T[][], cols = A[0].length): T[][] =>
  Array.from({ length: cols }, (_, k) => A.map((row) => row[k]));

/** Gauss–Jordan on the first `cols` columns. Returns the pivots, or nothing if one is missing. */
function eliminate(rows: Q[][], cols: number, exchange: boolean): Q[] | undefined {
  const pivots: Q[] = [];
  for (let k = 0; k < cols; k++) {
    const found = rows.findIndex((row, i) => i >= k && row[k][0] !== 0n);
    if (found < 0 || (found > k && !exchange)) return undefined;
    [rows[k], rows[found]] = [rows[found], rows[k]];
    const pivot = rows[k][k];
    pivots.push(pivot);
    rows[k] = rows[k].map((a) => over(a, pivot));
    rows.forEach((row, i) => {
      if (i !== k && row[k][0] !== 0n)
        rows[i] = row.map((a, j) => minus(a, times(row[k], rows[k][j])));
    });
  }
  return pivots;
}

export function solve(A: Q[][], b: Q[]): Q[] | undefined {
  const rows = A.map((row, i) => [...row, b[i]]);
  return eliminate(rows, A.length, true) && rows.map((row) => row[A.length]);
}

/** Of a symmetric matrix, and only if it is positive definite. */
export function definiteDeterminant(A: Q[][]): Q | undefined {
  const pivots = eliminate([...A], A.length, false);
  return pivots?.every(([top]) => top > 0n) ? pivots.reduce(times, ONE) : undefined;
}
