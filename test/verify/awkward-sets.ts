// Small sets in graded units, far from the origin, with rounded rows, or cut to thin caps.

import { gaussian } from "../support/sets.js";
import { onSphere, pointsOf } from "./oracle.js";
import * as q from "./rational.js";

const list = (count, entry) => Array.from({ length: count }, (_, k) => entry(k));
const dot = (x, y) => x.reduce((sum, a, k) => sum + a * y[k], 0);
const unit = (x) => x.map((a) => a / Math.hypot(...x));

/** Builds sets of size about 1 around 0, and writes them in x = units·(offset + v). */
class Scene {
  readonly samples = new Map();
  readonly draw;
  readonly K;
  readonly units;
  readonly offset;

  constructor(seed) {
    const draw = (this.draw = gaussian(seed));
    this.K = 2 + this.below(3);
    const [grading, distance] = [this.pick(0, 3, 9), this.pick(0, 0, 3, 8)];
    this.units = list(this.K, () => 10 ** (grading * (2 * draw.uniform() - 1)));
    this.offset = draw
      .vector(this.K)
      .map((x) => (distance ? x * 10 ** (distance * draw.uniform()) : 0));
  }

  below = (count) => Math.floor(count * this.draw.uniform());
  pick = (...choices) => choices[this.below(choices.length)];
  direction = (v) => v.map((x, k) => x * this.units[k]);
  point = (v) => this.direction(v.map((x, k) => x + this.offset[k]));
  covector = (s) => s.map((x, k) => x / this.units[k]);
  rows = (S, t) => ({ S: S.map(this.covector), t: t.map((x, j) => x + dot(S[j], this.offset)) });

  polytope(cuts = this.below(4)) {
    const sides = list(2 * this.K, (j) => list(this.K, (k) => (k === j >> 1 ? (-1) ** j : 0)));
    const S = [...sides, ...this.draw.matrix(cuts, this.K).map(unit)];
    return this.rows(
      S,
      S.map(() => 0.3 + this.draw.uniform()),
    );
  }

  /** Vectors in a subspace of this rank, some of whose coordinates are zero. */
  spanning(count, rank) {
    const blank = rank < this.K ? this.below(2 * this.K) : -1;
    const basis = this.draw.matrix(this.K, rank).map((row, k) => (k === blank ? row.fill(0) : row));
    return this.draw.matrix(count, rank).map((u) => basis.map((row) => dot(row, u)));
  }

  /** Its shape is exactly GGᵀ. */
  ellipsoid(rank) {
    const scales = this.units.map((x) => 2 ** Math.round(Math.log2(x)));
    const G = scales.map((x, k) => list(rank, (i) => x * (k === i ? 9 : this.below(5) - 2)));
    const center = this.point(this.draw.vector(this.K));
    const shape = G.map((left) => G.map((right) => dot(left, right)));
    const set = {
      type: "ellipsoid",
      center,
      shape,
      ...(rank < this.K && this.pick({}, { axes: q.turned(G) })),
    };
    const spokes = this.draw.matrix(4, rank).map((u) => q.apply(q.matrix(G), onSphere(u)));
    this.samples.set(
      set,
      spokes.map((x) => q.sum(x, q.vector(center))),
    );
    return set;
  }

  cap() {
    const { K, draw } = this;
    const [axis, depth] = [unit(draw.vector(K)), 10 ** (-5 * draw.uniform())];
    const ball = this.rows(
      list(K, (i) => list(K, (k) => +(i === k))),
      list(K, () => 0),
    );
    const [A, b] = [ball.S, ball.t.map((x) => -x)];
    const cut = this.rows([axis.map((x) => -x)], [depth - 1]);
    const set = { type: "intersection", sets: [{ type: "ellipsoid", A, b }, cut] };
    const rim = [0, 0.5, 1 - 1e-3, 1 - 1e-6, 1 - 1e-9].flatMap((share) =>
      draw.matrix(2, K).map((x) => {
        const across = unit(x.map((a, k) => a - dot(x, axis) * axis[k]));
        const height = 1 - share * depth;
        return onSphere(axis.map((a, k) => height * a + Math.sqrt(1 - height ** 2) * across[k]));
      }),
    );
    const points = rim.map((y) => q.solve(q.matrix(A), q.difference(y, q.vector(b))));
    this.samples.set(
      set,
      points.filter((x) => q.atMost(q.dot(q.vector(cut.S[0]), x), q.exact(cut.t[0]))),
    );
    return set;
  }
}

const FAMILIES = {
  polytope: (s: Scene) => s.polytope(),
  "rounded rows": (s: Scene) => {
    const K = Math.min(s.K, 3);
    const turn = s.draw.matrix(K, K).map((row, i) => row.map((x, k) => x / 4 + +(i === k)));
    const digits = 6 + s.below(9);
    const cross = list(2 ** K, (j) =>
      turn.map((row) =>
        dot(
          row,
          list(K, (k) => (-1) ** (j >> k)),
        ),
      ),
    );
    const S = [...cross, cross[0].map((x) => x * (1 + 1e-9 * s.draw.uniform()))];
    return { S: S.map((row) => row.map((x) => +x.toFixed(digits))), t: S.map(() => 1) };
  },
  equalities: (s: Scene) => {
    const E = s.draw.matrix(1 + s.below(s.K - 1), s.K);
    return {
      ...s.polytope(1),
      equalities: s.rows(
        E,
        E.map(() => 0),
      ),
    };
  },
  "hidden equality": (s: Scene) => {
    const { S, t } = s.polytope(1);
    const tight = s.rows(
      [
        s.pick(
          s.draw.vector(s.K),
          list(s.K, (k) => +(k === 0)),
        ),
      ],
      [0],
    );
    return { S: [...S, tight.S[0], tight.S[0].map((x) => -x)], t: [...t, tight.t[0], -tight.t[0]] };
  },
  points: (s: Scene) => ({ type: "points", points: s.spanning(7, 1 + s.below(s.K)).map(s.point) }),
  zonotope: (s: Scene) => ({
    type: "zonotope",
    center: s.point(s.draw.vector(s.K)),
    generators: s.spanning(4, 1 + s.below(s.K)).map(s.direction),
  }),
  image: (s: Scene) => {
    const C = s.draw.matrix(1 + s.below(4), s.K).map(s.covector);
    return { type: "image", C, d: s.draw.vector(C.length), set: s.polytope(1) };
  },
  cap: (s: Scene) => s.cap(),
  ellipsoid: (s: Scene) => s.ellipsoid(1 + s.below(s.K)),
  sum: (s: Scene) => ({
    type: "sum",
    sets: [FAMILIES.ellipsoid(s), s.pick(FAMILIES.ellipsoid, FAMILIES.points)(s)],
  }),
  union: (s: Scene) => ({
    type: "union",
    sets: [s.polytope(0), s.pick(FAMILIES.ellipsoid, FAMILIES.points)(s)],
  }),
};

export const FAMILY_NAMES = Object.keys(FAMILIES);
const POLYTOPES = FAMILY_NAMES.slice(0, 4);

/** A set with exact points of it, and a method that applies. */
export function awkwardSet(family, seed) {
  const scene = new Scene(seed);
  const set = FAMILIES[family](scene);
  const others = POLYTOPES.includes(family)
    ? ["exact", "smvie", "inscribe", "best"]
    : ["points", "zonotope", "image"].includes(family)
      ? ["exact"]
      : [];
  const method = scene.pick("copositive", "copositive", ...others);
  return { set, method, points: pointsOf(set, scene.samples), draw: scene.draw };
}
