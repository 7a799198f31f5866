// Flows in the space of the outputs y = C x, which pull C back through the steps.
//
// Let ℓ₀ = C, and let ℓⱼ₊₁ be ℓⱼ times a step's transition, as computed. For the state x before that
// step, ℓⱼx⁺ = ℓⱼ₊₁x + Σ (ℓⱼ·gain)u to within |ℓⱼ|·d, where d is the step's error for a box around x.
// These equations add up to y. So each step's error is weighted by a computed ℓ, no error is ever
// multiplied by |transition|, and a rough bound on the states is enough.

import { LoewnerError } from "../../core/errors.js";
import { requireMemory } from "../../core/limits.js";
import type { Pace } from "../../core/pace.js";
import { LinearMap } from "../../linalg/linear-map.js";
import { fromRows, type Matrix } from "../../linalg/matrix.js";
import type { Motion } from "./dynamics.js";
import type { Advance, Flow, InputTerm } from "./flow.js";
import { Gramian } from "./gramian.js";
import { absolute, type Box, boxImage, distances, magnitudes, widen } from "./rounding.js";
import { addedBy, boundStates } from "./state-bounds.js";

function termsOf({ inputs }: Motion, directions: Matrix): InputTerm[] {
  return inputs.map(({ gain, set }) => ({ map: gain.middle.pull(directions), set }));
}

/** In a constant system ℓⱼ is the same for every step, so that each step adds one term an input. */
export class ConstantOutputFlow implements Flow {
  private directions: Matrix;
  private initial?: Motion;
  /**
   * d rises by row l of `rises` from state `starts[l]` on. In step k, ℓⱼ meets state k − 1 − j, so
   * |ℓⱼ| times that row counts from step j + 1 + starts[l] on.
   */
  private levels?: { starts: number[]; rises: LinearMap; end: number };
  /** What each step adds to the error, step after step. */
  private readonly due: Float64Array;
  private total: Box;
  private step = 0;

  constructor(
    output: Matrix,
    private readonly steps: number,
    private readonly pace: Pace,
  ) {
    requireMemory(8 * steps * output.rows, "The check of the outputs", "Take fewer steps.");
    this.directions = output;
    this.due = new Float64Array((steps + 1) * output.rows);
    this.total = new Float64Array(output.rows);
  }

  async advance(motion: Motion): Promise<Advance> {
    if (!this.initial) {
      this.initial = motion;
      return { lasting: [], passing: [] };
    }
    const { starts, rises, end } = (this.levels ??= await this.levelsOf(this.initial, motion));
    const step = ++this.step;
    if (step > end) throw new LoewnerError("UNSUPPORTED", "The states grow beyond doubles.");
    const p = this.directions.rows;
    const weighted = rises.applyToRows(absolute(this.directions)).data;
    for (let l = 0; l < starts.length && step + starts[l] <= this.steps; l++) {
      const first = (step + starts[l]) * p;
      for (let i = 0; i < p; i++) this.due[first + i] += weighted[i * starts.length + l];
    }
    this.absorb(magnitudes(this.due.subarray(step * p, (step + 1) * p)));

    const lasting = termsOf(motion, this.directions);
    this.directions = await motion.transition!.middle.paced("pull", this.directions, this.pace);
    // The initial set's gain is the identity, whose product is exact.
    const passing = this.initial.inputs.map(({ set }) => ({ map: this.directions, set }));
    return { lasting, passing };
  }

  absorb(error: Box): void {
    this.total = widen(this.total, error);
  }

  error(): Box {
    return this.total;
  }

  private async levelsOf(initial: Motion, motion: Motion): Promise<typeof this.levels & object> {
    const bounds = await boundStates(initial, motion, this.steps, this.pace);
    let before: Box = new Float64Array(this.directions.cols);
    const rises = bounds.map(({ box }) => {
      const error = motion.error(box).map((size, k) => Math.max(size, before[k]));
      const rise = distances(error, before);
      before = error;
      return rise;
    });
    return {
      starts: bounds.map((_, l) => (l === 0 ? 0 : bounds[l - 1].end)),
      rises: new LinearMap(fromRows(rises, before.length)),
      end: bounds.at(-1)!.end,
    };
  }
}

/** In a system that varies, each step pulls C back through all the steps before it. */
export class VaryingOutputFlow implements Flow {
  private readonly past: { motion: Motion; error: Box }[] = [];
  private states: Gramian;
  private total: Box;

  constructor(
    private readonly output: Matrix,
    private readonly steps: number,
    private readonly pace: Pace,
  ) {
    this.states = Gramian.ofBox(new Float64Array(output.cols));
    this.total = new Float64Array(output.rows);
  }

  async advance(motion: Motion): Promise<Advance> {
    const { past, pace, output } = this;
    past.push({ motion, error: motion.error(this.states.box(past.length)) });
    const { transition } = motion;
    const carried = transition ? await this.states.mapped(transition, this.steps, pace) : undefined;
    this.states = await addedBy(motion, 1, carried ?? this.states, pace);

    const passing: InputTerm[] = [];
    let directions = output;
    this.total = new Float64Array(output.rows);
    for (const { motion, error } of past.toReversed()) {
      await pace.breathe();
      this.absorb(boxImage(directions, error));
      passing.push(...termsOf(motion, directions));
      directions = motion.transition?.middle.pull(directions) ?? directions;
    }
    return { lasting: [], passing };
  }

  absorb(error: Box): void {
    this.total = widen(this.total, error);
  }

  error(): Box {
    return this.total;
  }
}
