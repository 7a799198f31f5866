import { doctor } from "../api/doctor.js";
import type { Probe } from "../solvers/sdp/probe.js";
import { type Flags, pick, solverOptions } from "./flags.js";
import { report, table } from "./output.js";

function describe({ available, version, library, reason }: Probe): string {
  return available
    ? ["works", version, library].filter(Boolean).join(", ")
    : `not available: ${reason}`;
}

export async function runDoctor(flags: Flags): Promise<void> {
  const found = await doctor(pick(solverOptions(flags), "mosek"));
  const { version, node, cores, memoryBytes, addon, blas, csdp, mosek } = found;
  const summary = (): string =>
    table([
      [
        "loewner",
        `${version} on Node ${node}, ${cores} cores, ${(memoryBytes / 2 ** 30).toFixed(1)} GiB usable`,
      ],
      ["newton", addon.available ? "works" : `not available: ${addon.reason}`],
      ["CSDP", describe(csdp)],
      ["MOSEK", describe(mosek)],
      ["BLAS", blas ? [blas.config, blas.library].filter(Boolean).join(", ") : "unknown"],
    ]);
  report(flags, found, summary, found.warnings);
  if (!addon.available || !csdp.available) process.exitCode = 1;
}
