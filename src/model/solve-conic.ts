// Solves a conic program as a block SDP. All of it is plain data, so it can run in a child process.

import type { Context } from "../core/context.js";
import type { Accuracy } from "../solvers/sdp/block-sdp.js";
import { type SdpSettings, type SdpSolution, solveBlockSdp } from "../solvers/sdp/sdp.js";
import type { ConicPoint, ConicProgram } from "./conic.js";
import { type Form, type Lowering, lowerProgram } from "./lowering.js";

declare module "../runtime/pool/tasks.js" {
  interface Tasks {
    "model/solve-conic#solveConic": typeof solveConic;
  }
}

export interface ModelSettings extends SdpSettings {
  form?: Form;
}

export type ModelStatus = "optimal" | "inaccurate" | "infeasible" | "unbounded" | "stopped";

export interface ConicSolution extends Accuracy {
  status: ModelStatus;
  objective: number;
  /** The dual objective. */
  bound: number;
  form: Lowering["form"];
  iterations: number;
  /** What the solver itself says of an `inaccurate` solve, such as that it stalled. */
  trouble?: string;
  /** Absent when the program is infeasible or unbounded. */
  point?: ConicPoint;
}

export async function solveConic(
  { program, settings }: { program: ConicProgram; settings: ModelSettings },
  context: Context,
): Promise<ConicSolution> {
  const lowering = lowerProgram(program, settings.form ?? "auto");
  const offset = lowering.sign * lowering.offset;
  const sdp = await solveBlockSdp(lowering.problem, { ...settings, offset }, context);
  const found = liftSolution(lowering, sdp);
  if (found.status !== "unbounded" || (await isFeasible(program, settings, context))) return found;
  return { ...found, status: "infeasible", objective: Infinity, bound: Infinity };
}

/** The inverse of the lowering. In the `primal` form the two sides of the SDP change places. */
export function liftSolution(
  lowering: Lowering,
  sdp: Omit<SdpSolution, "solver" | "Z">,
): ConicSolution {
  const { form, sign, offset } = lowering;
  const status = statusOf(sdp, lowering);
  const isInY = form === "dual";
  const measures = {
    status,
    form,
    iterations: sdp.iterations,
    gap: sdp.gap,
    primalResidual: isInY ? sdp.primalResidual : sdp.dualResidual,
    dualResidual: isInY ? sdp.dualResidual : sdp.primalResidual,
    ...(sdp.trouble !== undefined && { trouble: sdp.trouble }),
  };
  if (status === "infeasible") return { ...measures, objective: Infinity, bound: Infinity };
  if (status === "unbounded") return { ...measures, objective: -Infinity, bound: -Infinity };
  return {
    ...measures,
    objective: sign * (isInY ? sdp.objective : sdp.dualObjective) + offset,
    bound: sign * (isInY ? sdp.dualObjective : sdp.objective) + offset,
    point: lowering.recover(sdp),
  };
}

function statusOf({ status }: Pick<SdpSolution, "status">, { form }: Lowering): ModelStatus {
  if (status !== "primal-infeasible" && status !== "dual-infeasible") return status;
  return (status === "primal-infeasible") === (form === "dual") ? "infeasible" : "unbounded";
}

/** An improving ray makes a program unbounded only if it has a feasible point. */
async function isFeasible(
  program: ConicProgram,
  settings: ModelSettings,
  context: Context,
): Promise<boolean> {
  const feasibility = { ...program, cost: new Float64Array(program.width) };
  const lowering = lowerProgram(feasibility, settings.form ?? "auto");
  const sdp = await solveBlockSdp(lowering.problem, settings, context);
  return statusOf(sdp, lowering) !== "infeasible";
}
