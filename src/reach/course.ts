// What each step does to the set in the answer's own space, in plain doubles. The checker finds out
// for itself how far that can be from the truth.

import type { Pace } from "../core/pace.js";
import { LinearMap } from "../linalg/linear-map.js";
import { identity, largest, type Matrix, zeros } from "../linalg/matrix.js";
import type { CheckedSystem, SystemStage } from "../sets/read-system.js";
import type { InputCover } from "./covers.js";

/** The set map·(an input set). */
export interface MappedInput {
  map: Matrix;
  covering: InputCover;
}

export interface Change {
  /** Maps what has lasted so far. */
  carry?: LinearMap;
  lasting: MappedInput[];
  /** They count for this step only. */
  passing: MappedInput[];
}

interface Step {
  transition?: LinearMap;
  inputs: { gain: LinearMap; covering: InputCover }[];
}

/** The powers of A·h fall at least as fast as those of 1, and 1/19! is below one rounding. */
const SERIES_TERMS = 19;
/** ‖|A|ᵖ‖^(1/p) tells how fast powers grow, where ‖A‖ tells mostly the states' units. */
const PROBED_POWER = 8;

export class Course {
  private sampled?: { A: Matrix; transition: LinearMap; hold?: Matrix };
  private readonly gains: { map?: Matrix; hold?: Matrix; gain: LinearMap }[] = [];
  /** Only the initial set in a constant system, and every step in one that varies. */
  private readonly past: Step[] = [];
  /** The output matrix times the power of the transition that a constant system has reached. */
  private directions?: Matrix;

  constructor(
    private readonly system: CheckedSystem,
    private readonly pace: Pace,
  ) {
    this.directions = system.output;
  }

  async advance(stage: SystemStage, coverings: InputCover[]): Promise<Change> {
    const step = await this.stepOf(stage, coverings);
    const { output, constant } = this.system;
    if (!output) {
      const lasting = step.inputs.map(({ gain, covering }) => ({ map: gain.matrix, covering }));
      return { carry: step.transition, lasting, passing: [] };
    }
    if (!constant || !step.transition) {
      this.past.push(step);
      return { lasting: [], passing: await this.pullBack(output) };
    }
    const lasting = seenAlong(this.directions!, step);
    this.directions = await step.transition.paced("pull", this.directions!, this.pace);
    return { lasting, passing: seenAlong(this.directions, this.past[0]) };
  }

  private async pullBack(output: Matrix): Promise<MappedInput[]> {
    const inputs: MappedInput[] = [];
    for (let k = this.past.length - 1, directions = output; k >= 0; k--) {
      await this.pace.breathe();
      inputs.push(...seenAlong(directions, this.past[k]));
      directions = this.past[k].transition?.pull(directions) ?? directions;
    }
    return inputs;
  }

  private async stepOf({ A, inputs }: SystemStage, coverings: InputCover[]): Promise<Step> {
    const { dt, states } = this.system;
    if (A && A !== this.sampled?.A) {
      const { transition, hold } = dt ? await discretise(A, dt, this.pace) : { transition: A };
      this.sampled = { A, transition: new LinearMap(transition), hold };
    }
    const hold = this.sampled?.hold;
    for (const [i, { map }] of inputs.entries()) {
      const known = this.gains.at(i);
      if (known && known.map === map && known.hold === hold) continue;
      const held = hold && map ? await new LinearMap(map).paced("pull", hold, this.pace) : hold;
      this.gains[i] = { map, hold, gain: new LinearMap(held ?? map ?? identity(states)) };
    }
    return {
      transition: this.sampled?.transition,
      inputs: coverings.map((covering, i) => ({ gain: this.gains[i].gain, covering })),
    };
  }
}

function seenAlong(directions: Matrix, { inputs }: Step): MappedInput[] {
  return inputs.map(({ gain, covering }) => ({ map: gain.pull(directions), covering }));
}

/** exp(A·dt) and its integral, by their series on a short step, which is then doubled. */
async function discretise(
  A: Matrix,
  dt: number,
  pace: Pace,
): Promise<{ transition: Matrix; hold?: Matrix }> {
  const doublings = Math.max(0, Math.ceil(Math.log2(dt * (await growthRate(A, pace)))));
  const h = dt / 2 ** doublings;
  const rates = new LinearMap(A);
  let [transition, hold] = [identity(A.rows), zeros(A.rows, A.rows)];
  let term = identity(A.rows);
  for (let j = 1; j <= SERIES_TERMS; j++) {
    const next = await rates.paced("pull", term, pace);
    for (let e = 0; e < next.data.length; e++) {
      hold.data[e] += (h / j) * term.data[e];
      transition.data[e] += next.data[e] *= h / j;
    }
    term = next;
  }
  for (let k = 0; k < doublings; k++) {
    const half = new LinearMap(transition);
    const later = await half.paced("pull", hold, pace);
    for (let e = 0; e < later.data.length; e++) later.data[e] += hold.data[e];
    [transition, hold] = [await half.paced("pull", transition, pace), later];
  }
  return { transition, hold };
}

async function growthRate(A: Matrix, pace: Pace): Promise<number> {
  const sizes = new LinearMap({ ...A, data: A.data.map(Math.abs) });
  let [x, rate]: [Float64Array, number] = [new Float64Array(A.rows).fill(1), 1];
  for (let p = 0; p < PROBED_POWER && rate > 0; p++) {
    await pace.breathe();
    x = sizes.apply(x);
    const size = largest(x);
    rate *= size ** (1 / PROBED_POWER);
    x = x.map((value) => value / size);
  }
  return rate;
}
