import { invalidInput } from "../core/errors.js";
import { type Matrix, maxAbs, zeros } from "../linalg/matrix.js";
import type { ConeKind } from "./conic.js";
import { type Expression, requireSquare } from "./expression.js";
import {
  buildRows,
  CONSTANT,
  isAlwaysNonnegative,
  type RowBuilder,
  type AffineRows,
} from "../linalg/affine-rows.js";

/** Asymmetry, relative to the largest coefficient, that rounding in the caller's products explains. */
const ROUNDING_ASYMMETRY = 1e-9;
/** Stricter, as mirror entries of an entrywise constraint may truly differ. */
const DUPLICATE_ASYMMETRY = 1e-12;
/** A row this far below the largest of its constraint may be rounding, and is magnified no further. */
const SMALLEST_ROW = 1e-8;
/** A largest term within this power of two of 1 keeps the caller's units, which often fit best. */
const BALANCED_EXPONENT = 4;

/** A handle on a constraint, by which a solution gives its dual. */
export class Constraint {
  /** @internal The entries that become rows of the conic program, as row-major positions. */
  readonly entries: number[] = [];
  /** Only the upper triangle becomes rows, each the mean of an entry and its mirror. */
  private readonly mirrored: boolean;
  /** Of each row, so that no constraint is too small for the solver to notice. */
  private readonly factors: number[];

  constructor(
    readonly kind: ConeKind | "equal",
    readonly expression: Expression,
  ) {
    const { rows, cols, terms } = expression;
    if (!terms.value.every(Number.isFinite)) {
      throw invalidInput(`A coefficient of the ${kind} constraint overflowed.`);
    }
    if (kind === "semidefinite") requireSymmetric(expression, kind);
    this.mirrored =
      kind === "semidefinite" ||
      (rows === cols && rows > 1 && !findAsymmetry(expression, DUPLICATE_ASYMMETRY));
    for (let i = 0; i < rows; i++) {
      for (let j = this.mirrored ? i : 0; j < cols; j++) {
        const position = i * cols + j;
        if (kind === "nonnegative" && isAlwaysNonnegative(terms, position)) continue;
        this.entries.push(position);
      }
    }
    const whole = maxAbs(terms.value);
    const ofRow = (r: number): number =>
      maxAbs(terms.value.subarray(terms.start[r], terms.start[r + 1]));
    const isEntrywise = kind === "nonnegative" || kind === "equal";
    this.factors = this.entries.map((r) =>
      balance(isEntrywise ? Math.max(ofRow(r), SMALLEST_ROW * whole) : whole),
    );
  }

  /** @internal */
  appendRows(builder: RowBuilder): void {
    const { terms } = this.expression;
    this.entries.forEach((position, r) => {
      const [mirror, factor] = [this.mirrorOf(position), this.factors[r]];
      if (mirror === position) builder.addRow(terms, position, factor);
      else builder.addRow(terms, position, factor / 2).addRow(terms, mirror, factor / 2);
      builder.endRow();
    });
  }

  /** @internal The inverse of `appendRows`: from the rows' multipliers to the entries'. */
  spread(multipliers: Float64Array): Matrix {
    const dual = zeros(this.expression.rows, this.expression.cols);
    this.entries.forEach((position, r) => {
      const half = (this.factors[r] * multipliers[r]) / 2;
      dual.data[position] += half;
      dual.data[this.mirrorOf(position)] += half;
    });
    return dual;
  }

  private mirrorOf(position: number): number {
    const { cols } = this.expression;
    return this.mirrored ? (position % cols) * cols + Math.floor(position / cols) : position;
  }
}

/** The power of two that brings a largest term of this size into the balanced range. */
function balance(size: number): number {
  const exponent = size > 1e-300 ? Math.round(Math.log2(size)) : 0;
  return 2 ** (Math.max(-BALANCED_EXPONENT, Math.min(exponent, BALANCED_EXPONENT)) - exponent);
}

export function requireSymmetric(X: Expression, operation: string): Expression {
  const place = findAsymmetry(requireSquare(X, operation), ROUNDING_ASYMMETRY);
  if (!place) return X;
  const [i, j] = place;
  throw invalidInput(
    `${operation} needs a symmetric matrix, but entries (${i}, ${j}) and (${j}, ${i}) differ. ` +
      "Use symmetricPart() if that is what is meant.",
  );
}

function findAsymmetry(X: Expression, tolerance: number): [number, number] | undefined {
  const size = largest(X.terms);
  for (let i = 1; i < X.rows; i++) {
    const { start, column, value } = buildRows(i, (difference, j) => {
      X.addTo(difference, i, j);
      X.addTo(difference, j, i, -1);
    });
    for (let j = 0; j < i; j++) {
      for (let t = start[j]; t < start[j + 1]; t++) {
        const scale = column[t] === CONSTANT ? size.term : size.coefficient;
        if (Math.abs(value[t]) > tolerance * scale) return [j, i];
      }
    }
  }
  return undefined;
}

/** A large constant must not hide that the variables are out of place. */
function largest({ column, value }: AffineRows): { term: number; coefficient: number } {
  let [term, coefficient] = [0, 0];
  for (let t = 0; t < value.length; t++) {
    term = Math.max(term, Math.abs(value[t]));
    if (column[t] !== CONSTANT) coefficient = Math.max(coefficient, Math.abs(value[t]));
  }
  return { term, coefficient };
}
