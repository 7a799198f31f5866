import type { WeightedPoints } from "../bounds/weighted-points.js";
import type { Proof } from "../certificate/proof.js";
import type { FrameEllipsoid } from "../ellipsoid/framed.js";
import type { Context } from "../core/context.js";
import type { Problem } from "../prepare/problem.js";
import type { Frame } from "../prepare/frame.js";
import type { Body } from "../sets/normal-form.js";
import type { Enumerated } from "../solvers/kernels/vertices.js";
import type { MosekOptions } from "../solvers/sdp/mosek.js";
import type { SdpSettings } from "../solvers/sdp/sdp.js";

export const METHODS = [
  "copositive",
  "exact",
  "best",
  "smvie",
  "sprocedure",
  "ktt",
  "zrh",
] as const;
export const SOLVERS = ["auto", "csdp", "mosek", "newton"] as const;
export const FORMULATIONS = ["reduced", "printed"] as const;

export type MethodName = (typeof METHODS)[number];
export type SolverName = (typeof SOLVERS)[number];
export type Formulation = (typeof FORMULATIONS)[number];
/** `newton` stands for all of our own kernels, and `none` for a closed form. */
export type SolverUsed = Exclude<SolverName, "auto"> | "none";

export interface Settings {
  solver: SolverName;
  formulation: Formulation;
  /** What the method may leave, which is the caller's tolerance less the rounding margin. */
  tolerance: number;
  mosek?: MosekOptions;
  /** For the S-procedure. */
  redundant?: Body;
}

/** A method's answer in the problem's frame, before any margin. Its proofs use the frame's rows. */
export interface Enclosure extends FrameEllipsoid {
  proofs: Proof[];
  /** Proven, relative, on the radius. */
  gap: number;
  solver: SolverUsed;
  support?: WeightedPoints;
  /** Added to the problem's margin. */
  margin?: number;
  /** Replaces the frame of the problem's one body in the certificate. */
  bodyFrame?: Frame;
  /** For a proof by vertices of the one polytope. */
  enumerated?: Enumerated;
  warnings?: string[];
}

export type Method = (problem: Problem, settings: Settings, context: Context) => Promise<Enclosure>;

export function wantsSdp({ solver }: Settings): boolean {
  return solver === "csdp" || solver === "mosek";
}

/** Rebuilding an answer and repairing its dual each cost several times the solver's own error. */
export function sdpSettings({ solver, tolerance, mosek }: Settings): SdpSettings {
  const accuracy = Math.min(1e-7, Math.max(1e-11, tolerance / 500));
  return { solver: solver === "mosek" ? solver : "csdp", tolerance: accuracy, mosek };
}
