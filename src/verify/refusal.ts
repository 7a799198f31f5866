/** Ends a check. The message is the verdict's reason. */
export class Refusal extends Error {}

/** The claim may be true all the same: more precision or a wider margin could prove it. */
export class Undecided extends Refusal {}

/**
 * The claim would be proven for the ellipsoid grown by this factor about its centre, or for an
 * inscribed one shrunk by it. No higher precision is tried.
 */
export class Shortfall extends Refusal {
  constructor(
    reason: string,
    readonly factor: number,
  ) {
    super(reason);
  }
}

/** For what is malformed or plainly false. */
export function demand(holds: unknown, reason: string): asserts holds {
  if (!holds) throw new Refusal(reason);
}

/** For a test that rounding errors can fail. */
export function demandProven(holds: unknown, reason: string): asserts holds {
  if (!holds) throw new Undecided(reason);
}
