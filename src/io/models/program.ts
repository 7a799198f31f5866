// What the MPS and LP formats share: variables that appear by name, kinds of variable that are
// relaxed, and numbers that stand for infinity.
//
// HiGHS's readers are not used. They drop coefficients below 1e-12 and refuse those above 1e15,
// pass over faults with a line in their log, and give no line numbers.

import { LoewnerError } from "../../core/errors.js";
import { count, type Reading, type Request, shortList } from "../reading.js";
import { LinearModel, type NamedRange } from "./linear-model.js";

/** Solvers write one of these, or anything above the second, for "no bound". */
const INFINITE_BOUNDS = [1e20, 1e30];

export interface Variable extends NamedRange {
  index: number;
  isInteger: boolean;
  /** It may be 0 as well as between its bounds. */
  isSemicontinuous: boolean;
  /** Whether the file states a lower bound, in place of the default 0. */
  hasLower: boolean;
}

export class Program {
  readonly model: LinearModel;
  readonly variables = new Map<string, Variable>();
  /** Held back, since a reading that fails may be tried again in another layout. */
  readonly warnings: string[] = [];

  constructor(private readonly request: Request) {
    this.model = new LinearModel(request.name);
  }

  /** A variable starts as x ≥ 0 when it is first named. */
  variable(name: string): Variable {
    const known = this.variables.get(name);
    if (known) return known;
    const index = this.variables.size;
    const kind = { isInteger: false, isSemicontinuous: false, hasLower: false };
    const variable = { name, index, lower: 0, upper: Infinity, ...kind };
    this.variables.set(name, variable);
    return variable;
  }

  reading(): Reading {
    const variables = [...this.variables.values()];
    for (const { name, lower, upper, isSemicontinuous } of variables) {
      if (isSemicontinuous) this.model.addVariable(name, Math.min(lower, 0), Math.max(upper, 0));
      else this.model.addVariable(name, lower, upper);
    }
    this.warnOf(
      variables.filter(({ isInteger }) => isInteger),
      (some) => `relaxed ${some} from integers to real numbers`,
    );
    this.warnOf(
      variables.filter(({ isSemicontinuous }) => isSemicontinuous),
      (some) => `relaxed ${some} from semi-continuous to the whole range that includes 0`,
    );
    this.dropInfiniteSides();
    for (const warning of this.warnings) this.request.warn(`${this.request.name}: ${warning}.`);
    return this.model.reading();
  }

  warnOf(items: readonly NamedRange[], message: (some: string) => string, noun = "variable"): void {
    if (items.length === 0) return;
    const names = shortList(items.map(({ name }) => name));
    this.warnings.push(message(`${count(items.length, noun)} (${names})`));
  }

  /** On a row, such a number may also belong to huge coefficients, so the reading is reported. */
  private dropInfiniteSides(): void {
    const isHuge = (side: number): boolean => side !== asBound(side);
    const rows = this.model.rows.filter(({ lower, upper }) => isHuge(lower) || isHuge(upper));
    const open = rows.filter(({ lower, upper }) => lower !== upper);
    for (const row of open) {
      if (row.lower < 0) row.lower = asBound(row.lower);
      if (row.upper > 0) row.upper = asBound(row.upper);
    }
    this.warnOf(open, (some) => `took a side of 1e20, or from 1e30, as infinite in ${some}`, "row");
  }
}

export function asBound(value: number): number {
  const size = Math.abs(value);
  return size === INFINITE_BOUNDS[0] || size >= INFINITE_BOUNDS[1] ? value * Infinity : value;
}

/** Leaving such constraints out would give the ellipsoid of another set. */
export function notLinear(place: string, what: string): LoewnerError {
  return new LoewnerError(
    "UNSUPPORTED",
    `${place}: ${what} cannot be read, since they do not describe a polytope. Delete them to ` +
      "use the larger set that the linear constraints give.",
  );
}
