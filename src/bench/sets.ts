// Seeded sets that only the benchmarks use.

import { randomPolytope } from "../sets/families.js";
import { add, apply, identity, type Matrix, scale, tabulate } from "../linalg/matrix.js";
import { createRandom } from "../core/random.js";
import { ellipsoid, intersection } from "../sets/constructors.js";
import type { EllipsoidSet, SetInput } from "../sets/types.js";

export function gaussianPoints(
  count: number,
  K: number,
  seed: number,
): { type: "points"; points: Matrix } {
  const random = createRandom(seed);
  return { type: "points", points: tabulate(count, K, () => random.normal()) };
}

/** The paper's polytope with M = K, within two tilted ellipsoids that cut off its far corners. */
export function roundedPolytope(K: number, seed: number): SetInput {
  const random = createRandom(seed);
  const around = (): EllipsoidSet => {
    const tilt = tabulate(K, K, () => random.normal() / Math.sqrt(K));
    const A = scale(add(identity(K), tilt, 0.3), 2.4 / Math.sqrt(K));
    return ellipsoid(A, apply(A, new Float64Array(K).fill(-0.5)));
  };
  return intersection(randomPolytope(K, K, seed), around(), around());
}
