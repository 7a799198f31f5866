import { emptySparse } from "../linalg/sparse.js";
import type { SparseRows } from "../sets/normal-form.js";

/** An entry this far below its row's largest may be a rounded zero, such as cos(π/2). */
const STRAY_SHARE = 1e-15;

/**
 * The rows without the entries that are tiny in their row, both as they stand and times the bounds on
 * their coordinates. The search for the hull would take them at their word, and find a lower rank.
 * They are left out of that search only. The same rows come back if there are none.
 */
export function withoutStrayEntries(system: SparseRows, inequalityCount: number): SparseRows {
  const { rows, cols, start, column, value } = system.S;
  const sizes = boundSizes(system);
  const kept = emptySparse(rows, cols, value.length);
  let count = 0;
  for (let i = 0; i < rows; i++) {
    let [entry, term] = [0, 0];
    for (let e = start[i]; e < start[i + 1]; e++) {
      entry = Math.max(entry, Math.abs(value[e]));
      term = Math.max(term, Math.abs(value[e]) * sizes[column[e]]);
    }
    // In x ≤ 1e-20·y the entry sets the size of x, so an inequality's must be lost in its side.
    if (i < inequalityCount) term = Math.min(term, Math.abs(system.t[i]));
    for (let e = start[i]; e < start[i + 1]; e++) {
      const scaled = Math.abs(value[e]) / STRAY_SHARE;
      if (scaled < entry && scaled * sizes[column[e]] < term) continue;
      kept.column[count] = column[e];
      kept.value[count++] = value[e];
    }
    kept.start[i + 1] = count;
  }
  if (count === value.length) return system;
  const S = { ...kept, column: kept.column.slice(0, count), value: kept.value.slice(0, count) };
  return { S, t: system.t };
}

/** The largest bound that a row of its own puts on each coordinate, or else 1. */
function boundSizes({ S, t }: SparseRows): Float64Array {
  const sizes = new Float64Array(S.cols);
  for (let i = 0; i < S.rows; i++) {
    const e = S.start[i];
    if (S.start[i + 1] !== e + 1) continue;
    sizes[S.column[e]] = Math.max(sizes[S.column[e]], Math.abs(t[i] / S.value[e]));
  }
  return sizes.map((size) => (size > 0 && size < Infinity ? size : 1));
}
