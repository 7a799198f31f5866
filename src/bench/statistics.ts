import { createHash } from "node:crypto";
import { range, sum } from "../linalg/matrix.js";
import { createRandom } from "../core/random.js";
import type { Cell, Estimate, Records, Values } from "./types.js";

export type Statistic = (sample: number[]) => { value: number; error?: number };

/** Below this many instances a standard error is too rough to judge by. */
export const LEAST_TO_JUDGE = 10;
/** A normal variable exceeds this once in a thousand, so a hundred cells seldom raise a false flag. */
const FLAG_SCORE = 3.29;
const RESAMPLES = 400;

/** Depends on nothing but the names, so that every shard and method sees the same instance. */
export function seedFor(...names: (string | number)[]): number {
  return createHash("sha256").update(names.join("/")).digest().readUInt32BE() >>> 1;
}

function deviation(sample: number[]): number {
  const middle = sum(sample) / sample.length;
  return Math.sqrt(sum(sample.map((x) => (x - middle) ** 2)) / (sample.length - 1));
}

export const mean: Statistic = (sample) => ({
  value: sum(sample) / sample.length,
  ...(sample.length > 1 && { error: deviation(sample) / Math.sqrt(sample.length) }),
});

/** Interpolates with the k-th of n values at (k − ½)/n, as MATLAB's `prctile` does. */
export function quantile(sample: number[], share: number): number {
  const sorted = sample.toSorted((a, b) => a - b);
  const place = Math.min(Math.max(share * sorted.length - 0.5, 0), sorted.length - 1);
  const [below, above] = [sorted[Math.floor(place)], sorted[Math.ceil(place)]];
  return below + (place % 1) * (above - below);
}

/** Its standard error is the bootstrap's. */
export function percentile(share: number): Statistic {
  return (sample) => {
    const random = createRandom(1);
    const draw = (): number => sample[Math.floor(random.uniform() * sample.length)];
    const again = range(RESAMPLES).map(() => quantile(sample.map(draw), share));
    return { value: quantile(sample, share), error: deviation(again) };
  };
}

/** A statistic of `measure` over the instances that all the named cells have finished. */
export function estimate(
  records: Records,
  cells: string[],
  planned: number,
  measure: (...values: Values[]) => number | undefined,
  statistic: Statistic = mean,
): Estimate {
  const found = range(planned).map((k) => cells.map((cell) => records.get(cell)?.get(k)));
  const short = found.flat().filter((record) => record?.shortfall);
  // The mean of the instances that happened to be quick would be a guess.
  const late = short.find((record) => record?.shortfall === "over the limit");
  const finished = late ? [] : found.filter((each) => each.every((record) => record?.values));
  const sample = finished.flatMap(
    (each) => measure(...each.map((record) => record!.values!)) ?? [],
  );
  const counts = { count: sample.length, planned };
  if (sample.length > 0) {
    return {
      status: sample.length < planned ? "partial" : "done",
      ...statistic(sample),
      ...counts,
    };
  }
  const cause = late ?? short[0];
  if (cause) return { status: cause.shortfall!, ...counts, reason: cause.reason };
  return { status: finished.length === planned ? "not run" : "pending", ...counts };
}

/** Compares with a figure that the paper prints to three digits, from `instances` of its own. */
export function against(
  { value, error, count }: Estimate,
  paper: number | undefined,
  instances: number,
): Pick<Cell, "paper" | "differs"> {
  if (paper === undefined) return {};
  if (value === undefined || error === undefined || count < LEAST_TO_JUDGE) return { paper };
  const printing = 0.5 * Math.max(0.01, 10 ** (Math.floor(Math.log10(paper)) - 2));
  const noise = error * Math.sqrt(1 + count / instances);
  return { paper, differs: Math.abs(value - paper) > printing + studentScore(count - 1) * noise };
}

/** Student's quantile for the same chance as FLAG_SCORE (Abramowitz and Stegun, 26.7.5). */
function studentScore(freedom: number): number {
  const z = FLAG_SCORE;
  const second = (5 * z ** 5 + 16 * z ** 3 + 3 * z) / 96;
  return z + (z ** 3 + z) / 4 / freedom + second / freedom ** 2;
}

export function percentAbove(value: number, base: number): number {
  return 100 * (value / base - 1);
}
