// A dense polytope makes every pivot dear, so it first tries to do with few.

import type { Context } from "../core/context.js";
import { FLAT } from "../core/tolerances.js";
import { range } from "../linalg/matrix.js";
import { termSizes } from "../linalg/sparse.js";
import type { Body, SparseRows } from "../sets/normal-form.js";
import { findHull, NOISE_LEVELS } from "../solvers/kernels/hull.js";
import { emptyError } from "./diagnosis.js";
import { slacksAt } from "./frame.js";
import { frameOf, type FramedRows, standsClear } from "./hull-frame.js";
import { withoutStrayEntries } from "./stray-entries.js";

/** A row this much nearer than most, to where a search for the centre ended, may be tight. */
const SUSPECT_SHARE = 1e-6;

/**
 * Where a search for the centre fails, it ends on or beyond the rows that are to blame. So those few are
 * searched alone, and a centre that stands clear of all other rows shows that none was missed.
 */
export async function frameBySuspects(
  body: Body,
  system: SparseRows,
  inequalityCount: number,
  near: Float64Array | undefined,
  context: Context,
): Promise<FramedRows | undefined> {
  const rows = withoutStrayEntries(system, inequalityCount);
  const sideTerms = new Float64Array(system.t.length);
  for (let tries = near ? 1 : 2; tries > 0; tries--) {
    const suspects = near ? rowsAtOrBeyond(system, inequalityCount, near) : new Int32Array(0);
    const settings = {
      inequalityCount,
      sideTerms,
      suspects,
      depth: "suspects",
      searchSeconds: 0,
    } as const;
    const found = await findHull(rows, { ...settings, noise: NOISE_LEVELS[0] }, context);
    if (found?.verdict === "empty" && rows === system) {
      const lenient = await findHull(rows, { ...settings, noise: NOISE_LEVELS[1] }, context);
      if (lenient?.verdict === "empty") throw await emptyError(body, rows, lenient, context);
    }
    if (found?.verdict !== "found") return undefined;
    if (near && found.dependents.length === 0) return undefined;
    const { frame, point } = await frameOf(system, found, context);
    if (frame && standsClear(frame, system, FLAT)) return frame;
    near = point;
  }
  return undefined;
}

function rowsAtOrBeyond(system: SparseRows, count: number, x: Float64Array): Int32Array {
  const lengths = termSizes(system.S, new Float64Array(x.length).fill(1));
  const slacks = slacksAt(system, x).subarray(0, count);
  const distances = slacks.map((slack, j) => (lengths[j] > 0 ? slack / lengths[j] : Infinity));
  const typical = distances.map(Math.abs).sort()[Math.floor(0.75 * count)];
  return Int32Array.from(range(count).filter((j) => distances[j] <= SUSPECT_SHARE * typical));
}
