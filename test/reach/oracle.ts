// The reachable set in exact binary fractions. Nothing here comes from the library.

/** [n, e] is n·2ᵉ. */
const ZERO = [0n, 0];
const ONE = [1n, 0];
const PRECISION = 500;

function exact(x) {
  let e = 0;
  for (; !Number.isInteger(x); e -= 16) x *= 2 ** 16;
  return [BigInt(x), e];
}
const bits = (n) => 4 * n.toString(16).length;
const times = ([a, e], [b, f]) => [a * b, e + f];
const negative = ([a, e]) => [-a, e];
const minus = (x, y) => plus(x, negative(y));
const size = (x) => (x[0] < 0n ? negative(x) : x);
const atMost = (x, y) => minus(y, x)[0] >= 0n;
const dot = (x, y) => x.reduce((total, value, k) => plus(total, times(value, y[k])), ZERO);
const apply = (M, x) => M.map((row) => dot(row, x));
const columns = (M) => M[0].map((_, j) => M.map((row) => row[j]));
const product = (M, N) => M.map((row) => apply(columns(N), row));
const added = (x, y) => x.map((value, k) => plus(value, y[k]));
const matrix = (rows) => rows.map((row) => row.map(exact));
const identity = (K) => Array.from({ length: K }, (_, i) => unit(K, i));
const unit = (K, i) => Array.from({ length: K }, (_, j) => (i === j ? ONE : ZERO));

function plus([a, e], [b, f]) {
  if (a === 0n) return [b, f];
  if (b === 0n) return [a, e];
  return e > f ? [(a << BigInt(e - f)) + b, f] : [a + (b << BigInt(f - e)), e];
}

function shortened([n, e], length = PRECISION) {
  const cut = Math.max(0, bits(n) - length);
  return [n >> BigInt(cut), e + cut];
}

/** To 500 bits. Only the exponential and the choice of a witness divide. */
function over([a, e], [b, f]) {
  const lift = PRECISION + bits(b);
  return shortened([(a << BigInt(lift)) / b, e - f - lift]);
}

function approximate(x) {
  const [n, e] = shortened(x, 72);
  return n === 0n ? 0 : Number(n) * 2 ** (e >> 1) * 2 ** (e - (e >> 1));
}

export const differenceFrom = (x, double) => Math.abs(approximate(minus(x, exact(double))));

/** exp(A·dt) and its integral to some 400 bits, for ‖A·dt‖ up to about 50. */
export function sampled(A, dt) {
  let term = identity(A.length);
  let [transition, hold] = [term, term.map((row) => row.map(() => ZERO))];
  for (let j = 1; term.flat().some((x) => Math.abs(approximate(x)) > 1e-130); j++) {
    term = term.map((row) => row.map((x) => over(times(x, exact(dt)), exact(j))));
    hold = hold.map((row, i) => added(row, term[i]).map((x) => shortened(x)));
    term = product(term, matrix(A));
    transition = transition.map((row, i) => added(row, term[i]).map((x) => shortened(x)));
  }
  return { transition, hold };
}

/** For each step, lists of points. The reachable set is the sum of their hulls. */
export function* reachableSets({ A, B, steps, dt, output }, { controls, initials, disturbances }) {
  const I = identity(A.length);
  const { transition, hold } = dt ? sampled(A, dt) : { transition: matrix(A), hold: I };
  const moved = (M, points) => points.map((x) => apply(M, x).map((y) => (dt ? shortened(y) : y)));
  const seen = (points) => (output ? moved(matrix(output), points) : points);
  let start = matrix(initials ?? [A.map(() => 0)]);
  let inputs = [moved(product(hold, matrix(B)), matrix(controls))];
  if (disturbances) inputs.push(moved(hold, matrix(disturbances)));
  const lasting = [];
  for (let step = 1; step <= steps; step++) {
    lasting.push(...inputs.map(seen));
    inputs = inputs.map((points) => moved(transition, points));
    start = moved(transition, start);
    yield [seen(start), ...lasting];
  }
}

/** How far the bounds lie outside the true range of each output. Negative if they cut into it. */
export function boundGaps(hulls, { lower, upper }) {
  return lower.flatMap((_, k) => {
    const end = (isBetter) =>
      hulls.map((points) => points.map((x) => x[k]).reduce((a, b) => (isBetter(b, a) ? b : a)));
    const [least, most] = [end(atMost), end((a, b) => atMost(b, a))].map((x) => x.reduce(plus));
    return [minus(least, exact(lower[k])), minus(exact(upper[k]), most)].map(approximate);
  });
}

/** The fields of the ellipsoid that some extreme point of the set shows to be false. */
export function falseFields(hulls, ellipsoid) {
  const center = ellipsoid.center.map(exact);
  const away = center.map(negative);
  const misses = new Set();
  if (ellipsoid.A) {
    const [A, b, shape] = [matrix(ellipsoid.A), ellipsoid.b.map(exact), matrix(ellipsoid.shape)];
    for (const x of extremes(hulls, A, b)) {
      const u = added(apply(A, x), b);
      if (!atMost(dot(u, u), ONE)) misses.add("A and b");
      const normal = apply(A, u);
      const reach = dot(normal, added(x, away));
      if (!atMost(times(reach, reach), dot(normal, apply(shape, normal)))) misses.add("shape");
    }
    return [...misses];
  }
  const [axes, thickness] = [matrix(ellipsoid.axes), ellipsoid.thickness.map(exact)];
  const toBall = leftInverse(axes, thickness);
  const offHull = (x) => {
    const u = apply(toBall, x);
    return x.map((value, k) =>
      minus(
        value,
        dot(
          u,
          axes.map((axis) => axis[k]),
        ),
      ),
    );
  };
  const across = columns(identity(center.length).map(offHull)).map((row, k) =>
    row.map((x) => over(x, thickness[k][0] ? thickness[k] : ONE)),
  );
  for (const x of [toBall, across].flatMap((M) => extremes(hulls, M, apply(M, away)))) {
    const u = apply(toBall, added(x, away));
    if (!atMost(dot(u, u), ONE)) misses.add("axes");
    const isThin = offHull(added(x, away)).every((off, k) => atMost(size(off), thickness[k]));
    if (!isThin) misses.add("thickness");
  }
  return [...misses];
}

/** Least squares in units of the thickness, by Gauss and Jordan. */
function leftInverse(axes, thickness) {
  const weighted = axes.map((axis) =>
    axis.map((x, k) => (thickness[k][0] ? over(x, times(thickness[k], thickness[k])) : ZERO)),
  );
  const rows = weighted.map((row) => [...apply(axes, row), ...row]);
  for (const i of rows.keys()) {
    rows[i] = rows[i].map((x) => over(x, rows[i][i]));
    for (const j of rows.keys()) {
      if (j === i) continue;
      rows[j] = rows[j].map((x, k) => shortened(minus(x, times(rows[j][i], rows[i][k]))));
    }
  }
  return rows.map((row) => row.slice(axes.length));
}

/** Vertices of the set at which ‖Mx + shift‖, or one of its entries, is large. Doubles find them. */
function extremes(hulls, M, shift) {
  const inner = (x, y) => x.reduce((total, value, k) => total + value * y[k], 0);
  const base = hulls.map((points) => points[0]).reduce(added);
  const origin = added(apply(M, base), shift).map(approximate);
  const steps = hulls.map((points) =>
    points.map((x) => apply(M, added(x, points[0].map(negative))).map(approximate)),
  );
  const found = new Map();
  for (const [k, sign] of M.flatMap((_, k) => [1, -1].map((sign) => [k, sign]))) {
    let direction = origin.map((_, j) => (j === k ? sign : 0));
    for (let round = 0; round < 6; round++) {
      const picks = steps.map((options) => {
        const reach = options.map((y) => inner(y, direction));
        return reach.indexOf(Math.max(...reach));
      });
      if (round === 0 || round === 5) found.set(picks.join(), picks);
      direction = origin.map((y, j) => picks.reduce((sum, i, h) => sum + steps[h][i][j], y));
    }
  }
  return [...found.values()].map((picks) => picks.map((i, h) => hulls[h][i]).reduce(added));
}
