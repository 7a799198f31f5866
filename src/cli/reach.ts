import {
  type OutputBounds,
  reach,
  type ReachOptions,
  type ReachResult,
  type ReachSystem,
} from "../reach/index.js";
import { readAxes, readProblemFile, saveJson, savePlot } from "./files.js";
import { type Flags, pick, solverOptions } from "./flags.js";
import { digits, duration, report, table } from "./output.js";
import { withProgress } from "./progress.js";

const MOST_STEPS_SHOWN = 20;
const BOUND_DIGITS = 7;

export async function runReach(file: string, flags: Flags): Promise<void> {
  const system = (await readProblemFile(file, flags)) as ReachSystem;
  const axes = readAxes(flags);
  const options = { ...solverOptions(flags), ...pick(flags, "method") } as ReachOptions;
  const result = await withProgress(flags, (onProgress, stop) =>
    reach(system, { ...options, onProgress, stop }),
  );
  await saveJson(flags, result);
  await savePlot(flags, ({ plotTube }) => plotTube(result, { axes }));
  report(flags, result, () => summarise(result), result.warnings);
  if (result.status === "truncated") process.exitCode = 1;
}

function summarise(result: ReachResult): string {
  const { ellipsoids, bounds, dt, method, seconds } = result;
  const samples = dt ? ` They hold at the sample instants, every ${dt}.` : "";
  const ending = `${ellipsoids.length} steps by ${method}, ${duration(seconds)}, each proven.${samples}`;
  return `${bounds ? rangeTable(bounds, dt) : stepTable(result)}\n\n${ending}`;
}

function stepTable({ ellipsoids }: ReachResult): string {
  const stride = Math.ceil(ellipsoids.length / MOST_STEPS_SHOWN);
  const rows = ellipsoids
    .map(({ rank, radius }, k) => [`${k + 1}`, `${rank}`, digits(radius)])
    .filter((_, k) => (k + 1) % stride === 0 || k === ellipsoids.length - 1);
  return table([["step", "rank", "radius"], ...rows]);
}

/** Each output's range over all steps, and when it is reached. */
function rangeTable(bounds: OutputBounds[], dt?: number): string {
  const end = (side: keyof OutputBounds, i: number): string[] => {
    const sign = side === "upper" ? 1 : -1;
    const values = bounds.map((range) => range[side][i]);
    const k = values.reduce((best, value, k) => (sign * value > sign * values[best] ? k : best), 0);
    return [outward(values[k], sign), dt ? digits((k + 1) * dt) : `${k + 1}`];
  };
  const when = dt ? "at time" : "at step";
  const rows = bounds[0].lower.map((_, i) => [`y${i + 1}`, ...end("lower", i), ...end("upper", i)]);
  return table([["output", "least", when, "greatest", when], ...rows]);
}

/** A printed bound is still a bound: it is rounded up for a sign of 1, and down for −1. */
function outward(value: number, sign: number): string {
  const [mantissa, exponent] = value.toExponential(BOUND_DIGITS - 1).split("e");
  const isShort = sign * Number(`${mantissa}e${exponent}`) < sign * value;
  const moved = Number(mantissa) + (isShort ? sign * 10 ** (1 - BOUND_DIGITS) : 0);
  return digits(Number(`${moved.toFixed(BOUND_DIGITS - 1)}e${exponent}`), BOUND_DIGITS);
}
