// Images, sums, intersections and unions. Times are for two cores, with the proof checked.

import { type ComposedFamily, composedSet } from "./families.js";
import type { Row } from "./rows.js";
import { timed } from "./speed-rows.js";
import type { BenchSettings } from "./types.js";

/** For each family, its dimensions and the seconds that each may take. */
const SECONDS: Record<ComposedFamily, Record<number, number>> = {
  "projection-half": { 40: 0.03, 200: 1 },
  "polytope-plus-ellipsoid": { 40: 0.03, 200: 1 },
  "polytope-sum": { 40: 0.1, 200: 3 },
  "ellipsoid-sum": { 40: 0.01, 200: 0.3 },
  "cut-cube-in-ellipsoids": { 40: 0.1, 100: 2 },
  "cut-ellipsoids": { 40: 0.1, 100: 2 },
  "projection-2": { 40: 0.4, 100: 5 },
  "ellipsoid-union": { 40: 0.3, 200: 10 },
  "polytope-union": { 40: 2, 100: 60 },
  "many-ellipsoids": { 3: 1 },
};

export function composedRows({ seed }: BenchSettings): Row[] {
  const rows = (Object.keys(SECONDS) as ComposedFamily[]).flatMap((family) =>
    Object.entries(SECONDS[family]).map(([K, seconds]) =>
      timed(`${family}-${K}`, `K = ${K}`, { seconds }, () => composedSet(family, Number(K), seed)),
    ),
  );
  const shadow = timed(
    "shadow-100",
    "projection-2 by exact, K = 100",
    { seconds: 1 },
    () => composedSet("projection-2", 100, seed),
    { method: "exact" },
  );
  return [...rows, shadow];
}
