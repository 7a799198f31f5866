import { type Context, createContext, type RunOptions } from "../../core/context.js";
import { invalidInput, LoewnerError } from "../../core/errors.js";
import {
  type Fields,
  readChoice,
  readObject,
  readPositive,
  readRunOptions,
  RUN_OPTION_NAMES,
} from "../../core/input/fields.js";
import { usableMemory } from "../../core/limits.js";
import type { Matrix } from "../../linalg/matrix.js";
import type { BlockSdp } from "./block-sdp.js";
import { HEAVY_WORK, runIsolated } from "../../runtime/run-kernel.js";
import { locateMosek, type MosekOptions, readMosekOptions } from "./mosek.js";
import { readBlockSdp } from "./read-sdp.js";

declare module "../../runtime/routines.js" {
  interface Routines {
    csdp(input: NativeProblem): NativeSolution;
    mosek(input: NativeProblem & MosekOptions): NativeSolution;
  }
}

export const SDP_SOLVERS = ["csdp", "mosek"] as const;
export type SdpSolver = (typeof SDP_SOLVERS)[number];

export interface SdpSettings {
  solver: SdpSolver;
  /** On the relative gap and residuals. Default 1e-8. */
  tolerance?: number;
  mosek?: MosekOptions;
  /** Leaves the Schur complement and the step length to CSDP, so that ours can be tested against them. */
  stock?: boolean;
}

export type SdpOptions = Partial<Omit<SdpSettings, "stock">> & RunOptions;

/** Infeasibility is in SDPLIB's sense, where the problem in y is the primal. */
export type SdpStatus =
  "optimal" | "inaccurate" | "primal-infeasible" | "dual-infeasible" | "stopped";

/** Relative errors, measured and not taken from the solver. */
export interface Accuracy {
  gap: number;
  primalResidual: number;
  dualResidual: number;
}

export interface SdpSolution extends Accuracy {
  status: SdpStatus;
  solver: SdpSolver;
  /** cᵀy; Infinity when primal-infeasible and −Infinity when dual-infeasible. */
  objective: number;
  /** tr(F₀X), and infinite when `objective` is. */
  dualObjective: number;
  iterations: number;
  /** When dual-infeasible, a ray: Σ yₖFₖ ⪰ 0 and cᵀy < 0. */
  y: Float64Array;
  /**
   * One matrix a block, and a column for a diagonal block. When primal-infeasible, a ray:
   * tr(FₖX) = 0 and tr(F₀X) > 0.
   */
  X: Matrix[];
  Z: Matrix[];
}

interface NativeProblem extends BlockSdp {
  tolerance: number;
  memory: number;
  stock?: boolean;
  offset?: number;
}

interface NativeSolution extends Omit<SdpSolution, "solver" | "X" | "Z"> {
  X: Float64Array;
  Z: Float64Array;
}

const DEFAULT_TOLERANCE = 1e-8;
/** An iterate with a larger error says too little about the optimum to be called a solution. */
const LARGEST_USEFUL_ERROR = 1e-3;

/**
 * For callers that check the answer themselves: `inaccurate` is the best iterate, however poor. The
 * gap is also relative to the objective plus `offset`.
 */
export async function solveBlockSdp(
  problem: BlockSdp,
  {
    solver,
    tolerance = DEFAULT_TOLERANCE,
    mosek,
    stock,
    offset,
  }: SdpSettings & { offset?: number },
  context: Context,
): Promise<SdpSolution> {
  const { blockSizes, c, matrix, block, row, col, value } = problem;
  const input = {
    ...{
      blockSizes,
      c,
      matrix,
      block,
      row,
      col,
      value,
      tolerance,
      stock,
      offset,
      memory: usableMemory(),
    },
    ...(solver === "mosek" && locateMosek(mosek)),
  };
  const threads = iterationWork(problem) < HEAVY_WORK ? 1 : context.threads;
  const output = await runIsolated(solver, input, { ...context, threads });

  const { status, X, Z } = output;
  const solution = { ...output, solver, X: split(X, blockSizes), Z: split(Z, blockSizes) };
  if (status === "primal-infeasible" || status === "dual-infeasible") {
    const objective = status === "primal-infeasible" ? Infinity : -Infinity;
    return { ...solution, objective, dualObjective: objective };
  }
  if (!Number.isFinite(largestError(output) + output.objective + output.dualObjective)) {
    throw new LoewnerError("SOLVER_FAILED", `The numbers overflowed in ${solver}. Rescale them.`);
  }
  return solution;
}

/** Solves a block SDP in a child process. */
export async function solveSdp(problem: BlockSdp, options: SdpOptions = {}): Promise<SdpSolution> {
  const fields = readObject(options, "options", SDP_OPTION_NAMES);
  const settings = readSdpSettings(fields);
  const context = createContext(readRunOptions(fields));
  return requireUseful(await solveBlockSdp(readBlockSdp(problem), settings, context), settings);
}

export const SDP_OPTION_NAMES = ["solver", "tolerance", "mosek", ...RUN_OPTION_NAMES] as const;

export function readSdpSettings(fields: Fields): SdpSettings {
  const { solver, tolerance = DEFAULT_TOLERANCE, mosek } = fields;
  const checked = readPositive(tolerance, "tolerance");
  if (checked >= 1) throw invalidInput(`tolerance must be below 1, but is ${checked}.`);
  return {
    solver: readChoice(solver, "solver", SDP_SOLVERS, "csdp"),
    tolerance: checked,
    mosek: readMosekOptions(mosek),
  };
}

/** Turns an `inaccurate` iterate that is far from any solution into a failure. */
export function requireUseful<Solution extends Accuracy & { status: string }>(
  solution: Solution,
  { solver }: SdpSettings,
): Solution {
  if (solution.status !== "inaccurate" || largestError(solution) <= LARGEST_USEFUL_ERROR) {
    return solution;
  }
  const { gap, primalResidual, dualResidual } = solution;
  throw new LoewnerError(
    "SOLVER_FAILED",
    `${solver} gave up at a relative gap of ${gap.toPrecision(2)} with residuals of ` +
      `${primalResidual.toPrecision(2)} and ${dualResidual.toPrecision(2)}. The problem may be ` +
      "badly scaled, or have no strictly feasible point.",
  );
}

function largestError({ gap, primalResidual, dualResidual }: Accuracy): number {
  return Math.max(gap, primalResidual, dualResidual);
}

/** One factorisation of the Schur complement, and some twenty products in each matrix block. */
function iterationWork({ blockSizes, c }: BlockSdp): number {
  return blockSizes.reduce((sum, size) => sum + 40 * Math.max(size, 0) ** 3, c.length ** 3 / 3);
}

function split(flat: Float64Array, blockSizes: Int32Array): Matrix[] {
  let end = 0;
  return Array.from(blockSizes, (size) => {
    const [rows, cols] = size < 0 ? [-size, 1] : [size, size];
    return { rows, cols, data: flat.subarray(end, (end += rows * cols)) };
  });
}
