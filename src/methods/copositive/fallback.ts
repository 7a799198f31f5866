// Under `auto`, CSDP gets a try where a kernel fails or stalls, if the program is small enough.

import { type Context, secondsLeft } from "../../core/context.js";
import { LoewnerError } from "../../core/errors.js";
import { radiusOf } from "../../ellipsoid/framed.js";
import { largest, sum } from "../../linalg/matrix.js";
import type { Problem } from "../../prepare/problem.js";
import type { Enclosure, Method, Settings } from "../method.js";

/** CSDP's own answers are good to about this gap. */
const SDP_GAP = 1e-7;
/** CSDP takes seconds on matrix inequalities with this many entries in all, and minutes on twice as many. */
const MOST_ENTRIES = 1700;
/** Pricing the pairs of more rows than this takes seconds at every solve. */
const MOST_ROWS = 5000;
/** What the last digits of an answer that stands may cost unasked. */
const MOST_SECONDS = 15;

export async function kernelOrSdp(
  kernel: Method,
  sdp: Method,
  problem: Problem,
  settings: Settings,
  context: Context,
): Promise<Enclosure> {
  if (settings.solver !== "auto" || !suitsSdp(problem)) return kernel(problem, settings, context);
  let first: Enclosure;
  try {
    first = await kernel(problem, settings, context);
  } catch (error) {
    if (!(error instanceof LoewnerError && error.code === "SOLVER_FAILED")) throw error;
    return takenOver(await sdp(problem, settings, context), `failed (${error.message})`);
  }
  if (first.gap <= Math.max(settings.tolerance, SDP_GAP) || secondsLeft(context) <= 0) return first;

  const deadline = Math.min(context.deadline, Date.now() + 1000 * MOST_SECONDS);
  const second = await sdp(problem, settings, { ...context, deadline }).catch(unlessAborted);
  if (!second) return first;
  const better =
    second.gap < first.gap && radiusOf(second) <= (1 + settings.tolerance) * radiusOf(first);
  return better ? takenOver(second, `stalled at a gap of ${first.gap.toPrecision(2)}`) : first;
}

function suitsSdp({ pieces, bodies, rank }: Problem): boolean {
  const shapeEntries = (rank + 1) ** 2;
  const parts = sum(pieces.map(({ offsets }) => offsets.rows));
  const partEntries = largest(pieces.map(({ linear }) => (linear.cols + 1) ** 2));
  // The working set holds about as many parts as the shape has entries.
  return (
    Math.max(Math.min(parts, shapeEntries) * partEntries, shapeEntries) <= MOST_ENTRIES &&
    bodies.every(({ rows }) => rows.rows <= MOST_ROWS)
  );
}

function takenOver(enclosure: Enclosure, trouble: string): Enclosure {
  return { ...enclosure, warnings: [`The native kernel ${trouble}, so CSDP took over.`] };
}

/** The kernel's answer stands, whatever becomes of the second opinion. */
function unlessAborted(error: unknown): undefined {
  if (error instanceof LoewnerError && error.code === "ABORTED") throw error;
  return undefined;
}
