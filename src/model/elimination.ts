// Sparse Gaussian elimination of equalities, a row at a time.

import { range } from "../linalg/matrix.js";
import {
  buildRows,
  CONSTANT,
  countColumns,
  RowBuilder,
  type AffineRows,
  scatter,
} from "../linalg/affine-rows.js";

/** A pivot is at least this share of its row's largest coefficient, which limits growth. */
const PIVOT_SHARE = 0.1;
/** A variable that is in no other equality causes no growth there, and no fill. */
const SLACK_PIVOT_SHARE = 1e-4;
/** A sum this far below its terms is rounding. */
const CANCELLATION = 1e-13;
/** A row is dependent when elimination leaves this share of the terms that went into it. */
const DEPENDENCE = 1e-11;
/** A dependent row is contradictory when its constant keeps more than this share. */
const CONTRADICTION = 1e-9;

/** The largest coefficient and the constant of a row, or of all that was summed into one. */
interface Magnitude {
  coefficient: number;
  constant: number;
}

/** An equality, less multiples of earlier steps: variable = Σ values × columns. */
interface Step {
  equality: number;
  variable: number;
  pivot: number;
  columns: number[];
  values: number[];
  magnitude: Magnitude;
  earlier: number[];
  multiples: number[];
}

export class Elimination {
  /** Whether the equalities can hold together. */
  consistent = true;
  private readonly steps: Step[] = [];
  /** The step that eliminates each variable, or −1. */
  private readonly stepOf: Int32Array;
  private readonly inEqualities: Int32Array;
  private readonly work: Float64Array;
  private readonly seenIn: Int32Array;

  /** `usage` counts the other rows that each variable enters, which a pivot fills. */
  constructor(
    private readonly equalities: AffineRows,
    private readonly usage: Int32Array,
  ) {
    const width = usage.length;
    this.stepOf = new Int32Array(width).fill(-1);
    this.seenIn = new Int32Array(width).fill(-1);
    this.work = new Float64Array(width);
    this.inEqualities = countColumns(equalities, width);
    const length = (r: number): number => equalities.start[r + 1] - equalities.start[r];
    for (const r of range(equalities.count).sort((a, b) => length(a) - length(b))) this.take(r);
  }

  /** Row j gives variable j in terms of the variables that remain. */
  solve(): AffineRows {
    const { steps, stepOf } = this;
    const rowOf = (variable: number): number => steps.length - 1 - stepOf[variable];
    const backwards = new RowBuilder(CANCELLATION);
    for (const { columns, values } of steps.toReversed()) {
      columns.forEach((j, t) =>
        stepOf[j] < 0 ? backwards.addTerm(j, values[t]) : backwards.addOwnRow(rowOf(j), values[t]),
      );
      backwards.endRow();
    }
    const solved = backwards.finish();
    return buildRows(stepOf.length, (row, j) =>
      stepOf[j] < 0 ? row.addTerm(j, 1) : row.addRow(solved, rowOf(j)),
    );
  }

  /** The w with Eᵀw = gradient in the eliminated variables. A dependent equality gets 0. */
  multipliers(gradient: Float64Array): Float64Array {
    const rest = gradient.slice();
    const weights = this.steps.map(({ variable, columns, values }) => {
      const weight = rest[variable];
      columns.forEach((j, t) => (rest[j] += weight * values[t]));
      return weight;
    });
    const w = new Float64Array(this.equalities.count);
    for (let s = this.steps.length - 1; s >= 0; s--) {
      const { equality, pivot, earlier, multiples } = this.steps[s];
      w[equality] = weights[s] / pivot;
      earlier.forEach((before, t) => (weights[before] -= w[equality] * multiples[t]));
    }
    return w;
  }

  private take(equality: number): void {
    const { work } = this;
    const { support, summed, earlier, multiples } = this.reduce(equality);
    const left = this.measure(support);
    if (left.coefficient > DEPENDENCE * summed.coefficient) {
      const variable = this.choosePivot(support, left.coefficient);
      const pivot = work[variable];
      const columns = support.filter((j) => j !== variable && work[j] !== 0);
      const values = columns.map((j) => -work[j] / pivot);
      const magnitude = {
        coefficient: left.coefficient / Math.abs(pivot),
        constant: summed.constant / Math.abs(pivot),
      };
      this.stepOf[variable] = this.steps.length;
      this.steps.push({
        equality,
        variable,
        pivot,
        columns,
        values,
        magnitude,
        earlier,
        multiples,
      });
    } else if (
      left.constant >
      CONTRADICTION * summed.constant + CANCELLATION * summed.coefficient
    ) {
      this.consistent = false;
    }
    for (const j of support) work[j] = 0;
  }

  /** Leaves the equality in `work`, with the eliminated variables substituted. */
  private reduce(
    equality: number,
  ): { support: number[]; summed: Magnitude } & Pick<Step, "earlier" | "multiples"> {
    const { equalities, work, seenIn, steps, stepOf } = this;
    const { start, column } = equalities;
    const support = Array.from(column.subarray(start[equality], start[equality + 1]));
    scatter(equalities, equality, 1, work);
    let first = steps.length;
    for (const j of support) {
      seenIn[j] = equality;
      if (stepOf[j] >= 0) first = Math.min(first, stepOf[j]);
    }
    const summed = this.measure(support);
    const [earlier, multiples]: number[][] = [[], []];
    for (let s = first; s < steps.length; s++) {
      const { variable, columns, values, magnitude } = steps[s];
      const multiple = work[variable];
      if (multiple === 0) continue;
      work[variable] = 0;
      for (let t = 0; t < columns.length; t++) {
        const j = columns[t];
        const term = multiple * values[t];
        const sum = work[j] + term;
        work[j] = Math.abs(sum) < CANCELLATION * Math.abs(term) ? 0 : sum;
        if (seenIn[j] === equality) continue;
        seenIn[j] = equality;
        support.push(j);
        this.inEqualities[j]++;
      }
      earlier.push(s);
      multiples.push(multiple);
      summed.coefficient = Math.max(summed.coefficient, Math.abs(multiple) * magnitude.coefficient);
      summed.constant = Math.max(summed.constant, Math.abs(multiple) * magnitude.constant);
    }
    return { support, summed, earlier, multiples };
  }

  private measure(support: number[]): Magnitude {
    let coefficient = 0;
    for (const j of support) {
      if (j !== CONSTANT) coefficient = Math.max(coefficient, Math.abs(this.work[j]));
    }
    return { coefficient, constant: Math.abs(this.work[CONSTANT]) };
  }

  /** Among the coefficients that are large enough, the one whose variable is in the fewest rows. */
  private choosePivot(support: number[], largest: number): number {
    let [best, bestFill, bestSize] = [CONSTANT, Infinity, 0];
    for (const j of support) {
      const size = Math.abs(this.work[j]);
      const share = this.inEqualities[j] === 1 ? SLACK_PIVOT_SHARE : PIVOT_SHARE;
      if (j === CONSTANT || size < share * largest) continue;
      const fill = this.inEqualities[j] + this.usage[j];
      if (fill < bestFill || (fill === bestFill && size > bestSize)) {
        [best, bestFill, bestSize] = [j, fill, size];
      }
    }
    return best;
  }
}

/** Replaces each variable j by row j of `solved`. */
export function substitute(rows: AffineRows, solved: AffineRows): AffineRows {
  const { count, start, column, value } = rows;
  const fill = (row: RowBuilder, r: number): void => {
    for (let t = start[r]; t < start[r + 1]; t++) row.addRow(solved, column[t], value[t]);
  };
  return buildRows(count, fill, CANCELLATION);
}
