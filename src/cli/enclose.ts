import type { RunOptions } from "../core/context.js";
import { enclose, inscribe } from "../api/enclose.js";
import { readObject } from "../core/input/fields.js";
import type { Result } from "../api/result.js";
import type { EllipsoidSet, SetInput } from "../sets/types.js";
import { readAxes, readSetFile, savePlot } from "./files.js";
import { encloseOptions, type Flags, solverOptions } from "./flags.js";
import { digits, duration, report, table, vector } from "./output.js";
import { withProgress } from "./progress.js";
import { fromRows, rowNorms, transpose } from "../linalg/matrix.js";
import { aimsAtSmallest, describeDistance, lowerBoundFor } from "./distance.js";

/** Above this, finding the semi-axes would take longer than the solve. */
const LARGEST_RANK_SHOWN = 150;

export async function runEnclose(file: string, flags: Flags): Promise<void> {
  const options = encloseOptions(flags);
  if (flags.redundant !== undefined) {
    const given = readObject(
      await (await import("../io/json/parse.js")).readJson(flags.redundant),
      flags.redundant,
    );
    options.redundant = (given.ellipsoid ?? given) as EllipsoidSet;
  }
  await run(file, flags, (set, live) => enclose(set, { ...options, ...live }));
}

export function runInscribe(file: string, flags: Flags): Promise<void> {
  return run(file, flags, (set, live) => inscribe(set, { ...solverOptions(flags), ...live }));
}

async function run(
  file: string,
  flags: Flags,
  solve: (set: SetInput, live: RunOptions) => Promise<Result>,
): Promise<void> {
  const source = await readSetFile(file, flags);
  const { set, reading, warnings, labels } = source;
  const axes = readAxes(flags, source);
  const result = await withProgress(flags, (onProgress, stop) => solve(set, { onProgress, stop }));
  result.warnings.unshift(...warnings);
  if (flags.output !== undefined)
    await (await import("../io/results/result-file.js")).writeResult(flags.output, result);
  await savePlot(flags, ({ plotSet }) => plotSet(set, [result], { axes, labels }));
  const distance =
    flags.json || result.method === "inscribe"
      ? []
      : describeDistance(set, result, await lowerBoundFor(set, result));
  const summary = (): string => table([["set", reading], ...summarise(set, result, distance)]);
  report(flags, result, summary, result.warnings);
}

/** Half the width in each coordinate. A flat ellipsoid's `shape` would have to be computed first. */
function extentsOf({ ellipsoid }: Result): ArrayLike<number> {
  const { axes, dimension } = ellipsoid;
  if (axes) return rowNorms(transpose(fromRows(axes, dimension)));
  return ellipsoid.shape.map((row, k) => Math.sqrt(Math.abs(row[k])));
}

function summarise(set: SetInput, result: Result, distance: string[][]): string[][] {
  const { ellipsoid, status, gap, method, solver, seconds } = result;
  const { rank, dimension, radius, center, logVolume } = ellipsoid;
  const rows: string[][] = [];
  if (rank < dimension)
    rows.push(["rank", `${rank} of ${dimension}: the set is flat, and sizes are within its hull`]);
  rows.push(["radius", digits(radius)], ...distance);
  // Enough digits to place the centre within the ellipsoid, and none that are only noise.
  const reach = extentsOf(result);
  const coordinates = center.map((x, k) => (Math.abs(x) < 1e-7 * reach[k] ? 0 : x));
  const precision = Math.max(
    ...coordinates.map((x, k) => (reach[k] > 0 ? Math.log10(Math.abs(x) / reach[k]) : 0)),
    0,
  );
  rows.push([
    "center",
    vector(coordinates, (x) => digits(x, Math.min(16, 5 + Math.ceil(precision)))),
  ]);
  if (rank > 0 && rank <= LARGEST_RANK_SHOWN)
    rows.push(["semi-axes", vector(ellipsoid.semiAxes().lengths, (x) => digits(x, 5))]);
  rows.push(["log volume", digits(logVolume)]);
  rows.push([
    "method",
    `${method}${solver === "none" ? "" : ` on ${solver}`}, ${duration(seconds)}`,
  ]);
  const proof = method === "inscribe" ? "lies inside the set" : "certified to contain the set";
  const isAbsolute = status !== "optimal" || method === "inscribe" || aimsAtSmallest(set, result);
  rows.push([
    "status",
    `${status}${isAbsolute ? "" : " for this method"}, gap ${digits(gap, 2)}; ${proof}`,
  ]);
  return rows;
}
