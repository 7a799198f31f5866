// Exact ellipsoids around what the last few steps added, from the sums of their inputs' vertices.

import { sum } from "../linalg/matrix.js";
import { allBodies, offsetCount } from "../sets/normal-form.js";
import type { Entry } from "./history.js";
import { unlessUnsolved } from "./run.js";
import type { Stock, HeldTerm } from "./stock.js";

/** The points in a window times K², which keeps its solve to some milliseconds. */
const WINDOW_WORK = 2 ** 17;
/** Each part of a window is checked by itself, which takes about a millisecond. */
const MOST_PARTS = 64;
/** Inputs with few points would otherwise make windows that cost more to carry than they save. */
const LONGEST_WINDOW = 16;
/** Weights are exact on independent segments. Windows of them need this many a coordinate to gain. */
const SEGMENTS_PER_COORDINATE = 1.5;

export class Windows {
  private readonly mostPoints: number;
  private readonly recent: { terms: HeldTerm[]; points: number; step: number }[] = [];
  /** In a constant system every full window is the same set. */
  private repeated?: number;

  constructor(
    private readonly stock: Stock,
    private readonly constant: boolean,
  ) {
    this.mostPoints = Math.max(1, WINDOW_WORK / Math.max(2, stock.dimension) ** 2);
  }

  get terms(): HeldTerm[] {
    return this.recent.flatMap(({ terms }) => terms);
  }

  /** This step's terms, with the longest window that ends in them. */
  async entryFor(terms: HeldTerm[], step: number): Promise<Entry> {
    let points = 1;
    const listed = terms.filter(({ covering }) => {
      const fits = points * covering.points <= this.mostPoints;
      if (fits) points *= covering.points;
      return fits;
    });
    const own = terms.filter((term) => !listed.includes(term)).flatMap((term) => term.summands);
    const entry = { own, listed: listed.flatMap((term) => term.summands) };

    const { recent } = this;
    recent.push({ terms: listed, points, step });
    const count = (): number => recent.reduce((product, each) => product * each.points, 1);
    while (recent.length > LONGEST_WINDOW || count() > this.mostPoints) recent.shift();
    while (recent.length > 1 && partsOf(this.terms) > MOST_PARTS) recent.shift();
    if (listed.length === 0 || !this.canGain()) return entry;

    const summand = await this.enclose(points).catch(unlessUnsolved);
    return summand ? { ...entry, window: { summand, length: recent.length } } : entry;
  }

  private async enclose(points: number): Promise<Entry["own"][number] | undefined> {
    const { stock, recent, terms } = this;
    const lemma = this.repeated ?? (await stock.solve(terms, undefined, "exact"));
    if (lemma === undefined) return undefined;
    const { length } = recent;
    const isFull =
      length === LONGEST_WINDOW ||
      points ** (length + 1) > this.mostPoints ||
      partsOf([...terms, ...recent[length - 1].terms]) > MOST_PARTS;
    if (this.constant && recent[0].step > 0 && isFull) this.repeated = lemma;
    return stock.join(lemma, terms);
  }

  private canGain(): boolean {
    const { terms, stock, mostPoints } = this;
    const segments = sum(terms.map(({ summands }) => summands.length));
    if (!terms.every(({ covering }) => covering.tight)) return segments > 1;
    const K = stock.dimension;
    return K > 1 && segments > K && Math.log2(mostPoints) >= SEGMENTS_PER_COORDINATE * K;
  }
}

/** The convex parts of the terms' sum. Beside a body, each sum of listed points makes one. */
function partsOf(terms: HeldTerm[]): number {
  const sets = terms.map(({ covering }) => covering.operand.set);
  const hasBody = sets.some((set) => allBodies(set).length > 0);
  return sets.reduce(
    (parts, { pieces }) => parts * (hasBody ? sum(pieces.map(offsetCount)) : pieces.length),
    1,
  );
}
