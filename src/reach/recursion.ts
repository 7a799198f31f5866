// The paper's recursion: Eₜ₊₁ is Theorem 4's ellipsoid around A·Eₜ + B·U + W.
//
// On a sum of ellipsoids and segments that is the best Σ Qᵢ/pᵢ, which needs no semidefinite program.

import { wantsSdp } from "../methods/method.js";
import { type Run, unlessUnsolved } from "./run.js";
import type { Stock, HeldEllipsoid, HeldTerm } from "./stock.js";

export class Recursion {
  /** Eₜ */
  private latest?: HeldEllipsoid;
  /** What is not in it yet. The initial set waits for the first step. */
  terms: HeldTerm[] = [];
  /** They stand for the lasting terms. */
  summands: HeldEllipsoid[] = [];

  constructor(
    private readonly stock: Stock,
    private readonly run: Run,
  ) {}

  /** Takes in a step's terms. False if their program had to be left to the weights. */
  async advance(added: HeldTerm[]): Promise<boolean> {
    const { stock, run, latest } = this;
    const terms = (this.terms = [...this.terms, ...added]);
    this.summands = [...(latest ? [latest] : []), ...terms.flatMap((term) => term.summands)];
    const isTight = terms.every(({ covering }) => covering.tight);
    if (run.step === 0 || terms.length === 0 || (isTight && !wantsSdp(run.plan))) return true;
    const solve = async (): Promise<boolean> => {
      const ball = latest && stock.blocks.size(latest.position) > 0 ? latest : undefined;
      const lemma = await stock.solve(terms, ball, "copositive");
      if (lemma === undefined) return true;
      const joined = await stock.join(lemma, terms, ball);
      this.summands = latest && !ball ? [latest, joined] : [joined];
      return true;
    };
    return (await solve().catch(unlessUnsolved)) ?? false;
  }

  /** Goes on from the ellipsoid around these summands, which have the weights at their positions. */
  async follow(summands: HeldEllipsoid[], weights: readonly number[]): Promise<void> {
    this.latest = summands.length > 1 ? await this.stock.fold(summands, weights) : summands[0];
    this.summands = this.latest ? [this.latest] : [];
    this.terms = [];
  }
}
