// Polytopes whose vertices are degenerate, but for the rounding or the noise in their rows.

import fc from "fast-check";
import { createRandom } from "../../../src/core/random.js";
import { logVolumeOf } from "../../../src/ellipsoid/packed.js";
import { dot } from "../../support/sets.js";

export const runs = (usual: number) => ({
  numRuns: Number(process.env.LOEWNER_TEST_RUNS ?? usual),
  endOnFailure: true,
});

const list = (count, entry) => Array.from({ length: count }, (_, k) => entry(k));
const signs = (K) => list(2 ** K, (i) => list(K, (k) => ((i >> k) & 1) * 2 - 1));
const cube = (K) => list(2 * K, (j) => list(K, (k) => (k === j >> 1 ? 1 - 2 * (j & 1) : 0)));
const pick = (random, items) => items[Math.floor(random.uniform() * items.length)];

/** Rows of S x ≤ 1. */
const SHAPES = {
  cross: (K) => signs(K),
  /** Cut through vertices or middles of faces by rows of −1, 0 and 1. */
  cutCube: (K, random) => [
    ...cube(K),
    ...list(4, () => {
      const level = pick(random, [1, 2]);
      return list(K, () => pick(random, [-1, 0, 1]) / level);
    }),
  ],
  /** Each facet comes twice, as when Qhull splits it into simplices. */
  splitCube: (K) => [...cube(K), ...cube(K)],
  pyramid: (K) => [
    ...signs(K - 1).map((s) => [...s, 1]),
    ...cube(K - 1).map((s) => [...s.map((x) => 1.5 * x), 1]),
    list(K, (k) => -(k === K - 1)),
  ],
};

/** Turned, cut off centre, and then rounded to some digits or given noise of that size. */
export function blurred(
  K,
  random,
  digits = pick(random, [4, 6, 8, 9, 10, 11, 12, 13, 14, 15, 17]),
) {
  const rows = [...pick(random, Object.values(SHAPES))(K, random), list(K, () => random.normal())];
  const turn = list(K, (i) => list(K, (k) => +(i === k) + (0.3 * random.normal()) / Math.sqrt(K)));
  const blur = pick(random, [
    (x) => Number(x.toPrecision(digits)),
    (x) => x + 10 ** -digits * random.normal(),
  ]);
  return {
    type: "polytope",
    S: rows.map((s) => turn.map((column) => blur(dot(s, column)))),
    t: rows.map(() => blur(1)),
  };
}

/** In other units for each coordinate, and far from the origin. */
function displaced(set, random) {
  const units = set.S[0].map(() => 10 ** Math.round(6 * random.normal()));
  const far = pick(random, [0, 1, 1e3, 1e6]);
  const origin = units.map((unit) => far * unit * random.normal());
  const S = set.S.map((s) => s.map((x, k) => x / units[k]));
  return { ...set, S, t: set.t.map((bound, j) => bound + dot(S[j], origin)) };
}

const gaussians = (rows, cols, random) => list(rows, () => list(cols, () => random.normal()));
const imageOf = (set, rows, random) => ({
  type: "image",
  C: gaussians(rows, set.S[0].length, random),
  d: list(rows, () => random.normal()),
  set,
});

export const KINDS = {
  solid: (K, random) => blurred(K, random),
  displaced: (K, random) => displaced(blurred(K, random), random),
  flat: (K, random) => ({
    ...blurred(Math.max(K, 3), random),
    equalities: { S: gaussians(1, Math.max(K, 3), random), t: [0.05] },
  }),
  embedded: (K, random) => imageOf(blurred(Math.min(K, 3), random), 4, random),
  projected: (K, random) => imageOf(blurred(K, random), 2, random),
  sum: (_, random) => ({
    type: "sum",
    sets: [
      blurred(2, random),
      imageOf(blurred(3, random), 2, random),
      { type: "points", points: gaussians(2, 2, random) },
    ],
  }),
  union: (_, random) => ({
    type: "union",
    sets: [
      blurred(3, random),
      imageOf(blurred(2, random), 3, random),
      { type: "points", points: gaussians(3, 3, random) },
    ],
  }),
};

export const blurredSets = (...kinds: string[]) =>
  fc
    .tuple(
      fc.constantFrom(...(kinds.length ? kinds : Object.keys(KINDS))),
      fc.integer({ min: 2, max: 4 }),
      fc.noBias(fc.nat()),
    )
    .map(([kind, K, seed]) => KINDS[kind](K, createRandom(seed)));

/** Every field is changed alike, so that only the proof can give it away. */
export function shrunk(result, factor) {
  const times = (A, by) => A.map((row) => row.map((value) => by * value));
  const { rank, center, shape, A, axes, radius } = result.ellipsoid;
  const ellipsoid = {
    ...result.ellipsoid,
    ...(shape && { shape: times(shape, factor ** 2) }),
    ...(axes && { axes: times(axes, factor) }),
    ...(A && { A: times(A, 1 / factor), b: A.map((row) => -dot(row, center) / factor) }),
    radius: factor * radius,
    logVolume: logVolumeOf(rank, factor * radius),
  };
  return { ...result, ellipsoid, lowerBound: undefined };
}
