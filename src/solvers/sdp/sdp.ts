import { type Context, createContext, cutoffOf, type RunOptions } from "../../core/context.js";
import { LoewnerError } from "../../core/errors.js";
import { readObject, readRunOptions } from "../../core/input/fields.js";
import { usableMemory } from "../../core/limits.js";
import type { Matrix } from "../../linalg/matrix.js";
import { runApart } from "../../runtime/pool/pool.js";
import { HEAVY_WORK, runIsolated } from "../../runtime/run-kernel.js";
import { readSolverOptions, SOLVER_OPTION_NAMES } from "../options.js";
import {
  type Accuracy,
  type BlockSdp,
  type NativeProblem,
  type NativeSolution,
  splitBlocks,
} from "./block-sdp.js";
import type { MosekOptions } from "./mosek-options.js";
import { readBlockSdp } from "./read-sdp.js";

export type { Accuracy, SdpStatus } from "./block-sdp.js";

declare module "../../runtime/routines.js" {
  interface Routines {
    csdp(input: NativeProblem): NativeSolution;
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

export interface SdpSolution extends Omit<NativeSolution, "X" | "Z" | "trouble"> {
  solver: SdpSolver;
  /** What the solver itself says of an `inaccurate` solve, such as that it stalled. */
  trouble?: string;
  /**
   * One matrix a block, and a column for a diagonal block. When primal-infeasible, a ray:
   * tr(FₖX) = 0 and tr(F₀X) > 0.
   */
  X: Matrix[];
  Z: Matrix[];
}

export const DEFAULT_SDP_TOLERANCE = 1e-8;
/** The share of the time between deadline and cutoff that a solver may use. The rest is its caller's. */
const SOLVER_SHARE_OF_GRACE = 0.6;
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
    tolerance = DEFAULT_SDP_TOLERANCE,
    mosek,
    stock,
    offset,
  }: SdpSettings & { offset?: number },
  context: Context,
): Promise<SdpSolution> {
  const input = { ...problem, tolerance, stock, offset, memory: usableMemory() };
  const granted = solverContext(problem, context);
  const output = await (solver === "mosek"
    ? solveOnMosek(input, mosek, granted)
    : runIsolated("csdp", input, granted));

  const { status } = output;
  const [X, Z] = [output.X, output.Z].map((flat) => splitBlocks(flat, problem.blockSizes));
  const solution = { ...output, solver, X, Z };
  if (status === "primal-infeasible" || status === "dual-infeasible") {
    const objective = status === "primal-infeasible" ? Infinity : -Infinity;
    return { ...solution, objective, dualObjective: objective };
  }
  if (!Number.isFinite(largestError(output) + output.objective + output.dualObjective)) {
    throw new LoewnerError("SOLVER_FAILED", `The numbers overflowed in ${solver}. Rescale them.`);
  }
  return solution;
}

function solverContext(problem: BlockSdp, context: Context): Context {
  const { deadline } = context;
  const threads = iterationWork(problem) < HEAVY_WORK ? 1 : context.threads;
  // A solver may hang, so a deadline binds it even in a call that has no cutoff.
  if (cutoffOf(context) === Infinity) return { ...context, threads, cutoff: undefined };
  const grace = cutoffOf(context) - deadline;
  const cutoff = grace > 0 ? deadline + SOLVER_SHARE_OF_GRACE * grace : cutoffOf(context);
  return { ...context, threads, cutoff };
}

async function solveOnMosek(
  problem: NativeProblem,
  given: MosekOptions | undefined,
  context: Context,
): Promise<NativeSolution> {
  const { locateMosek } = await import("./mosek.js");
  const options = { ...given, library: locateMosek(given?.library) };
  return runApart("solvers/sdp/mosek#mosekTask", { problem, options }, context, { licensed: true });
}

/** Solves a block SDP in a child process. */
export async function solveSdp(problem: BlockSdp, options: SdpOptions = {}): Promise<SdpSolution> {
  const fields = readObject(options, "options", SOLVER_OPTION_NAMES);
  const settings = readSolverOptions(fields, SDP_SOLVERS, DEFAULT_SDP_TOLERANCE);
  const context = createContext(readRunOptions(fields));
  return requireUseful(await solveBlockSdp(readBlockSdp(problem), settings, context), settings);
}

/** Turns an `inaccurate` iterate that is far from any solution into a failure. */
export function requireUseful<Solution extends Accuracy & { status: string; trouble?: string }>(
  solution: Solution,
  { solver }: SdpSettings,
): Solution {
  if (solution.status !== "inaccurate" || largestError(solution) <= LARGEST_USEFUL_ERROR) {
    return solution;
  }
  const { gap, primalResidual, dualResidual, trouble } = solution;
  const cause = trouble ?? "The problem may be badly scaled, or have no strictly feasible point.";
  throw new LoewnerError(
    "SOLVER_FAILED",
    `${solver} gave up at a relative gap of ${gap.toPrecision(2)} with residuals of ` +
      `${primalResidual.toPrecision(2)} and ${dualResidual.toPrecision(2)}. ${cause}`,
  );
}

function largestError({ gap, primalResidual, dualResidual }: Accuracy): number {
  return Math.max(gap, primalResidual, dualResidual);
}

/** One factorisation of the Schur complement, and some twenty products in each matrix block. */
function iterationWork({ blockSizes, c }: BlockSdp): number {
  return blockSizes.reduce((sum, size) => sum + 40 * Math.max(size, 0) ** 3, c.length ** 3 / 3);
}
