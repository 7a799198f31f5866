import { compare, type Comparison } from "../api/compare.js";
import type { MethodName } from "../methods/method.js";
import { formatExcess } from "./distance.js";
import { readAxes, readSetFile, saveJson, savePlot } from "./files.js";
import { type Flags, pick, solverOptions } from "./flags.js";
import { digits, duration, report, table } from "./output.js";
import { withProgress } from "./progress.js";

export async function runCompare(
  file: string,
  flags: Flags & { methods?: MethodName[] },
): Promise<void> {
  const source = await readSetFile(file, flags);
  const { set, reading, warnings, labels } = source;
  const axes = readAxes(flags, source);
  const options = { ...solverOptions(flags), ...pick(flags, "methods") };
  const comparison = await withProgress(flags, (onProgress, stop) =>
    compare(set, { ...options, onProgress, stop }),
  );
  const { results, failures } = comparison;
  if (results.length === 0 && failures.length > 0) throw failures[0].error;
  await saveJson(flags, comparison);
  await savePlot(flags, ({ plotSet }) => plotSet(set, results, { axes, labels }));
  const ofMethods = results.flatMap((result) =>
    result.warnings.map((warning) => `${result.method}: ${warning}`),
  );
  report(flags, comparison, () => `${reading}\n\n${summarise(comparison)}`, [
    ...warnings,
    ...ofMethods,
  ]);
}

function summarise({ results, failures, lowerBound }: Comparison): string {
  const rows = results
    .toSorted((a, b) => a.ellipsoid.radius - b.ellipsoid.radius)
    .map(({ method, ellipsoid: { radius }, status, solver, seconds }) => [
      method,
      digits(radius),
      lowerBound === undefined ? "" : formatExcess(radius, lowerBound),
      status,
      solver,
      duration(seconds),
    ]);
  return table([
    ["method", "radius", "above bound", "status", "solver", "time"],
    ...(lowerBound === undefined ? [] : [["lower bound", digits(lowerBound)]]),
    ...rows,
    ...failures.map(({ method, error }) => [method, `${error.code}: ${error.message}`]),
  ]);
}
