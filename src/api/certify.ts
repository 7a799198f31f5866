// No answer leaves without passing the check that `verify` makes.

import { buildCertificate } from "../certificate/build.js";
import type { Certificate } from "../certificate/proof.js";
import { type Context, untimed } from "../core/context.js";
import { LoewnerError } from "../core/errors.js";
import { type RoundedEllipsoid, roundToDoubles } from "../ellipsoid/to-doubles.js";
import { rowNorms, transpose } from "../linalg/matrix.js";
import type { Inscription } from "../methods/smvie/inscribe.js";
import type { Problem } from "../prepare/problem.js";
import { proveEllipsoid, provesNothing } from "../verify/check.js";
import { Checker } from "../verify/checker.js";
import { Frames } from "../verify/frames.js";
import { Shortfall, Undecided } from "../verify/refusal.js";

export interface Certified {
  ellipsoid: RoundedEllipsoid;
  certificate: Certificate;
  frames: Frames;
  checker: Checker;
}

/** A margin this far below the solver's gap costs nothing, and lets the check stay in doubles. */
const FREE_SHARE_OF_GAP = 1e-3;
/** Each try costs a whole check, and each overshoot some of the tolerance. */
const MARGIN_GROWTH = 6;
/** An answer that needs more than this is broken, not rounded. */
const WIDEST_MARGIN = 0.2;

/** Rounds the method's answer to doubles, with a margin that widens until the check passes. */
export async function certify(
  problem: Problem,
  enclosure: Inscription,
  inner: boolean,
  context: Context,
): Promise<Certified> {
  const { set } = problem;
  // The answer must be checked even when the time is up.
  const checker = new Checker(untimed(context));
  // A gap to a lower bound says nothing of how finely the answer was solved.
  const free =
    FREE_SHARE_OF_GAP * Math.min(Math.max(0, enclosure.gap), enclosure.support ? 1e-6 : 1e-2);
  let margin = problem.margin + (enclosure.margin ?? 0) + free;
  let frames: Frames | undefined;
  for (let repairing = false; ; repairing = true) {
    const ellipsoid = roundToDoubles(problem.frame, enclosure, margin, inner);
    const certificate = buildCertificate(problem, enclosure, {
      inner,
      proofScale: ellipsoid.proofScale,
      strictness: repairing ? margin / 2 : 0,
    });
    try {
      if (!frames?.given) frames = new Frames(set, { ...certificate }, checker, ellipsoid);
      const task = { set, ellipsoid, certificate: { ...certificate }, frames, checker };
      const thickness = await proveEllipsoid({ ...task, enumerated: enclosure.enumerated }, inner);
      if (thickness) ellipsoid.thickness = statedThickness(ellipsoid, thickness);
      return { ellipsoid, certificate, frames, checker };
    } catch (error) {
      if (!provesNothing(error)) throw error;
      margin = widened(margin, error);
      if (!(margin < WIDEST_MARGIN && problem.rank > 0)) throw unproven(error);
    }
  }
}

/** The ellipsoid grows by twice the margin. */
function widened(margin: number, error: Error): number {
  if (error instanceof Shortfall) return Math.max(2 * margin, margin + 0.6 * (error.factor - 1));
  return error instanceof Undecided ? MARGIN_GROWTH * margin : Infinity;
}

function unproven({ message }: Error): LoewnerError {
  return new LoewnerError("SOLVER_FAILED", `The answer did not pass its check. ${message}`);
}

/** With room for a check that rounds differently, as one on another machine may. */
function statedThickness({ center, axes }: RoundedEllipsoid, proven: Float64Array): Float64Array {
  const extents = rowNorms(transpose(axes!));
  return proven.map(
    (distance, k) => 2 * distance + 4 * Number.EPSILON * (Math.abs(center[k]) + extents[k]),
  );
}
