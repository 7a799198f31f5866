// The proof that comes with every answer. docs/certificates.md explains how it is checked.
//
// A proof is about one part of the set: a piece, with one point picked from each of its point sets.
// Its rows are those of the piece's bodies, end to end, followed by any that the proof adds, and
// sⱼ = tⱼ − Sⱼx is the slack of row j. Its ellipsoids ‖yᵢ‖ ≤ 1 are numbered in the same way.

import type { BodyFrame } from "./frame.js";

/** A quadratic function that is nonnegative on the part. No weight is negative. */
export type Term =
  /** Σ weightₚ sᵢsⱼ over the pairs p = [i, j]. */
  | { type: "pairs"; pairs: [number, number][]; weights: number[] }
  /** (Σ wⱼsⱼ)² − Σ (wⱼsⱼ)², which is the product of every two different rows. */
  | { type: "allPairs"; rows: number[]; weights: number[] }
  /** Σ wⱼsⱼ */
  | { type: "rows"; rows: number[]; weights: number[] }
  /** Σ wᵢ(1 − ‖yᵢ‖²) */
  | { type: "ellipsoids"; weights: number[] }
  /** sⱼ(κ + αᵀyᵢ), with ‖α‖ ≤ κ. */
  | { type: "product"; ellipsoid: number; row: number; kappa: number; alpha: number[] }
  /** (Σ ρⱼsⱼ)² − ‖Σ Λⱼsⱼ‖², with ‖Λⱼ‖ ≤ ρⱼ. */
  | { type: "lorentz"; rows: number[]; rho: number[]; Lambda: number[][] }
  /**
   * weight·((1 + 3ε)² − ‖v‖²) in the frame's coordinates v, which holds because
   * [[I, v], [vᵀ, 1]] is within ε of Σ sⱼGⱼᵀGⱼ.
   */
  | { type: "matrices"; rows: number[]; factors: number[][][]; epsilon: number; weight: number };

/** The added row 1 − αᵀyᵢ ≥ 0, with ‖α‖ ≤ 1. */
export interface Tangent {
  ellipsoid: number;
  alpha: number[];
}

export type Proof =
  /** 1 − ‖Ax + b‖² exceeds the sum of the terms everywhere. */
  | { type: "forms"; terms: Term[]; tangents?: Tangent[] }
  /** The part is the hull of its vertices, which the verifier lists for itself. */
  | { type: "vertices" }
  /** Each Σ wⱼsⱼ depends on axes·v alone, and the corners of those halfspaces are inside. */
  | { type: "shadow"; axes: number[][]; halfspaces: { rows: number[]; weights: number[] }[] }
  /** `cut`·[v; 1] is a slack in the frame's coordinates. Each side has it, or its negative, as a new row. */
  | { type: "split"; cut: number[]; sides: [Proof, Proof] };

/** Points of the set whose weighted covariance bounds the radius of any ellipsoid around it. */
export interface PointWitness {
  points: number[][];
  weights: number[];
  /** Unless the set is one body: each point's piece, and for each summand a point or a row number. */
  sources?: { piece: number; summands: (number | number[])[] }[];
  /** With a flat body: each point's v in its piece's frames, which doubles hold better than x. */
  coordinates?: number[][];
}

export interface Certificate {
  /** One for each part, in order. A piece with no body is one part. */
  proofs: Proof[];
  /** One for each body. Without them the ellipsoid's own axes are the frame. */
  frames?: BodyFrame[];
  /** For a flat ellipsoid around a composed set, one for each piece: its terms bound the piece. */
  hullProofs?: Proof[];
  lowerBound?: PointWitness;
  /**
   * For an ellipsoid inscribed in points or a zonotope: it lies in the hull of these. Each has, for
   * each summand, a point's number or a vertex of the cube.
   */
  corners?: (number | number[])[][];
}
