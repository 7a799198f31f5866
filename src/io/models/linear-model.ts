// What linear programs and metabolic models come to: named variables with bounds, and sparse rows
// that each lie between two sides.

import { invalidInput, LoewnerError } from "../../core/errors.js";
import type { SparseInput } from "../../sets/types.js";
import { count, countConstraints, type Reading } from "../reading.js";
import { quote } from "../text/lines.js";
import { NumberList } from "../text/numbers.js";
import { Triplets } from "../triplets.js";

/** lower ≤ a variable, or a row's value, ≤ upper. An infinite side is no constraint. */
export interface NamedRange {
  name: string;
  lower: number;
  upper: number;
}

/** Where a model's row goes: its rows among the inequalities or the equalities, or −1. */
interface Placement {
  lower: number;
  upper: number;
  equal: number;
}

export class LinearModel {
  readonly variables: NamedRange[] = [];
  readonly rows: NamedRange[] = [];
  private readonly entries = new Triplets();

  constructor(private readonly file: string) {}

  addVariable(name: string, lower: number, upper: number): number {
    return this.variables.push({ name, lower, upper }) - 1;
  }

  addRow(name: string, lower: number, upper: number): number {
    return this.rows.push({ name, lower, upper }) - 1;
  }

  /** At most once for each row and variable. */
  addEntry(row: number, variable: number, value: number): void {
    if (value !== 0) this.entries.push(row, variable, value);
  }

  /**
   * Rows keep their order, and a row with two different sides gives its lower one first.
   * `noun` is what the format calls a variable.
   */
  reading(noun = "variable"): Reading {
    const { variables } = this;
    if (variables.length === 0) throw invalidInput(`${this.file} has no ${noun}s.`);
    for (const variable of variables) this.checkRange(variable, noun);
    for (const row of this.rows) this.checkRange(row, "row");
    const { inequalities, equalities } = this.splitRows();
    const lower = Float64Array.from(variables, (variable) => variable.lower);
    const upper = Float64Array.from(variables, (variable) => variable.upper);
    const bounds = [...lower, ...upper].filter(Number.isFinite).length;
    const constraints = countConstraints(inequalities.t.length, equalities.t.length);
    return {
      set: {
        type: "polytope",
        ...inequalities,
        ...(equalities.t.length > 0 && { equalities }),
        lower,
        upper,
      },
      reading: `${count(variables.length, noun)} with ${count(bounds, "bound")}, ${constraints}`,
      labels: variables.map(({ name }) => name),
    };
  }

  private checkRange({ name, lower, upper }: NamedRange, noun: string): void {
    if (lower <= upper && lower < Infinity && upper > -Infinity) return;
    throw new LoewnerError(
      "EMPTY_SET",
      `${this.file}: the ${noun} ${quote(name)} must be at least ${lower} and at most ${upper}, ` +
        "so the set is empty.",
    );
  }

  private splitRows(): Record<"inequalities" | "equalities", { S: SparseInput; t: Float64Array }> {
    const [sides, levels] = [new NumberList(), new NumberList()];
    const append = (list: NumberList, side: number): number => {
      if (!Number.isFinite(side)) return -1;
      list.push(side);
      return list.length - 1;
    };
    const placements = this.rows.map(({ lower, upper }): Placement => {
      if (lower === upper) return { lower: -1, upper: -1, equal: append(levels, upper) };
      return { lower: append(sides, 0 - lower), upper: append(sides, upper), equal: -1 };
    });
    const [bounded, level] = [new Triplets(), new Triplets()];
    const { row, col, value } = this.entries.matrix(this.rows.length, this.variables.length);
    for (let e = 0; e < value.length; e++) {
      const { lower, upper, equal } = placements[row[e]];
      if (lower >= 0) bounded.push(lower, col[e], -value[e]);
      if (upper >= 0) bounded.push(upper, col[e], value[e]);
      if (equal >= 0) level.push(equal, col[e], value[e]);
    }
    const cols = this.variables.length;
    return {
      inequalities: { S: bounded.matrix(sides.length, cols), t: sides.values().slice() },
      equalities: { S: level.matrix(levels.length, cols), t: levels.values().slice() },
    };
  }
}
