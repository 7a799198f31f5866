import { createRandom } from "../../src/core/random.js";

export const range = (n) => Array.from({ length: n }, (_, i) => i);
export const filled = (n, value) => range(n).map(() => value);
export const eye = (n, value = 1) =>
  range(n).map((i) => range(n).map((j) => (i === j ? value : 0)));
export const dot = (a, b) => a.reduce((total, value, i) => total + value * b[i], 0);
export const relative = (value, truth) => Math.abs(value / truth - 1);

export const box = (lower, upper) => ({
  S: [...eye(lower.length), ...eye(lower.length, -1)],
  t: [...upper, ...lower.map((bound) => -bound)],
});

export const ball = (center, radius) => ({
  type: "ellipsoid",
  center,
  shape: eye(center.length, radius ** 2),
});

/** Minimise x subject to 1 ≤ (ξ + e)ᵀy ≤ x on the unit cube. */
export const exampleTwo = (K) => ({
  c: [1],
  support: box(filled(K, 0), filled(K, 1)),
  d: filled(K, 0),
  constraints: [
    { W: eye(K), w: filled(K, 1), h0: 1 },
    { W: eye(K, -1), w: filled(K, -1), h: [-1] },
  ],
  ambiguity: { type: "robust" },
  constructors: [filled(K, 0.5)],
});

/** No first stage, and y = aᵀξ + a0 at the cost (bᵀξ + b0)·y. */
export const pinned = (support, ambiguity, [a, a0], [b, b0] = [a.map(() => 0), 1]) => ({
  c: [],
  support,
  D: [b],
  d: [b0],
  constraints: [
    { w: [1], T0: a, h0: a0 },
    { w: [-1], T0: a.map((value) => -value), h0: -a0 },
  ],
  ambiguity,
});

/** The cost |ξ − x| on [0, 10]. */
export const distance = (ambiguity, more = {}) => ({
  c: [0],
  support: box([0], [10]),
  d: [1],
  constraints: [
    { w: [1], T0: [1], h: [-1] },
    { w: [1], T0: [-1], h: [1] },
  ],
  ambiguity,
  ...more,
});

/** Every field is in use. A large y is always feasible, and costs. */
export function randomProblem(seed, type) {
  const random = createRandom(seed);
  const vector = (n, size = 1) => range(n).map(() => size * (2 * random.uniform() - 1));
  const matrix = (m, n, size) => range(m).map(() => vector(n, size));
  const K = 1 + (seed % 3);
  const cube = box(filled(K, -1), filled(K, 1));
  const mean = vector(K, 0.2);
  const ambiguities = {
    robust: {},
    samples: { samples: matrix(30, K, 0.3) },
    moments: {
      mean,
      secondMoment: eye(K, 0.1).map((row, i) => row.map((v, j) => v + mean[i] * mean[j])),
    },
  };
  const randomRow = () => ({
    W: matrix(2, K, 0.3),
    w: vector(2, 0.5).map((value) => 1.5 + value),
    T: matrix(K, 2),
    T0: vector(K),
    h: vector(2),
    h0: 3,
  });
  return {
    c: vector(2, 0.3),
    firstStage: box([-1, -1], [1, 1]),
    support: { S: [...cube.S, vector(K)], t: [...cube.t, 1] },
    D: matrix(2, K, 0.3),
    d: [1, 1.2],
    constraints: [{ w: [1, 0] }, { w: [0, 1] }, randomRow(), randomRow()],
    ambiguity: { type, ...ambiguities[type] },
  };
}

/** The least slack of any constraint at ξ, from the problem's own numbers. */
export function leastSlack({ constraints }, x, y, xi) {
  const slacks = constraints.map(({ W = [], w = [], T = [], T0 = [], h = [], h0 = 0 }) => {
    const supply =
      dot(w, y) +
      dot(
        W.map((row) => dot(row, xi)),
        y,
      );
    return (
      supply -
      dot(
        T.map((row) => dot(row, x)),
        xi,
      ) -
      dot(T0, xi) -
      dot(h, x) -
      h0
    );
  });
  return Math.min(...slacks);
}

export function costAt({ c, D = [], d }, { x, policy }, xi) {
  const y = policy.evaluate(xi);
  return (
    dot(c, x) +
    dot(d, y) +
    dot(
      D.map((row) => dot(row, xi)),
      y,
    )
  );
}

/** By Cramer's rule on every choice of rows. */
export function verticesOf({ S, t }) {
  const K = S[0].length;
  const det = (M) =>
    M.length === 0
      ? 1
      : M[0].reduce(
          (sum, v, j) => sum + (-1) ** j * v * det(M.slice(1).map((row) => row.toSpliced(j, 1))),
          0,
        );
  const choose = (from, count) =>
    count === 0
      ? [[]]
      : range(S.length)
          .slice(from)
          .flatMap((i) => choose(i + 1, count - 1).map((rest) => [i, ...rest]));
  return choose(0, K)
    .map((rows) =>
      range(K).map((k) => det(rows.map((i) => S[i].with(k, t[i]))) / det(rows.map((i) => S[i]))),
    )
    .filter((v) => v.every(Number.isFinite) && S.every((row, i) => dot(row, v) <= t[i] + 1e-9));
}

/** Random convex combinations, which lean towards the faces. */
export function mixtures(vertices, count) {
  const random = createRandom(count);
  return range(count).map(() => {
    const weights = vertices.map(() => random.uniform() ** 12);
    const total = weights.reduce((a, b) => a + b);
    return vertices[0].map(
      (_, k) =>
        dot(
          weights,
          vertices.map((v) => v[k]),
        ) / total,
    );
  });
}
