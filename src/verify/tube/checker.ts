// Follows a tube's proof a step at a time, on the caller's own numbers. It shares with `reach` only
// the reading of the system and linear algebra.

import type { Join, StepProof } from "../../certificate/tube.js";
import type { Pace } from "../../core/pace.js";
import type { PackedEllipsoid } from "../../ellipsoid/packed.js";
import { type General, generalAddends, type InputSet } from "../../sets/operand.js";
import type { CheckedSystem, SystemStage } from "../../sets/read-system.js";
import { demand } from "../refusal.js";
import { checkStepClaim, checkInterval, type StepClaim } from "./claim.js";
import { Dynamics } from "./dynamics.js";
import { type Advance, type Flow, StateFlow } from "./flow.js";
import { Joiner, type Lemmas } from "./join.js";
import { Ledger } from "./ledger.js";
import { OperandCover } from "./operand-cover.js";
import { ConstantOutputFlow, VaryingOutputFlow } from "./output-flow.js";
import { addRanges, outward, type Ranges, zeroRange } from "./range.js";
import { type Box, UNIT, widen } from "./rounding.js";

export class TubeChecker {
  private readonly dimension: number;
  private readonly dynamics: Dynamics;
  private readonly flow: Flow;
  /** One output needs none: its range says all. */
  private readonly ledger: Ledger;
  private readonly joiner: Joiner;
  private readonly covers = new WeakMap<InputSet, OperandCover>();
  private lasting: Ranges;
  private terms: Ranges;

  constructor(
    private readonly system: CheckedSystem,
    private readonly lemmas: Lemmas,
    private readonly pace: Pace,
  ) {
    const { states, output, steps, constant } = system;
    const OutputFlow = constant ? ConstantOutputFlow : VaryingOutputFlow;
    this.dimension = output?.rows ?? states;
    this.dynamics = new Dynamics(system, pace);
    this.flow = output ? new OutputFlow(output, steps, pace) : new StateFlow(states, steps, pace);
    this.ledger = new Ledger(this.dimension, this.flow);
    this.joiner = new Joiner(this.ledger, lemmas);
    this.terms = this.lasting = zeroRange(this.dimension);
  }

  async advance(stage: SystemStage, { covers = [] }: StepProof): Promise<void> {
    const sets: OperandCover[] = [];
    for (const [i, { operand }] of stage.inputs.entries()) {
      sets.push(this.covers.get(operand) ?? (await this.cover(operand, covers[i] ?? [])));
    }
    const motion = await this.dynamics.motionOf(stage, sets);
    const advance = await this.flow.advance(motion, () => this.ledger.held());
    if (this.system.output) await this.addRanges(advance);
    if (!this.isInterval) this.ledger.advance(advance);
  }

  join(join: Join): Promise<void> {
    return this.joiner.join(join);
  }

  /** What rounding may have added to the summands. An ellipsoid needs room for it. */
  error(): Box {
    return this.ledger.error();
  }

  /** Of the outputs. */
  range(): Ranges {
    return { ...this.terms, error: widen(this.terms.error, this.flow.error()) };
  }

  checkBounds(bounds: { lower: ArrayLike<number>; upper: ArrayLike<number> }): void {
    const { lower, upper } = outward(this.range());
    demand(
      lower.every((least, k) => bounds.lower[k] <= least && upper[k] <= bounds.upper[k]),
      "The bounds are not proven to hold the outputs.",
    );
  }

  async checkEllipsoid(
    claim: StepClaim,
    { weights = [], roundingShare = 0 }: StepProof,
  ): Promise<void> {
    const { dimension, pace } = this;
    demand(claim.center.length === dimension, `The ellipsoid needs ${dimension} coordinates.`);
    demand(roundingShare >= 0 && roundingShare <= 0.5, "The share for rounding is out of range.");
    if (this.isInterval) return checkInterval(claim, this.range());
    const enclosure = this.ledger.enclosure(weights, 1 - roundingShare - 2 * UNIT);
    await checkStepClaim(claim, enclosure, roundingShare, pace);
  }

  async finish({ folds = [], drop = [], keep = 0 }: StepProof): Promise<void> {
    const { ledger } = this;
    for (const fold of folds) {
      await this.pace.breathe();
      ledger.fold(fold);
    }
    const dropped = new Set(drop);
    if (dropped.size > 0) ledger.summands.remove((_, position) => dropped.has(position));
    ledger.terms = keep > 0 ? ledger.terms.slice(-keep) : [];
  }

  private get isInterval(): boolean {
    return this.system.output?.rows === 1;
  }

  private async cover(operand: InputSet, lemmas: number[]): Promise<OperandCover> {
    const withRanges = this.system.output !== undefined;
    const addends = generalAddends(operand, withRanges);
    demand(lemmas.length === addends.length, "An input set lacks its lemmas.");
    const proven = new Map<General, PackedEllipsoid>();
    for (const [i, addend] of addends.entries()) {
      proven.set(addend, await this.lemmas.around(lemmas[i], addend.set));
    }
    const cover = new OperandCover(operand, proven, withRanges);
    this.covers.set(operand, cover);
    return cover;
  }

  private async addRanges({ lasting, passing }: Advance): Promise<void> {
    const { pace } = this;
    for (const { map, set } of lasting) {
      this.lasting = addRanges(this.lasting, await set.range(map, pace));
    }
    this.terms = this.lasting;
    for (const { map, set } of passing) {
      await pace.breathe();
      this.terms = addRanges(this.terms, await set.range(map, pace));
    }
  }
}
