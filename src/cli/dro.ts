import { type DroOptions, type DroProblem, type DroResult, solveDro } from "../dro/index.js";
import { readAxes, readProblemFile, saveJson, savePlot } from "./files.js";
import { type Flags, pick, solverOptions } from "./flags.js";
import { digits, duration, report, table, vector } from "./output.js";
import { withProgress } from "./progress.js";

export async function runDro(file: string, flags: Flags): Promise<void> {
  const problem = (await readProblemFile(file, flags)) as DroProblem;
  const axes = readAxes(flags);
  const own = pick(flags as DroOptions, "rule", "inflate", "multipliers", "cells", "seed");
  const options = { ...solverOptions(flags), ...own } as DroOptions;
  const result = await withProgress(flags, (onProgress, stop) =>
    solveDro(problem, { ...options, onProgress, stop }),
  );
  await saveJson(flags, result);
  await savePlot(flags, ({ plotCells }) => plotCells(result, { axes }));
  report(flags, result, () => summarise(result), result.warnings);
  if (result.status === "inaccurate") process.exitCode = 1;
}

function summarise({
  objective,
  x,
  rule,
  multipliers,
  cells,
  status,
  gap,
  solver,
  seconds,
}: DroResult): string {
  // An interior-point solver leaves a variable at its bound just off it.
  const noise = 1e-7 * Math.max(...x.map(Math.abs));
  return table([
    ["objective", digits(objective)],
    ["x", vector(x, (value) => digits(Math.abs(value) < noise ? 0 : value, 6), 20)],
    [
      "rule",
      `${rule} on ${cells.length} ${cells.length === 1 ? "cell" : "cells"}, ${multipliers} multipliers`,
    ],
    ["status", `${status}, gap ${digits(gap, 2)}, on ${solver}, ${duration(seconds)}`],
  ]);
}
