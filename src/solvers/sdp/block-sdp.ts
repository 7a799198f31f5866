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
