// The reachable set is the sum of what every step added, carried forward by the maps since then.
// Keeping those summands apart lets each step weight them anew, so that no ellipsoid wraps the last.
//
// Against a given ellipsoid, the best shares leave tr(Q⁻¹Q′) = (Σ widths)². So the summands to take
// are those of least total width, which is a shortest path through the steps.

import type { Stock, HeldEllipsoid } from "./stock.js";

/** What one step added. */
export interface Entry {
  /** Of the inputs that no window takes in. */
  own: HeldEllipsoid[];
  /** Of the inputs with few vertices. */
  listed: HeldEllipsoid[];
  /** The exact ellipsoid around the listed inputs of the last `length` entries, up to this one. */
  window?: { summand: HeldEllipsoid; length: number };
}

/** The history holds this many axes, and some for each coordinate, so that every step costs the same. */
const HISTORY_AXES = 224;
const HISTORY_AXES_PER_COORDINATE = 8;
/** In many coordinates it is shortened to this many multiplications a product, or two axes each. */
const HISTORY_WORK = 2e8;

export class History {
  private entries: Entry[] = [];
  /** Stands for the steps before the entries. */
  private folded?: HeldEllipsoid;

  constructor(private readonly stock: Stock) {}

  add(entry: Entry): void {
    // A window that reaches into the folded steps would count one twice.
    const fits = (entry.window?.length ?? 0) <= this.entries.length + 1;
    this.entries.push(fits ? entry : { ...entry, window: undefined });
  }

  /** A window around all that has happened. No ellipsoid is smaller. */
  get exact(): HeldEllipsoid | undefined {
    const { entries, folded } = this;
    const window = entries.at(-1)?.window;
    const isWhole = !folded && window?.length === entries.length;
    return isWhole && entries.every(({ own }) => own.length === 0) ? window.summand : undefined;
  }

  summands(): HeldEllipsoid[] {
    const all = this.folded ? [this.folded] : [];
    for (const { own, listed, window } of this.entries) {
      for (const summand of own) all.push(summand);
      for (const summand of listed) all.push(summand);
      if (window) all.push(window.summand);
    }
    return all;
  }

  /** The narrowest summands that stand for the first `count` entries. `widths` are by position. */
  choose(widths: Float64Array, count = this.entries.length): HeldEllipsoid[] {
    const { entries, folded } = this;
    const windowed = entries.some(({ window }) => window) ? this.shortestPath(widths) : [];
    const chosen = folded ? [folded] : [];
    for (let k = 0; k < count; k++) for (const summand of entries[k].own) chosen.push(summand);
    for (let end = count; end > 0;) {
      const { listed, window } = entries[end - 1];
      if (windowed[end - 1]) chosen.push(window!.summand);
      else for (const summand of listed) chosen.push(summand);
      end -= windowed[end - 1] ? window!.length : 1;
    }
    return chosen;
  }

  get isFull(): boolean {
    const { dimension: K, blocks, passing } = this.stock;
    const affordable = Math.max(2 * K, HISTORY_WORK / K ** 2);
    const room = HISTORY_AXES + Math.min(HISTORY_AXES_PER_COORDINATE * K, affordable);
    const lasting =
      blocks.matrix.rows - passing.reduce((n, one) => n + blocks.size(one.position), 0);
    return this.entries.length > 0 && Math.max(lasting, this.entries.length) > room;
  }

  /** The older half becomes one summand, under the weights that these widths gave. */
  async foldOlder(widths: Float64Array, weights: readonly number[]): Promise<void> {
    const { entries } = this;
    const windowed = this.shortestPath(widths);
    // The cut lies on the shortest path, so that the summands before it are among those weighted.
    let cut = entries.length;
    for (let end = cut; 2 * end >= entries.length && end > 0;) {
      cut = end;
      end -= windowed[end - 1] ? entries[end - 1].window!.length : 1;
    }
    this.folded = await this.stock.fold(this.choose(widths, cut), weights);
    this.entries = [];
    for (const entry of entries.slice(cut)) this.add(entry);
  }

  /** For each entry, whether the narrowest way to cover all up to it ends in its window. */
  private shortestPath(widths: Float64Array): boolean[] {
    const costs = [0];
    return this.entries.map(({ listed, window }, k) => {
      let singly = costs[k];
      for (const { position } of listed) singly += widths[position];
      const jointly = window
        ? costs[k + 1 - window.length] + widths[window.summand.position]
        : Infinity;
      costs.push(Math.min(singly, jointly));
      return jointly < singly;
    });
  }
}
