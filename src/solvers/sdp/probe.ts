// Whether each SDP solver works, found by solving a problem with it.

import { createContext } from "../../core/context.js";
import { asLoewnerError } from "../../core/errors.js";
import type { BlockSdp } from "./block-sdp.js";
import { type MosekOptions, readMosekOptions } from "./mosek-options.js";
import { locateMosek } from "./mosek.js";
import { type SdpSolver, solveBlockSdp } from "./sdp.js";
import { runIsolated } from "../../runtime/run-kernel.js";

declare module "../../runtime/routines.js" {
  interface Routines {
    csdpInfo(input: Record<string, never>): Pick<Probe, "library" | "version">;
    mosekInfo(input: { library: string }): Pick<Probe, "library" | "version">;
  }
}

export interface Probe {
  solver: SdpSolver;
  available: boolean;
  /** The shared library, if it loaded. */
  library?: string;
  version?: string;
  /** Why the solver is not available. */
  reason?: string;
}

/** Minimise y subject to [[y, 1], [1, y]] ⪰ 0. */
const SAMPLE: BlockSdp = {
  blockSizes: Int32Array.of(2),
  c: Float64Array.of(1),
  matrix: Int32Array.of(0, 1, 1),
  block: Int32Array.of(0, 0, 0),
  row: Int32Array.of(0, 0, 1),
  col: Int32Array.of(1, 0, 1),
  value: Float64Array.of(-1, 1, 1),
};
/** A licence server may never answer. */
const PROBE_SECONDS = 30;

export function probeCsdp(): Promise<Probe> {
  return probe("csdp");
}

/** A library that loads is no proof of a licence, so this checks one out. */
export async function probeMosek(options?: MosekOptions): Promise<Probe> {
  return probe("mosek", readMosekOptions(options));
}

async function probe(solver: SdpSolver, mosek?: MosekOptions): Promise<Probe> {
  const context = createContext({ timeLimit: PROBE_SECONDS });
  let facts: Pick<Probe, "library" | "version"> = {};
  try {
    facts = await runIsolated(
      `${solver}Info`,
      solver === "mosek" ? { library: locateMosek(mosek?.library) } : {},
      context,
    );
    const { status } = await solveBlockSdp(SAMPLE, { solver, mosek }, context);
    if (status === "optimal") return { solver, available: true, ...facts };
    return { solver, available: false, ...facts, reason: `A test problem ended as ${status}.` };
  } catch (error) {
    return { solver, available: false, ...facts, reason: asLoewnerError(error).message };
  }
}
