// The terms and summands of src/certificate/tube.ts, and the rules by which a proof may use them.
//
// Number the summands that the steps bring: those are the leaves. Whenever some summands stand for
// each leaf exactly once, the reachable set lies in the centre, plus their sum, plus the flow's error.
// Every error made on any summand or term goes to the flow, so this holds for all choices at once.

import type { Fold } from "../../certificate/tube.js";
import { multiply, timesTranspose, transposeTimes } from "../../linalg/lapack.js";
import {
  add,
  addVectors,
  fromRows,
  identity,
  type Matrix,
  scale,
  stackRows,
  sum,
} from "../../linalg/matrix.js";
import { RowBlocks } from "../../linalg/row-blocks.js";
import { demand } from "../refusal.js";
import type { Advance, Flow, InputTerm } from "./flow.js";
import {
  type Box,
  boxImage,
  columnNorms,
  columnSums,
  gamma,
  magnitudes,
  lengthBound,
  UNIT,
  widen,
} from "./rounding.js";

/** The leaves from the first number up to the second. */
type Span = [number, number];

export interface Label {
  /** None for a passing summand, which must be used as it is. */
  spans?: Span[];
  /** Its centre, if it has one of its own. */
  offset?: Float64Array;
}

/** A set lies in center + axesᵀu + a point of `error`, with ‖u‖ ≤ 1. */
export interface StepEnclosure {
  center: Float64Array;
  axes: Matrix;
  error: Box;
}

export class Ledger {
  readonly summands: RowBlocks<Label>;
  /** Each stands for map·(its set − the set's centre). */
  terms: (InputTerm & { span: Span })[] = [];
  private leaves = 0;
  /** The sum of the lasting terms' centres. */
  private center: Float64Array;
  private passing: { center: Float64Array; error: Box };

  constructor(
    private readonly dimension: number,
    readonly flow: Flow,
  ) {
    this.summands = new RowBlocks(dimension);
    this.center = new Float64Array(dimension);
    this.passing = { center: this.center, error: this.center };
  }

  /** The sum of the magnitudes of everything that is held. */
  held(): Box {
    let total = widen(magnitudes(this.center), columnSums(this.summands.matrix));
    for (const { offset } of this.summands.labels) {
      if (offset) total = widen(total, magnitudes(offset));
    }
    for (const { map, set } of this.terms) total = widen(total, boxImage(map, set.cover.width));
    return total;
  }

  advance({ carry, lasting, passing }: Advance): void {
    const { summands } = this;
    summands.remove(({ spans }) => !spans);
    if (carry) {
      this.center = carry.apply(this.center);
      summands.matrix = carry.applyToRows(summands.matrix);
      for (const label of summands.labels) label.offset &&= carry.apply(label.offset);
      for (const term of this.terms) term.map = multiply(carry.matrix, term.map);
    }
    for (const term of lasting) {
      const { center, axes, sizes, error } = term.set.cover.image(term.map);
      const first = this.leaves;
      summands.append(axes, sizes, (i) => ({ spans: [[first + i, first + i + 1]] }));
      this.terms.push({ ...term, span: [first, (this.leaves += sizes.length)] });
      this.center = addVectors(this.center, center);
      this.flow.absorb(widen(error, magnitudes(this.center), UNIT));
    }
    this.addPassing(passing);
  }

  /** Around the reachable set. The summands get only `share` of the whole. */
  enclosure(weights: readonly number[], share: number): StepEnclosure {
    const { center, axes, error, end } = this.combine(weights, share, true);
    demand(end === this.leaves, "The weights leave out some of the inputs.");
    const lasting = addVectors(this.center, center);
    const whole = addVectors(lasting, this.passing.center);
    const rounding = widen(magnitudes(lasting), magnitudes(whole));
    return { center: whole, axes, error: widen(widen(error, this.error()), rounding, UNIT) };
  }

  error(): Box {
    return widen(this.flow.error(), this.passing.error);
  }

  /**
   * For the weighted axes M and any W and L, Mᵀu = Lᵀ(Wu) + (M − WᵀL)ᵀu. With orthonormal rows in W
   * and L = WM, the first term is an ellipsoid with few axes, and the second is only rounding.
   */
  fold({ weights, mix }: Fold): void {
    const { center, axes, error, end } = this.combine(weights, 1, false);
    demand(
      mix.length <= axes.rows && mix.every((row) => row.length === axes.rows),
      "A fold's mix does not fit its summands.",
    );
    const W = fromRows(mix, axes.rows);
    const skew = lengthBound(add(timesTranspose(W), identity(W.rows), -1).data);
    demand(skew < 1 / (W.rows + 1), "A fold's mix is not orthonormal.");
    // ‖W‖² ≤ 1 + ‖WWᵀ − I‖. The rows' squared lengths, which bound the products' terms, add up to less than rows + 1.
    const stretch = 1 + (skew + gamma(W.cols) * (W.rows + 1)) / 2 + gamma(4);
    const L = multiply(W, axes);
    const residual = columnNorms(add(axes, transposeTimes(W, L), -1));
    const rounding = gamma(W.rows + 4) * Math.sqrt(W.rows + 1);
    this.flow.absorb(widen(widen(error, residual), columnNorms(L), rounding));
    this.summands.append(scale(L, stretch), [L.rows], () => ({
      spans: [[0, end]],
      offset: center,
    }));
  }

  private addPassing(terms: InputTerm[]): void {
    const images = terms.map(({ map, set }) => set.cover.image(map));
    let center: Float64Array = new Float64Array(this.dimension);
    let error = center;
    for (const image of images) {
      center = addVectors(center, image.center);
      error = widen(widen(error, image.error), magnitudes(center), UNIT);
    }
    this.passing = { center, error };
    const axes = stackRows(
      images.map((image) => image.axes),
      this.dimension,
    );
    const sizes = images.flatMap((image) => image.sizes);
    this.summands.append(axes, sizes, () => ({}));
  }

  /**
   * With shares pᵢ that add up to at most 1, Σ Gᵢᵀuᵢ = Σ (Gᵢ/√pᵢ)ᵀ(√pᵢ·uᵢ), and the vectors √pᵢ·uᵢ end
   * to end lie in the unit ball. The summands must stand for the leaves before `end`, each once.
   */
  private combine(
    weights: readonly number[],
    share: number,
    withPassing: boolean,
  ): StepEnclosure & { end: number } {
    const { labels } = this.summands;
    demand(weights.length === labels.length, "The weights do not fit the summands.");
    const total = sum(weights) * (1 + gamma(weights.length + 8));
    const factors = new Float64Array(weights.length);
    const used: Span[] = [];
    let center: Float64Array = new Float64Array(this.dimension);
    let error = center;
    labels.forEach(({ spans, offset }, i) => {
      demand(weights[i] === 0 || weights[i] >= 1, "A weight is neither 0 nor at least 1.");
      demand(spans || weights[i] > 0 === withPassing, "The weights misuse a passing summand.");
      if (weights[i] === 0) return;
      factors[i] = Math.sqrt(total / weights[i] / share);
      for (const span of spans ?? []) used.push(span);
      if (!offset) return;
      center = addVectors(center, offset);
      error = widen(error, magnitudes(center), UNIT);
    });
    const axes = this.summands.gather(factors);
    return { center, axes, error: widen(error, columnNorms(axes), gamma(1)), end: endOf(used) };
  }
}

function endOf(spans: Span[]): number {
  let end = 0;
  for (const [first, next] of spans.sort((a, b) => a[0] - b[0] || a[1] - b[1])) {
    demand(first === end, "The weights skip an input, or count one twice.");
    end = next;
  }
  return end;
}

/** The same leaves in fewer spans. An overlap stays, and is refused when it is used. */
export function merged(spans: Span[]): Span[] {
  const result: Span[] = [];
  for (const [first, end] of spans.toSorted((a, b) => a[0] - b[0])) {
    const last = result.at(-1);
    if (last?.[1] === first) last[1] = end;
    else if (first < end) result.push([first, end]);
  }
  return result;
}
