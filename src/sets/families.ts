// Seeded sets for experiments and benchmarks.

import { dot, norm, range } from "../linalg/matrix.js";
import { createRandom, type Random } from "../core/random.js";

export interface GeneratedPolytope {
  type: "polytope";
  S: number[][];
  t: number[];
}

function direction(K: number, random: Random): number[] {
  const s = range(K).map(() => random.normal());
  const length = norm(s);
  return s.map((value) => value / length);
}

/** 0 ≤ x ≤ 1 */
export function unitCube(K: number): GeneratedPolytope {
  const axes = (sign: number): number[][] =>
    range(K).map((i) => range(K).map((j) => (i === j ? sign : 0)));
  return { type: "polytope", S: [...axes(1), ...axes(-1)], t: range(2 * K).map((i) => +(i < K)) };
}

/** The paper's section 5.1: the unit cube less M random cuts that spare its centre. */
export function randomPolytope(K: number, M: number, seed = 1): GeneratedPolytope {
  const random = createRandom(seed);
  const cube = unitCube(K);
  const centre = range(K).map(() => 0.5);
  for (let cut = 0; cut < M; cut++) {
    const s = direction(K, random);
    const r = (random.uniform() - 0.5) * s.reduce((sum, value) => sum + Math.abs(value), 0);
    const normal = r > 0 ? s : s.map((value) => -value);
    cube.S.push(normal);
    cube.t.push(Math.abs(r) + dot(normal, centre));
  }
  return cube;
}

/** The unit cube with Σx ≤ √K. */
export function chippedCube(K: number): GeneratedPolytope {
  const cube = unitCube(K);
  cube.S.push(range(K).map(() => 1));
  cube.t.push(Math.sqrt(K));
  return cube;
}

/** J random facets that touch the unit ball. Bounded with high probability once J ≥ 4K. */
export function tangentPolytope(K: number, J: number, seed = 1): GeneratedPolytope {
  const random = createRandom(seed);
  const S = range(J).map(() => direction(K, random));
  return { type: "polytope", S, t: S.map(() => 1) };
}
