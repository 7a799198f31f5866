// The terms and summands that a step can draw on. Whatever is done to them is written into the
// step's proof, so that the checker's lists stay in the same order.

import type { StepProof } from "../certificate/tube.js";
import type { StackedAxes } from "../ellipsoid/sum.js";
import { multiply } from "../linalg/lapack.js";
import { addVectors, type Matrix, scale, stackRows, sum, toRows } from "../linalg/matrix.js";
import { RowBlocks } from "../linalg/row-blocks.js";
import type { TubeChecker } from "../verify/tube/checker.js";
import type { Change, MappedInput } from "./course.js";
import { asEllipsoids, imageOf, mapEllipsoids } from "./covers.js";
import { orthonormalMix, poseJoin } from "./joins.js";
import type { Run } from "./run.js";

/** An ellipsoid, whose axes are a block of the stock. */
export interface HeldEllipsoid {
  position: number;
  /** Its centre, apart from the one that all share. */
  offset?: Float64Array;
}

export interface HeldTerm extends MappedInput {
  /** Their sum holds it. */
  summands: HeldEllipsoid[];
}

export class Stock {
  readonly blocks: RowBlocks<HeldEllipsoid>;
  /** The summands that count for this step only. */
  passing: HeldEllipsoid[] = [];
  private terms: HeldTerm[] = [];
  private lastingCenter: Float64Array;
  private passingCenter: Float64Array;
  private proof: StepProof = {};

  constructor(
    readonly dimension: number,
    private readonly checker: TubeChecker,
    private readonly run: Run,
  ) {
    this.blocks = new RowBlocks(dimension);
    this.lastingCenter = this.passingCenter = new Float64Array(dimension);
  }

  /** Begins a step, and returns its new terms, except for single points. */
  advance({ carry, lasting, passing }: Change, proof: StepProof): HeldTerm[] {
    const { blocks } = this;
    this.proof = proof;
    this.remove(new Set(this.passing));
    if (carry) {
      this.lastingCenter = carry.apply(this.lastingCenter);
      blocks.matrix = carry.applyToRows(blocks.matrix);
      for (const summand of blocks.labels) summand.offset &&= carry.apply(summand.offset);
      for (const term of this.terms) term.map = multiply(carry.matrix, term.map);
    }
    const terms = lasting.map(({ map, covering }): HeldTerm => {
      const { center, axes, sizes } = imageOf(map, covering);
      this.lastingCenter = addVectors(this.lastingCenter, center);
      return { map, covering, summands: this.append(axes, sizes) };
    });
    this.terms.push(...terms);

    const images = passing.map(({ map, covering }) => imageOf(map, covering));
    const origin: Float64Array = new Float64Array(this.dimension);
    this.passingCenter = images.reduce((total, { center }) => addVectors(total, center), origin);
    const axes = images.map((image) => image.axes);
    const sizes = images.flatMap((image) => image.sizes);
    this.passing = this.append(stackRows(axes, this.dimension), sizes);
    return terms.filter(({ summands }) => summands.length > 0);
  }

  /** The axes of these summands, or of all. Each row's owner is its summand's position. */
  stacked(summands?: HeldEllipsoid[]): StackedAxes {
    const { blocks } = this;
    const count = blocks.labels.length;
    const isTaken = new Uint8Array(count).fill(summands ? 0 : 1);
    for (const { position } of summands ?? []) isTaken[position] = 1;
    const axes = summands ? blocks.gather(isTaken) : blocks.matrix;
    const owners = new Int32Array(axes.rows);
    for (let i = 0, next = 0; i < count; i++) {
      for (let k = isTaken[i] * blocks.size(i); k > 0; k--) owners[next++] = i;
    }
    return { axes, owners, count };
  }

  /** Of the reachable set, when these summands stand for it. */
  centerWith(summands: HeldEllipsoid[]): Float64Array {
    return offsetOf(summands, addVectors(this.lastingCenter, this.passingCenter));
  }

  /** Solves for one ellipsoid around these, and returns its lemma. Nothing if they are a point. */
  async solve(
    terms: HeldTerm[],
    summand: HeldEllipsoid | undefined,
    method: "exact" | "copositive",
  ): Promise<number | undefined> {
    const problem = await poseJoin(terms, summand && this.blocks.block(summand.position), this.run);
    return problem && this.run.solve(problem, method);
  }

  /** The lemma's ellipsoid, as a summand that stands for these. */
  async join(lemma: number, terms: HeldTerm[], summand?: HeldEllipsoid): Promise<HeldEllipsoid> {
    const positions = terms.map((term) => this.terms.indexOf(term));
    const join = { lemma, terms: positions, ...(summand && { summand: summand.position }) };
    await this.checker.join(join);
    (this.proof.joins ??= []).push(join);
    const found = asEllipsoids(this.run.ellipsoidOf(lemma));
    const { center, axes, sizes } = mapEllipsoids(found, this.run.posed(lemma).frame);
    const [joined] = this.append(axes, sizes);
    joined.offset = offsetOf(summand ? [summand] : [], center);
    return joined;
  }

  /** One summand around these, which have the weights at their positions. */
  async fold(summands: HeldEllipsoid[], allWeights: readonly number[]): Promise<HeldEllipsoid> {
    const weights = new Array<number>(this.blocks.labels.length).fill(0);
    for (const { position } of summands) weights[position] = allWeights[position];
    const axes = this.weightedAxes(weights);
    const mix = await orthonormalMix(axes, this.run);
    (this.proof.folds ??= []).push({ weights, mix: toRows(mix) });
    // The checker grows its own by up to this much, as the mix is orthonormal only to rounding.
    const stretch = 1 + (weights.length + (axes.rows + 8) * (mix.rows + 1)) * Number.EPSILON;
    const [folded] = this.append(scale(multiply(mix, axes), stretch), [mix.rows]);
    folded.offset = offsetOf(summands, new Float64Array(this.dimension));
    return folded;
  }

  /** Rows M with MᵀM = Σ Qᵢ/pᵢ, for shares in proportion to the weights. */
  weightedAxes(weights: readonly number[]): Matrix {
    const total = sum(weights);
    return this.blocks.gather(weights.map((weight) => weight && Math.sqrt(total / weight)));
  }

  /** Ends a step. Only these are kept. */
  async finish(summands: Iterable<HeldEllipsoid>, terms: HeldTerm[]): Promise<void> {
    const { proof, blocks } = this;
    const isNeeded = new Uint8Array(blocks.labels.length);
    for (const { position } of summands) isNeeded[position] = 1;
    for (const { position } of this.passing) isNeeded[position] = 1;
    const dropped = blocks.labels.filter(({ position }) => !isNeeded[position]);
    if (dropped.length > 0) proof.drop = dropped.map(({ position }) => position);
    this.remove(new Set(dropped));
    const oldest = this.terms.findIndex((term) => terms.includes(term));
    this.terms = oldest < 0 ? [] : this.terms.slice(oldest);
    if (oldest >= 0) proof.keep = this.terms.length;
    await this.checker.finish(proof);
  }

  private append(axes: Matrix, sizes: number[]): HeldEllipsoid[] {
    const first = this.blocks.labels.length;
    return this.blocks.append(axes, sizes, (i) => ({ position: first + i, offset: undefined }));
  }

  private remove(summands: Set<HeldEllipsoid>): void {
    if (summands.size === 0) return;
    this.blocks.remove((summand) => summands.has(summand));
    this.blocks.labels.forEach((summand, position) => (summand.position = position));
  }
}

function offsetOf(summands: HeldEllipsoid[], start: Float64Array): Float64Array {
  return summands.reduce(
    (total, { offset }) => (offset ? addVectors(total, offset) : total),
    start,
  );
}
