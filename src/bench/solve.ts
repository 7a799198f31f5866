// Solves whose figures can be reported. Anything short of that is an error, which marks its cell.

import { timeoutError } from "../core/context.js";
import { enclose } from "../api/enclose.js";
import { LoewnerError } from "../core/errors.js";
import type { EncloseOptions } from "../api/options.js";
import type { Result } from "../api/result.js";
import type { SetInput } from "../sets/types.js";
import type { Limits } from "./types.js";

/** Tables print per cents to two decimals, which a smaller gap cannot change. */
export const PRINTABLE_GAP = 5e-5;

interface Answer {
  status: string;
  gap: number;
  seconds: number;
}

/** With `slack`, a solver that stalls at a smaller gap than that has finished too. */
export function finished<Found extends Answer>(answer: Found, limits: Limits, slack = 0): Found {
  if (answer.status === "optimal" || answer.gap <= slack) return answer;
  if (answer.seconds >= limits.timeLimit) throw timeoutError();
  const message = `It stopped at a gap of ${answer.gap.toPrecision(2)}.`;
  throw new LoewnerError("SOLVER_FAILED", message);
}

export async function encloseFully(
  set: SetInput,
  options: EncloseOptions,
  limits: Limits,
  slack = 0,
): Promise<Result> {
  return finished(await enclose(set, { ...options, ...limits }), limits, slack);
}

/** The task needs a program or a file that is not there. */
export function unavailable(message: string): LoewnerError {
  return new LoewnerError("SOLVER_UNAVAILABLE", message);
}
