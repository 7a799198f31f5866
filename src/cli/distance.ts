// How far an enclosing ellipsoid is from the smallest one, which its status does not say.

import { enclose } from "../api/enclose.js";
import type { Result } from "../api/result.js";
import { isLowerBoundCheap } from "../bounds/cheap.js";
import { LoewnerError } from "../core/errors.js";
import { toNormalForm } from "../sets/read-set.js";
import type { SetInput } from "../sets/types.js";
import { digits } from "./output.js";

/** Only in case a bound that looked cheap is not. A busy machine should print the same summary. */
const UNASKED_SECONDS = 3;
/** A smaller distance is within the default tolerance. */
const NO_DISTANCE = 2e-6;

/** These methods measure their gap from the smallest ellipsoid, as the default does for points. */
export function aimsAtSmallest(set: SetInput, { method }: Result): boolean {
  return (
    method === "exact" || method === "best" || (method === "copositive" && set.type === "points")
  );
}

/** The result's own lower bound, or else one that costs little. The result stays as it is. */
export async function lowerBoundFor(set: SetInput, result: Result): Promise<number | undefined> {
  if (result.lowerBound !== undefined || aimsAtSmallest(set, result)) return result.lowerBound;
  if (!isLowerBoundCheap(toNormalForm(set))) return undefined;
  try {
    return (await enclose(set, { lowerBound: true, timeLimit: UNASKED_SECONDS })).lowerBound;
  } catch (error) {
    if (error instanceof LoewnerError) return undefined;
    throw error;
  }
}

/** Rounded up, so that the statement stays true. */
export function formatExcess(radius: number, lowerBound: number): string {
  const percent = lowerBound > 0 ? Math.max(0, 100 * (radius / lowerBound - 1)) : 0;
  const unit = 10 ** Math.max(-4, Math.floor(Math.log10(percent)) - 2);
  return `${digits(Math.ceil(percent / unit) * unit, 4)} %`.replace(/^1e-4/, "0.0001");
}

/** The summary's lines on the distance. */
export function describeDistance(set: SetInput, result: Result, lowerBound?: number): string[][] {
  const { radius } = result.ellipsoid;
  const isFinal = aimsAtSmallest(set, result);
  if (lowerBound === undefined) {
    const advice = "may be smaller: --lower-bound proves how much, and --method best looks for it";
    return isFinal ? [] : [["smallest", advice]];
  }
  const distance = `the radius is at most ${formatExcess(radius, lowerBound)} above the smallest possible`;
  const rows = [["lower bound", `${digits(lowerBound)}: ${distance}`]];
  if (!isFinal && radius > (1 + NO_DISTANCE) * lowerBound) {
    rows.push(["", "--method best looks for a smaller ellipsoid"]);
  }
  return rows;
}
