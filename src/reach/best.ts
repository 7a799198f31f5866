// Reweighting, raced against the paper's recursion wherever that could win.
//
// On sums of segments and ellipsoids the recursion is one choice of weights among those that
// reweighting searches. On other polytopes its facet products can add something of their own.

import { LoewnerError } from "../core/errors.js";
import { Recursion } from "./recursion.js";
import { Reweighting } from "./reweighting.js";
import type { Link, Run, Stepper } from "./run.js";
import type { Stage } from "./system.js";

/** Each step of the recursion wraps the last, so from this ratio of radii it does not catch up. */
const LEFT_BEHIND = 1.05;

export class Best implements Stepper {
  private readonly reweighting: Reweighting;
  private rival?: Recursion;

  constructor(private readonly run: Run) {
    this.reweighting = new Reweighting(run);
    if (run.solver !== "newton") this.rival = new Recursion(run);
  }

  async start(initial: Stage): Promise<void> {
    await this.reweighting.start(initial);
    await this.rival?.start(initial);
  }

  async advance(stage: Stage): Promise<Link> {
    const own = await this.reweighting.advance(stage);
    if (this.reweighting.tight) this.rival?.follow(own);
    const other = this.reweighting.tight ? undefined : await this.race(stage);
    if (!other) return own;
    const [ours, theirs] = [own.result.ellipsoid, other.result.ellipsoid];
    if (theirs.rank !== ours.rank || theirs.radius > LEFT_BEHIND * ours.radius) {
      this.rival = undefined;
      return own;
    }
    this.run.lemmas?.push(other);
    return theirs.radius < ours.radius ? other : own;
  }

  private async race(stage: Stage): Promise<Link | undefined> {
    try {
      return await this.rival?.advance(stage);
    } catch (error) {
      if (!(error instanceof LoewnerError) || error.code === "ABORTED") throw error;
      return (this.rival = undefined);
    }
  }
}
