// Vertices in whole numbers, by trying every choice of rows. It shares nothing with the product.
// A point is [x₁, …, xₖ, d], which stands for x/d with d > 0.

type Whole = bigint[];

function split(x: number): [bigint, number] {
  let shift = 0;
  for (; !Number.isInteger(x); shift++) x *= 2;
  return [BigInt(x), shift];
}

/** The rows times one power of two. */
function whole(rows: number[][]): Whole[] {
  const parts = rows.map((row) => row.map(split));
  const most = Math.max(...parts.flat().map(([, shift]) => shift));
  return parts.map((row) => row.map(([value, shift]) => value << BigInt(most - shift)));
}

const dot = (a: Whole, b: Whole) => a.reduce((total, x, k) => total + x * b[k], 0n);
const without = (row: Whole, k: number) => row.filter((_, l) => l !== k);

function determinant(rows: Whole[]): bigint {
  if (rows.length === 0) return 1n;
  const minor = (k: number) => determinant(rows.slice(1).map((row) => without(row, k)));
  return rows[0].reduce((total, x, k) => (x ? total + (k % 2 ? -x : x) * minor(k) : total), 0n);
}

/** The point on which these K rows of K + 1 entries vanish. Its d is zero if there is none. */
function meet(rows: Whole[]): Whole {
  const point = rows[0].map(
    (_, k) => (k % 2 ? -1n : 1n) * determinant(rows.map((row) => without(row, k))),
  );
  return point.at(-1)! < 0n ? point.map((x) => -x) : point;
}

function choices<T>(items: T[], count: number): T[][] {
  if (count === 0) return [[]];
  return items.flatMap((last, k) =>
    choices(items.slice(0, k), count - 1).map((rest) => [...rest, last]),
  );
}

const slackRows = ({ S, t }) => S.map((s, j) => whole([[...s.map((x) => -x), t[j]]])[0]);

function mapped(points: Whole[], C: number[][], d: number[]): Whole[] {
  const rows = whole([...C.map((row, i) => [...row, d[i]]), [...C[0].map(() => 0), 1]]);
  return points.map((point) => rows.map((row) => dot(row, point)));
}

const plus = (a: Whole, b: Whole) =>
  a.map((x, k) => (k < a.length - 1 ? x * b.at(-1)! + b[k] * a.at(-1)! : x * b[k]));

/** Points whose hull is the set. Equalities must be independent. */
export function exactVertices(set): Whole[] {
  if (set.type === "points") return set.points.map((point) => whole([[...point, 1]])[0]);
  if (set.type === "image") return mapped(exactVertices(set.set), set.C, set.d);
  if (set.type === "union") return set.sets.flatMap(exactVertices);
  if (set.type === "sum") {
    return set.sets
      .map(exactVertices)
      .reduce((left, right) => left.flatMap((a) => right.map((b) => plus(a, b))));
  }
  const [rows, tight] = [slackRows(set), slackRows(set.equalities ?? { S: [] })];
  return choices<Whole>(rows, set.S[0].length - tight.length)
    .map((basis) => meet([...tight, ...basis]))
    .filter((point) => point.at(-1)! > 0n && rows.every((row) => dot(row, point) >= 0n));
}

function isWithin(point: Whole, radius = 1): boolean {
  const [[r, one]] = whole([[radius, 1]]);
  const x = point.slice(0, -1);
  return dot(x, x) * one ** 2n <= (r * point.at(-1)!) ** 2n;
}

/** Whether ‖A x + b‖ ≤ radius at every point. */
export function allWithin(points: Whole[], A: number[][], b: number[], radius = 1): boolean {
  return mapped(points, A, b).every((point) => isWithin(point, radius));
}

/** For a flat ellipsoid, whether it holds the points' projections on its hull. */
export function holdsAll({ A, b, center, axes }, points: Whole[]): boolean {
  if (A) return allWithin(points, A, b);
  const [origin] = whole([[...center.map((x) => -x), 1]]);
  const rows = whole([...axes, center.map(() => 1)]);
  const one = rows.pop()![0];
  return points.every((point) => {
    const offset = plus(point, origin);
    const d = offset.pop()!;
    return isWithin(
      meet(rows.map((a) => [...rows.map((other) => d * dot(a, other)), -one * dot(a, offset)])),
    );
  });
}
