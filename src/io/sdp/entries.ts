import type { BlockSdp } from "../../solvers/sdp/block-sdp.js";

export interface SdpEntry {
  matrix: number;
  block: number;
  row: number;
  col: number;
  value: number;
}

/** Compares two entries of a problem by matrix, block, row and column. */
export function byPosition({
  matrix,
  block,
  row,
  col,
}: BlockSdp): (e: number, f: number) => number {
  return (e, f) =>
    matrix[e] - matrix[f] || block[e] - block[f] || row[e] - row[f] || col[e] - col[f];
}

export function sortedEntries(problem: BlockSdp): number[] {
  return Array.from(problem.value.keys()).sort(byPosition(problem));
}

/** The nonzero entries in order, one for each position, as the file formats require. */
export function* mergedEntries(problem: BlockSdp): Generator<SdpEntry> {
  const { matrix, block, row, col } = problem;
  const compare = byPosition(problem);
  const order = sortedEntries(problem);
  for (let next = 0; next < order.length;) {
    const e = order[next];
    let value = 0;
    while (next < order.length && compare(e, order[next]) === 0) {
      value += problem.value[order[next++]];
    }
    if (value !== 0) yield { matrix: matrix[e], block: block[e], row: row[e], col: col[e], value };
  }
}
