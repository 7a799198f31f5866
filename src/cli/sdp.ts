import { readSdpa } from "../io/sdp/sdpa.js";
import { type SdpOptions, solveSdp } from "../solvers/sdp/sdp.js";
import { type Flags, solverOptions } from "./flags.js";
import { digits, duration, report, table } from "./output.js";
import { withProgress } from "./progress.js";

export async function runSdp(file: string, flags: Flags): Promise<void> {
  const problem = await readSdpa(file);
  const start = performance.now();
  const options = solverOptions(flags) as SdpOptions;
  const solution = await withProgress({ tolerance: 1e-8, ...flags }, (onProgress, stop) =>
    solveSdp(problem, { ...options, onProgress, stop }),
  );
  const { solver, objective, dualObjective, gap, primalResidual, dualResidual, iterations } =
    solution;
  const stopped = solution.status === "stopped";
  const status = stopped ? "inaccurate" : solution.status;
  const seconds = (performance.now() - start) / 1000;
  const warnings = stopped ? ["The solve was cut short. This is the last iterate."] : [];
  // An infinite objective becomes null in JSON.
  const value = {
    status,
    objective,
    dualObjective,
    gap,
    primalResidual,
    dualResidual,
    iterations,
    solver,
    seconds,
    warnings,
    y: Array.from(solution.y),
  };
  const figures = [
    ["objective", digits(objective, 9)],
    [
      "gap",
      `${digits(gap, 2)}, residuals ${digits(primalResidual, 2)} and ${digits(dualResidual, 2)}`,
    ],
  ];
  const summary = (): string =>
    table([
      ["status", status],
      ...(Number.isFinite(objective) ? figures : []),
      ["solver", `${solver}, ${iterations} iterations, ${duration(seconds)}`],
    ]);
  report(flags, value, summary, warnings);
  if (stopped) process.exitCode = 1;
}
