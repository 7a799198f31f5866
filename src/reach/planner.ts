// Decides which summands a step's ellipsoid is made of, by either method.

import type { Matrix } from "../linalg/matrix.js";
import { History } from "./history.js";
import { Recursion } from "./recursion.js";
import type { Run } from "./run.js";
import type { Stock, HeldEllipsoid, HeldTerm } from "./stock.js";
import { spansOf, weigh, type WeightedSum } from "./weighting.js";
import { Windows } from "./windows.js";

export const REACH_METHODS = ["best", "copositive"] as const;
export type ReachMethod = (typeof REACH_METHODS)[number];

/** Each step of the recursion wraps the last, so from this ratio of radii it does not catch up. */
const LEFT_BEHIND = 1.05;
/** Beyond this many coordinates the recursion costs `best` far more than it ever gains. */
const MOST_RACED = 8;
/** The recursion can grow without end around a bounded set. It starts afresh at this ratio of widths. */
const RUN_AWAY = 1e3;
/** Whole weights keep a stored proof short, and this many move a share by less than the margin. */
const WEIGHT_TOTAL = 1e12;

export interface Choice {
  weighting: WeightedSum;
  /** By position in the stock. */
  weights: number[];
  summands: HeldEllipsoid[];
}

export class Planner {
  private readonly history: History;
  private readonly windows?: Windows;
  private recursion?: Recursion;
  /** The latest choice of each kind. */
  private readonly choices: { history?: Choice; recursion?: Choice } = {};
  private readonly starts: { history?: Matrix; recursion?: Matrix } = {};

  constructor(
    private readonly method: ReachMethod,
    private readonly stock: Stock,
    private readonly run: Run,
  ) {
    const { output, constant } = run.system;
    const isBest = method === "best";
    this.history = new History(stock);
    // In the outputs' space no two steps add the same set, and every window would be a new solve.
    if (isBest && !output) this.windows = new Windows(stock, constant);
    if (!isBest || stock.dimension <= MOST_RACED) this.recursion = new Recursion(stock, run);
  }

  async add(terms: HeldTerm[]): Promise<void> {
    const { history, windows, method, run } = this;
    if (terms.length > 0) {
      const own = terms.flatMap(({ summands }) => summands);
      history.add((await windows?.entryFor(terms, run.step)) ?? { own, listed: [] });
    }
    // On segments and ellipsoids the recursion is one of the weightings that `best` searches.
    const all = [...(this.recursion?.terms ?? []), ...terms];
    const isTight = all.every(({ covering }) => covering.tight);
    if (method === "best" && run.step === 1 && isTight) this.recursion = undefined;
    if (!this.recursion || (await this.recursion.advance(terms))) return;
    if (method === "best") this.recursion = undefined;
    else run.warn("The program could not be solved, so the inputs' own ellipsoids were weighted.");
  }

  /** `room` is what rounding errors need in each coordinate. */
  async choose(room: Float64Array, caution: number): Promise<Choice> {
    const { choices, method } = this;
    choices.history = choices.recursion = undefined;
    if (method === "copositive") {
      if (!this.hasRunAway(room)) return this.weighRecursion(room, caution);
      this.run.warn(
        `The recursion grew ${RUN_AWAY} times wider than the states, and was restarted from the ellipsoid of "best".`,
      );
      return (choices.recursion = await this.weighHistory(room, caution));
    }
    const own = await this.weighHistory(room, caution);
    if (!this.recursion) return own;
    const rival = await this.weighRecursion(room, caution);
    const ratio = Math.exp(rival.weighting.logRadius - own.weighting.logRadius);
    if (ratio > LEFT_BEHIND) this.recursion = undefined;
    return ratio < 1 ? rival : own;
  }

  async finish(room: Float64Array): Promise<void> {
    const { history, recursion, stock, choices, windows, run } = this;
    if (run.step > 0) {
      const older = history.isFull ? await this.weighHistory(room, 1, false) : undefined;
      if (older) await history.foldOlder(older.weighting.widths, older.weights);
      const passing = new Set(recursion ? stock.passing : []);
      const lasting = choices.recursion?.summands.filter((summand) => !passing.has(summand));
      await recursion?.follow(lasting!, choices.recursion!.weights);
    }
    await stock.finish(
      [...history.summands(), ...(recursion?.summands ?? [])],
      [...(windows?.terms ?? []), ...(recursion?.terms ?? [])],
    );
  }

  private async weighHistory(
    room: Float64Array,
    caution: number,
    mayBeExact = true,
  ): Promise<Choice> {
    const { history } = this;
    const exact = mayBeExact ? history.exact : undefined;
    const choose = (widths: Float64Array): HeldEllipsoid[] =>
      exact ? [exact] : history.choose(widths);
    return this.weigh("history", choose, room, caution);
  }

  private weighRecursion(room: Float64Array, caution: number): Promise<Choice> {
    return this.weigh("recursion", () => this.recursion!.summands, room, caution);
  }

  private async weigh(
    kind: "history" | "recursion",
    chooseLasting: (widths: Float64Array) => HeldEllipsoid[],
    room: Float64Array,
    caution: number,
  ): Promise<Choice> {
    const { stock, run, starts } = this;
    const choose = (widths: Float64Array): HeldEllipsoid[] =>
      chooseLasting(widths).concat(stock.passing);
    const any = choose(new Float64Array(stock.blocks.labels.length));
    const problem = {
      ...stock.stacked(kind === "recursion" ? any : undefined),
      choose: (widths: Float64Array) => choose(widths).map(({ position }) => position),
      center: stock.centerWith(any),
      room,
    };
    const settings = { tolerance: run.plan.tolerance, caution, start: starts[kind] };
    const weighting = await weigh(problem, settings, run.pace);
    starts[kind] = weighting.whitening;
    const weights = Array.from(weighting.shares, (share) => Math.ceil(WEIGHT_TOTAL * share));
    return (this.choices[kind] = { weighting, weights, summands: choose(weighting.widths) });
  }

  private hasRunAway(room: Float64Array): boolean {
    const { stock, history, recursion } = this;
    const all = stock.stacked();
    const [wrapped, apart] = [recursion!.summands, history.summands()].map((summands) =>
      spansOf(
        all,
        summands.map(({ position }) => position),
      ),
    );
    return wrapped.some((span, k) => span > RUN_AWAY * (apart[k] + room[k]));
  }
}
