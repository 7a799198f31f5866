import { realpathSync } from "node:fs";
import { CORES } from "../core/context.js";
import { asLoewnerError } from "../core/errors.js";
import { usableMemory } from "../core/limits.js";
import { callRoutine } from "../runtime/addon.js";
import { packageVersion } from "../core/package-root.js";
import type { MosekOptions } from "../solvers/sdp/mosek.js";
import { type Probe, probeCsdp, probeMosek } from "../solvers/sdp/probe.js";
import type { Blas } from "../runtime/routines.js";

export interface Diagnosis {
  version: string;
  node: string;
  cores: number;
  memoryBytes: number;
  addon: { available: boolean; reason?: string };
  blas?: Blas;
  csdp: Probe;
  mosek: Probe;
  warnings: string[];
}

const TUNED_LIBRARIES = /openblas|mkl|blis|accelerate|veclib|armpl|flexiblas|nvpl/i;
const KERNELS_WITHOUT_AVX2 =
  /^(generic|katmai|prescott|core2|penryn|dunnington|nehalem|opteron|barcelona|atom|sandybridge)/i;

export function blasWarnings({ library, config, kernel, processorVectors }: Blas): string[] {
  if (!TUNED_LIBRARIES.test(library + config) || /\/blas\/libblas/.test(library)) {
    return [
      `The BLAS (${library}) looks like the reference build, which is tens of times slower. Install OpenBLAS.`,
    ];
  }
  if (/^generic/i.test(kernel) || (processorVectors && KERNELS_WITHOUT_AVX2.test(kernel))) {
    const advice = processorVectors ? "Set OPENBLAS_CORETYPE=Haswell, or update it." : "Update it.";
    return [
      `OpenBLAS runs its generic kernel "${kernel}", several times slower than this processor allows. ${advice}`,
    ];
  }
  return /SINGLE_THREADED/.test(config)
    ? ["OpenBLAS is built without threads, so a large solve uses one core."]
    : [];
}

/** What works on this machine. Each solver is tried on a small problem. */
export async function doctor(options: { mosek?: MosekOptions } = {}): Promise<Diagnosis> {
  const [csdp, mosek] = await Promise.all([probeCsdp(), probeMosek(options.mosek)]);
  const machine = {
    version: packageVersion(),
    node: process.version,
    cores: CORES,
    memoryBytes: usableMemory(),
  };
  try {
    const found = callRoutine("blasInfo", {});
    const blas = { ...found, library: found.library && realpathSync(found.library) };
    return {
      ...machine,
      addon: { available: true },
      blas,
      csdp,
      mosek,
      warnings: blasWarnings(blas),
    };
  } catch (error) {
    return {
      ...machine,
      addon: { available: false, reason: asLoewnerError(error).message },
      csdp,
      mosek,
      warnings: [],
    };
  }
}
