import type { Matrix } from "../../linalg/matrix.js";

/**
 * A linear SDP in SDPA's convention, which is also CSDP's dual:
 *
 *     minimise cᵀy   subject to   Z = Σ yₖ Fₖ − F₀ ⪰ 0,
 *
 * whose dual is to maximise tr(F₀X) subject to tr(FₖX) = cₖ and X ⪰ 0.
 */
export interface BlockSdp {
  /** A negative size is a diagonal block. */
  blockSizes: Int32Array;
  c: Float64Array;
  /**
   * Entry e is `value[e]` at (`row[e]`, `col[e]`) and its mirror, in block `block[e]` of
   * F number `matrix[e]`. Blocks, rows and columns count from 0, and row ≤ col. F₀ is matrix 0, so
   * y[k] multiplies matrix k + 1. Repeated positions add up.
   */
  matrix: Int32Array;
  block: Int32Array;
  row: Int32Array;
  col: Int32Array;
  value: Float64Array;
}

/** Infeasibility is in SDPLIB's sense, where the problem in y is the primal. */
export type SdpStatus =
  "optimal" | "inaccurate" | "primal-infeasible" | "dual-infeasible" | "stopped";

/** Relative errors, measured and not taken from the solver. */
export interface Accuracy {
  gap: number;
  primalResidual: number;
  dualResidual: number;
}

export interface NativeProblem extends BlockSdp {
  tolerance: number;
  memory: number;
  stock?: boolean;
  offset?: number;
}

export interface NativeSolution extends Accuracy {
  status: SdpStatus;
  trouble?: string;
  /** cᵀy; Infinity when primal-infeasible and −Infinity when dual-infeasible. */
  objective: number;
  /** tr(F₀X), and infinite when `objective` is. */
  dualObjective: number;
  iterations: number;
  /** When dual-infeasible, a ray: Σ yₖFₖ ⪰ 0 and cᵀy < 0. */
  y: Float64Array;
  /** The blocks end to end, with only the diagonal of a diagonal one. */
  X: Float64Array;
  Z: Float64Array;
}

/** One matrix a block, and a column for a diagonal block. */
export function splitBlocks(flat: Float64Array, blockSizes: Int32Array): Matrix[] {
  let end = 0;
  return Array.from(blockSizes, (size) => {
    const [rows, cols] = size < 0 ? [-size, 1] : [size, size];
    return { rows, cols, data: flat.subarray(end, (end += rows * cols)) };
  });
}
