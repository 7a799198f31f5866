// `radius` and `logVolume` against a rigorous range for the determinant.

import type { PackedEllipsoid } from "../ellipsoid/packed.js";
import { at } from "../linalg/matrix.js";
import type { Arithmetic, Sized } from "./arithmetic.js";
import { Checker } from "./checker.js";
import { logDeterminantBounds, type Range } from "./interval.js";
import { whitening, WHITENING_PASSES } from "./preconditioners.js";
import { demand, demandProven } from "./refusal.js";

/** Both are irrational, and may have been printed with fewer digits. */
const REPORTING_ERROR = 1e-7;
/** Beyond this, not even the rounding of a thin ellipsoid's A excuses a radius. */
const MOST_ROUNDING = 1e-2;

/** Narrow enough to judge a radius by. */
export function isTight({ lower, upper }: Range, rank: number): boolean {
  return upper - lower <= (rank * REPORTING_ERROR) / 4;
}

/** For a triangular T, log det H = log det TᵀHT − 2 Σ log Tᵢᵢ. It also proves H definite. */
export function boundLogDeterminant(
  rank: number,
  build: <M extends Sized>(math: Arithmetic<M>) => M,
  reason: string,
  { context }: Checker,
): Promise<Range> {
  return new Checker(context).escalate(rank ** 3, (math) => {
    let [H, shift] = [build(math), 0];
    for (let pass = 0; ; pass++) {
      const { lower, upper } = logDeterminantBounds(math.enclose(H));
      if (isTight({ lower, upper }, rank)) return { lower: lower - shift, upper: upper - shift };
      const T = pass < WHITENING_PASSES && whitening(math.approximate(H));
      demandProven(T, reason);
      for (let i = 0; i < rank; i++) shift += 2 * Math.log(at(T, i, i));
      H = math.inner(math.of(T), math.multiply(H, math.of(T)));
    }
  });
}

/** The radius may also be that of the ellipsoid before it was rounded, if `condition` is given. */
export function demandRadius(
  { radius }: PackedEllipsoid,
  logRadius: Range,
  condition = (): number => 0,
): void {
  const claimed = Math.log(radius);
  const error = Math.max(logRadius.upper - claimed, claimed - logRadius.lower) - REPORTING_ERROR;
  demand(
    error <= 0 || error <= Math.min(MOST_ROUNDING, 4 * Number.EPSILON * condition()),
    "ellipsoid.radius is not that of the ellipsoid.",
  );
}

/** The unit ball has the volume π^(r/2)/Γ(r/2 + 1), where Γ(1) = 1 and Γ(1/2) = √π. */
export function demandLogVolume({ rank, radius }: PackedEllipsoid, claimed: unknown): void {
  let expected = Math.floor(rank / 2) * Math.log(Math.PI);
  for (let x = rank / 2; x > 0; x--) expected -= Math.log(x);
  if (rank > 0) expected += rank * Math.log(radius);
  demand(
    typeof claimed === "number" && Math.abs(claimed - expected) <= (rank + 1) * REPORTING_ERROR,
    "ellipsoid.logVolume is not that of the ellipsoid.",
  );
}
