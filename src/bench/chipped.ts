// Example 1: the radii around the unit cube with Σx ≤ √K.

import { LoewnerError } from "../core/errors.js";
import { chippedCube } from "../sets/families.js";
import { dot, largest, range } from "../linalg/matrix.js";
import { encloseFully, PRINTABLE_GAP } from "./solve.js";
import { estimate } from "./statistics.js";
import type { Limits, Suite } from "./types.js";

const DIMENSIONS = range(49).map((k) => k + 2);
const COLUMNS = ["smvie", "copositive", "exact by symmetry", "exact"] as const;
/** Up to here the vertices are few enough to list in a moment. */
const LARGEST_LISTED = 15;
const SECONDS = 60;
const SYMMETRY_TOLERANCE = 1e-8;
const MOST_ITERATIONS = 1e7;

/**
 * The smallest ellipsoid shares the set's symmetry under permutations, so a vertex matters only by
 * its place s along the diagonal and its squared distance d from it. That leaves about √K kinds of
 * vertex, whose weights maximise Var(s)·E(d)^(K − 1). This is Titterington's iteration for them.
 */
export function chippedRadius(K: number): number {
  const ones = Math.floor(Math.sqrt(K));
  const rest = Math.sqrt(K) - ones;
  const kinds = [...range(ones + 1).map((j) => [j, j]), [ones + rest, ones + rest ** 2]];
  const s = kinds.map(([total]) => total / Math.sqrt(K));
  const d = kinds.map(([, squares], k) => squares - s[k] ** 2);
  let weights = kinds.map(() => 1 / kinds.length);
  for (let iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
    const middle = dot(weights, s);
    const along = s.map((value) => (value - middle) ** 2);
    const [variance, across] = [dot(weights, along), dot(weights, d) / (K - 1)];
    const levels = along.map((value, k) => (value / variance + d[k] / across) / K);
    if (largest(levels) <= 1 + SYMMETRY_TOLERANCE) {
      return Math.sqrt(K * across * (variance / across) ** (1 / K));
    }
    weights = weights.map((weight, k) => (weight * (1 + K * levels[k])) / (1 + K));
  }
  throw new LoewnerError("SOLVER_FAILED", "The weights of the vertices did not settle.");
}

const CURVES = DIMENSIONS.flatMap((K) =>
  COLUMNS.filter((column) => column !== "exact" || K <= LARGEST_LISTED).map((column) => ({
    K,
    column,
    cell: `chipped/${K}/${column}`,
  })),
);

export const chipped: Suite = {
  timeLimit: () => SECONDS,
  tasks: () =>
    CURVES.map(({ K, column, cell }) => ({
      cell,
      instance: 0,
      async run(limits: Limits) {
        if (column === "exact by symmetry") return { radius: chippedRadius(K) };
        const result = await encloseFully(
          chippedCube(K),
          { method: column },
          limits,
          PRINTABLE_GAP,
        );
        return { radius: result.ellipsoid.radius };
      },
    })),
  tables: (_, records) => [
    {
      name: "chipped",
      title: "The chipped hypercube: radii",
      layout: "grid",
      plot: { xLabel: "K", yLabel: "radius" },
      cells: CURVES.map(({ K, column, cell }) => ({
        row: `K = ${K}`,
        column,
        unit: "",
        x: K,
        ...estimate(records, [cell], 1, ({ radius }) => radius),
      })),
      notes: [
        `"Exact by symmetry" solves a reduced problem that holds for this set only. "Exact" is the general method, up to K = ${LARGEST_LISTED}. The paper draws these curves and prints no figures.`,
      ],
    },
  ],
};
