import type { Pace } from "../../core/pace.js";
import { identity, type Matrix, sum } from "../../linalg/matrix.js";
import type { CheckedSystem, SystemStage } from "../../sets/read-system.js";
import { sample } from "./exponential.js";
import { asMap, type UncertainMatrix, IntervalMap } from "./interval.js";
import type { OperandCover } from "./operand-cover.js";
import { type Box, widen } from "./rounding.js";

/** One step of the true system: x⁺ = transition·x + Σ gain·u, with each u in its set. */
export class Motion {
  /** The most terms in one coordinate of a step or of an output, however it is summed. */
  private readonly terms: number;

  constructor(
    readonly transition: IntervalMap | undefined,
    readonly inputs: { gain: IntervalMap; set: OperandCover }[],
    outputDepth: number,
  ) {
    const depths = inputs.map(({ gain }) => gain.middle.depth);
    this.terms = 1 + outputDepth + (transition?.middle.depth ?? 0) + sum(depths);
  }

  /**
   * Holds the difference between the true step from a state in the box and the step with the
   * midpoints in doubles, whether that multiplies states from the left or directions from the right.
   */
  error(states: Box): Box {
    return this.inputs.reduce(
      (total, { gain, set }) => widen(total, gain.error(set.cover.extent, this.terms)),
      this.transition?.error(states, this.terms) ?? new Float64Array(states.length),
    );
  }
}

/** Encloses each stage's matrices, once for those that do not vary. */
export class Dynamics {
  private latest?: { A: Matrix; transition: IntervalMap; hold?: UncertainMatrix };
  private gains: { map?: Matrix; hold?: UncertainMatrix; gain: IntervalMap }[] = [];
  private readonly outputDepth: number;

  constructor(
    private readonly system: CheckedSystem,
    private readonly pace: Pace,
  ) {
    this.outputDepth = system.output ? new IntervalMap(system.output).middle.depth : 0;
  }

  async motionOf({ A, inputs }: SystemStage, sets: OperandCover[]): Promise<Motion> {
    const { dt, states } = this.system;
    if (A && A !== this.latest?.A) {
      const maps = dt ? await sample(A, dt, this.pace) : { transition: new IntervalMap(A) };
      this.latest = { A, ...maps };
    }
    const hold = this.latest?.hold;
    for (const [i, { map }] of inputs.entries()) {
      const known = this.gains.at(i);
      if (known && known.map === map && known.hold === hold) continue;
      const held = hold && map ? await new IntervalMap(map).pull(hold, this.pace) : hold;
      this.gains[i] = { map, hold, gain: asMap(held ?? { middle: map ?? identity(states) }) };
    }
    const pairs = sets.map((set, i) => ({ gain: this.gains[i].gain, set }));
    return new Motion(this.latest?.transition, pairs, this.outputDepth);
  }
}
