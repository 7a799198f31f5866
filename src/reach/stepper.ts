// Takes a system's steps in turn. Each ellipsoid is proposed in plain doubles, and returned only once
// the checker has proven it on the caller's own numbers.

import type { StepProof } from "../certificate/tube.js";
import { LoewnerError } from "../core/errors.js";
import { addVectors, asRow, at, largest, type Matrix, toArray } from "../linalg/matrix.js";
import type { InputSet } from "../sets/operand.js";
import type { SystemStage } from "../sets/read-system.js";
import { TubeChecker } from "../verify/tube/checker.js";
import { type OutputBounds, type Ends, OutputRanges } from "./bounds.js";
import { type Change, Course } from "./course.js";
import { type InputCover, coverOperand } from "./covers.js";
import { type Fit, fit, fitInterval } from "./fit.js";
import { Planner, type ReachMethod } from "./planner.js";
import { type Run, unlessUnsolved } from "./run.js";
import { Stock, type HeldEllipsoid } from "./stock.js";

/**
 * An ellipsoid has room for this many times the proven rounding error: the checker's own, ours, that
 * of a caller who simulates the system in doubles, and that of a checker on another machine.
 */
const ROOM = 4;
/** If the check fails, all margins are multiplied by the next of these. */
const CAUTIONS = [1, 16, 1e3, 1e6, 1e8];

/** The caller is told when the room for rounding passes this share of the largest coordinate. */
const NOTABLE_ROUNDING = 1e-4;
/** Underflow alone makes errors of less than this. */
const NEGLIGIBLE_LENGTH = 1e-140;

/** A summand of a step's ellipsoid. */
export interface Weighted {
  axes: Matrix;
  weight: number;
}

export interface ProvenStep extends Fit {
  bounds?: OutputBounds;
  /** When the caller wants certificates. */
  summands?: Weighted[];
}

export class Stepper {
  /** One for each stage, until they are handed over. */
  readonly proofs: StepProof[] = [];
  private readonly checker: TubeChecker;
  private readonly course: Course;
  private readonly stock: Stock;
  private readonly planner: Planner;
  private readonly ranges?: OutputRanges;
  /** The largest coordinate so far. */
  private size = 0;
  private readonly coverings = new WeakMap<InputSet, InputCover>();

  constructor(
    method: ReachMethod,
    private readonly run: Run,
  ) {
    const { system, pace } = run;
    this.checker = new TubeChecker(system, run, pace);
    this.course = new Course(system, pace);
    this.stock = new Stock(system.output?.rows ?? system.states, this.checker, run);
    this.planner = new Planner(method, this.stock, run);
    this.ranges = system.output && new OutputRanges(system.output.rows);
  }

  /** Stage 0 gives no step. */
  async advance(stage: SystemStage): Promise<ProvenStep | undefined> {
    const { checker, stock, planner, run } = this;
    const proof: StepProof = {};
    const coverings = await this.cover(stage, proof);
    await checker.advance(stage, proof);
    const change = await this.course.advance(stage, coverings);
    const isInterval = run.system.output?.rows === 1;
    if (!isInterval) await planner.add(stock.advance(change, proof));

    let step: ProvenStep | undefined;
    if (run.step > 0) {
      const bounds = this.boundsAfter(change);
      step = isInterval ? await this.interval(bounds!) : await this.prove(proof);
      this.watchRounding(step, bounds?.room ?? roomFor(checker.error()));
      step.bounds = bounds && { lower: toArray(bounds.lower), upper: toArray(bounds.upper) };
    }
    if (isInterval) await checker.finish(proof);
    else await planner.finish(roomFor(checker.error()));
    this.proofs.push(proof);
    return step;
  }

  private async cover({ inputs }: SystemStage, proof: StepProof): Promise<InputCover[]> {
    const coverings: InputCover[] = [];
    const isNew = inputs.map(({ operand }) => !this.coverings.has(operand));
    for (const { operand } of inputs) {
      const covering = this.coverings.get(operand) ?? (await coverOperand(operand, this.run));
      this.coverings.set(operand, covering);
      coverings.push(covering);
    }
    if (coverings.some(({ lemmas }, i) => isNew[i] && lemmas.length > 0)) {
      proof.covers = coverings.map(({ lemmas }) => lemmas);
    }
    return coverings;
  }

  private watchRounding({ ellipsoid: { center, shape } }: ProvenStep, room: Float64Array): void {
    center.forEach((middle, k) => {
      this.size = Math.max(this.size, Math.abs(middle) + Math.sqrt(at(shape!, k, k)));
    });
    // An output may start at zero, so only the whole tube shows what size is notable.
    if (this.run.step < this.run.system.steps) return;
    const most = largest(room);
    if (most <= NOTABLE_ROUNDING * this.size || most < NEGLIGIBLE_LENGTH) return;
    this.run.warn(
      `Rounding errors may have grown to ${most.toPrecision(2)}, and the answer is wider for them.`,
    );
  }

  private boundsAfter(change: Change): (Ends & { room: Float64Array }) | undefined {
    if (!this.ranges) return undefined;
    const proven = this.checker.range();
    const { lower, upper } = this.ranges.advance(change, proven);
    const room = roomFor(proven.error);
    const bounds = { lower: addVectors(lower, room, -1), upper: addVectors(upper, room), room };
    this.checker.checkBounds(bounds);
    return bounds;
  }

  /** One output's range is its own smallest ellipsoid. */
  private async interval({
    lower,
    upper,
    room,
  }: Ends & { room: Float64Array }): Promise<ProvenStep> {
    const found = fitInterval(lower[0], upper[0], room[0]);
    await this.checker.checkEllipsoid(found.ellipsoid, {});
    const axes = asRow(Float64Array.of(found.ellipsoid.rank && upper[0] / 2 - lower[0] / 2));
    return { ...found, summands: this.run.certified ? [{ axes, weight: 1 }] : undefined };
  }

  private async prove(proof: StepProof): Promise<ProvenStep> {
    const { run, checker, stock } = this;
    let reason = "";
    for (const caution of CAUTIONS) {
      const room = roomFor(checker.error(), caution);
      const { weighting, weights, summands } = await this.planner.choose(room, caution);
      const draft = {
        weighting,
        room,
        caution,
        center: stock.centerWith(summands),
        weightedAxes: () => stock.weightedAxes(weights),
        rows: stock.blocks.matrix.rows + weights.length,
      };
      try {
        const found = await fit(draft, run);
        Object.assign(proof, { weights, roundingShare: found.roundingShare });
        await checker.checkEllipsoid(found.ellipsoid, proof);
        const withWeight = ({ position }: HeldEllipsoid): Weighted => ({
          axes: copyOf(stock.blocks.block(position)),
          weight: weights[position],
        });
        return { ...found, summands: run.certified ? summands.map(withWeight) : undefined };
      } catch (error) {
        unlessUnsolved(error);
        reason ||= (error as Error).message;
      }
    }
    throw new LoewnerError("SOLVER_FAILED", `No ellipsoid could be proven. ${reason}`);
  }
}

/** A block would take its whole matrix along to another process. */
function copyOf(block: Matrix): Matrix {
  return { ...block, data: block.data.slice() };
}

function roomFor(error: Float64Array, caution = 1): Float64Array {
  return error.map((size) => caution * ROOM * size);
}
