// A flow turns the system's steps into terms in the space of the answer, and bounds all that those
// terms leave out: the rounding of every step so far, as the later steps have carried it.

import type { Pace } from "../../core/pace.js";
import type { LinearMap } from "../../linalg/linear-map.js";
import type { Matrix } from "../../linalg/matrix.js";
import type { Motion } from "./dynamics.js";
import { Gramian } from "./gramian.js";
import type { OperandCover } from "./operand-cover.js";
import { type Box, widen } from "./rounding.js";

/** The set map·set. */
export interface InputTerm {
  map: Matrix;
  set: OperandCover;
}

/** The next set is carry·(the lasting terms so far) + the terms here + a point of `error()`. */
export interface Advance {
  /** Default: the identity. */
  carry?: LinearMap;
  lasting: InputTerm[];
  /** They count for this step only. */
  passing: InputTerm[];
}

export interface Flow {
  /** `held` bounds the sum of the magnitudes of all that `carry` will multiply in doubles. */
  advance(motion: Motion, held: () => Box): Promise<Advance>;
  /** Takes on an error that was made in the lasting terms. */
  absorb(error: Box): void;
  error(): Box;
}

/** In the space of the states. The error follows e⁺ = transition·e + the step's own. */
export class StateFlow implements Flow {
  private earlier: Gramian;
  private count = 0;
  private latest: Box;

  constructor(
    states: number,
    private readonly steps: number,
    private readonly pace: Pace,
  ) {
    this.latest = new Float64Array(states);
    this.earlier = Gramian.ofBox(this.latest);
  }

  async advance(motion: Motion, held: () => Box): Promise<Advance> {
    const { transition, inputs } = motion;
    if (transition) {
      const all = this.earlier.plus(Gramian.ofBox(this.latest));
      this.earlier = await all.mapped(transition, this.steps, this.pace);
      this.count++;
    }
    this.latest = motion.error(held());
    const lasting = inputs.map(({ gain, set }) => ({ map: gain.middle.matrix, set }));
    return { carry: transition?.middle, lasting, passing: [] };
  }

  absorb(error: Box): void {
    this.latest = widen(this.latest, error);
  }

  error(): Box {
    return widen(this.earlier.box(this.count), this.latest);
  }
}
