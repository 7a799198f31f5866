import type { RunOptions } from "../core/context.js";
import type { Ellipsoid } from "../ellipsoid/ellipsoid.js";
import type {
  EllipsoidSet,
  IntersectionSet,
  MatrixInput,
  PolytopeSet,
  VectorInput,
} from "../sets/types.js";
import type { MosekOptions } from "../solvers/sdp/mosek.js";
import type { Policy } from "./policy.js";

export const RULES = ["pwl", "pws", "ldr"] as const;
export const MULTIPLIERS = ["ellipsoid", "products"] as const;
export const DRO_SOLVERS = ["auto", "csdp", "mosek"] as const;

export type Rule = (typeof RULES)[number];
export type Multipliers = (typeof MULTIPLIERS)[number];

/** (Tx + T0)ᵀξ + hᵀx + h0 ≤ (Wξ + w)ᵀy. A missing field is zero. */
export interface DroConstraint {
  W?: MatrixInput;
  w?: VectorInput;
  T?: MatrixInput;
  T0?: VectorInput;
  h?: VectorInput;
  h0?: number;
  name?: string;
}

export type Ambiguity =
  /** E ξ = mean and E ξξᵀ ⪯ secondMoment. */
  | { type: "moments"; mean: VectorInput; secondMoment: MatrixInput }
  | { type: "robust" }
  /** One a row, equally likely. */
  | { type: "samples"; samples: MatrixInput };

/** Minimise cᵀx + sup E (Dξ + d)ᵀy(ξ), with every constraint holding on the whole support. */
export interface DroProblem {
  c: VectorInput;
  firstStage?: PolytopeSet | EllipsoidSet | IntersectionSet;
  support: PolytopeSet | EllipsoidSet | IntersectionSet;
  D?: MatrixInput;
  d: VectorInput;
  constraints: readonly DroConstraint[];
  ambiguity: Ambiguity;
  /** One a row. Each stands for the part of the support that is nearest to it. */
  constructors?: MatrixInput;
  name?: string;
  description?: string;
}

export interface DroOptions extends RunOptions {
  /** Piecewise linear (the default), piecewise static, or linear. */
  rule?: Rule;
  /** Multiplies the semi-axes of every cell's ellipsoid. At least 1. */
  inflate?: number;
  multipliers?: Multipliers;
  /** How many random constructors to draw when the problem has none. Default 4. */
  cells?: number;
  seed?: number;
  /** One for each constructor, in place of the computed ones. */
  ellipsoids?: readonly (EllipsoidSet | Ellipsoid)[];
  solver?: (typeof DRO_SOLVERS)[number];
  mosek?: MosekOptions;
  /** Relative, on the objective and on the constraints. Default 1e-6. */
  tolerance?: number;
}

export interface DroCell {
  constructor: number[];
  /** A polytope, or an intersection where the support has ellipsoids. */
  set: PolytopeSet | IntersectionSet;
  ellipsoid: Ellipsoid;
}

export interface DroResult {
  format: 1;
  /** `feasible` misses the tolerance in the objective, and `inaccurate` in a constraint. */
  status: "optimal" | "feasible" | "inaccurate";
  rule: Rule;
  multipliers: Multipliers;
  /** `newton` is our own sparse interior-point method. */
  solver: "newton" | "csdp" | "mosek";
  /** No distribution of the ambiguity set gives x and the policy a larger expected cost. */
  objective: number;
  /** The relative distance of the objective from the solver's dual bound. */
  gap: number;
  /** No constraint fails by more than this share of its size, anywhere on the support. */
  violation: number;
  x: number[];
  policy: Policy;
  cells: DroCell[];
  seconds: number;
  warnings: string[];
}
