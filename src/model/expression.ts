import { invalidInput } from "../core/errors.js";
import { readMatrix } from "../core/input/matrices.js";
import { isList, readNumber, readVector } from "../core/input/values.js";
import { readInteger } from "../core/input/fields.js";
import { asColumn, at, type Matrix } from "../linalg/matrix.js";
import {
  buildRows,
  CONSTANT,
  requireModelMemory,
  type RowBuilder,
  type AffineRows,
} from "../linalg/affine-rows.js";

/** A number is 1×1, a flat array is a column, and a nested array lists rows. */
export type Constant = number | ArrayLike<number> | readonly ArrayLike<number>[] | Matrix;
export type Operand = Expression | Constant;

export interface Shape {
  readonly rows: number;
  readonly cols: number;
}

/** An entry with one term, while it is built. */
const BYTES_PER_ENTRY = 64;

/** An immutable matrix whose entries are affine in the variables of one model. */
export class Expression {
  constructor(
    readonly rows: number,
    readonly cols: number,
    /** @internal The entries, row by row. */
    readonly terms: AffineRows,
    /** @internal The model of its variables. A constant has none. */
    readonly owner?: object,
  ) {}

  /** A plain number is added to every entry. */
  add(x: Operand): Expression {
    return this.plus(x, 1, "add");
  }

  sub(x: Operand): Expression {
    return this.plus(x, -1, "sub");
  }

  scale(factor: number): Expression {
    readNumber(factor, "scale's factor");
    return this.derive(this.rows, this.cols, (sum, i, j) => this.addTo(sum, i, j, factor));
  }

  neg(): Expression {
    return this.scale(-1);
  }

  transpose(): Expression {
    return this.derive(this.cols, this.rows, (sum, i, j) => this.addTo(sum, j, i));
  }

  /** M X */
  leftMultiply(M: Constant): Expression {
    const left = readConstant(M, "leftMultiply's matrix");
    if (left.cols !== this.rows) throw mismatch("leftMultiply", left, this);
    const support = nonzeros(left.rows, left.cols, (i, k) => at(left, i, k));
    return this.derive(left.rows, this.cols, (sum, i, j) => {
      for (const k of support[i]) this.addTo(sum, k, j, at(left, i, k));
    });
  }

  /** X M */
  rightMultiply(M: Constant): Expression {
    const right = readConstant(M, "rightMultiply's matrix");
    if (right.rows !== this.cols) throw mismatch("rightMultiply", this, right);
    const support = nonzeros(right.cols, right.rows, (j, k) => at(right, k, j));
    return this.derive(this.rows, right.cols, (sum, i, j) => {
      for (const k of support[j]) this.addTo(sum, i, k, at(right, k, j));
    });
  }

  /** Mᵀ X M */
  congruence(M: Constant): Expression {
    const factor = readConstant(M, "congruence's matrix");
    if (factor.rows !== this.rows) throw mismatch("congruence", this, factor);
    const half = requireSquare(this, "congruence").rightMultiply(factor);
    return half.transpose().rightMultiply(factor).transpose();
  }

  /** This 1×1 expression times a constant matrix. */
  times(M: Constant): Expression {
    requireScalar(this, "times");
    const factor = readConstant(M, "times' matrix");
    return this.derive(factor.rows, factor.cols, (sum, i, j) =>
      this.addTo(sum, 0, 0, at(factor, i, j)),
    );
  }

  /** Counts from 0. */
  entry(i: number, j = 0): Expression {
    return this.slice(i, j, 1, 1);
  }

  slice(top: number, left: number, rows: number, cols: number): Expression {
    const bottom = readInteger(top, "The row", 0) + readInteger(rows, "rows", 0);
    const right = readInteger(left, "The column", 0) + readInteger(cols, "cols", 0);
    if (bottom > this.rows || right > this.cols) {
      const part = `${sizeOf({ rows, cols })} part at (${top}, ${left})`;
      throw invalidInput(`A ${sizeOf(this)} expression has no ${part}.`);
    }
    return this.derive(rows, cols, (sum, i, j) => this.addTo(sum, top + i, left + j));
  }

  /** Keeps the entries in row-major order. */
  reshape(rows: number, cols: number): Expression {
    if (readInteger(rows, "rows", 0) * readInteger(cols, "cols", 0) !== this.terms.count) {
      throw invalidInput(`reshape cannot turn ${sizeOf(this)} into ${sizeOf({ rows, cols })}.`);
    }
    return new Expression(rows, cols, this.terms, this.owner);
  }

  /** (X + Xᵀ)/2 */
  symmetricPart(): Expression {
    requireSquare(this, "symmetricPart");
    return this.derive(this.rows, this.cols, (sum, i, j) => {
      this.addTo(sum, i, j, 0.5);
      this.addTo(sum, j, i, 0.5);
    });
  }

  /** A column. */
  diagonal(): Expression {
    requireSquare(this, "diagonal");
    return this.derive(this.rows, 1, (sum, i) => this.addTo(sum, i, i));
  }

  trace(): Expression {
    return requireSquare(this, "trace").diagonal().sum();
  }

  sum(): Expression {
    return this.weigh(() => 1);
  }

  /** Σ Xᵢⱼ Mᵢⱼ. A row and a column of the same length match. */
  dot(M: Constant): Expression {
    const weights = readConstant(M, "dot's matrix");
    const bothVectors = isVector(this) && isVector(weights);
    if (bothVectors ? weights.data.length !== this.terms.count : !sameShape(this, weights)) {
      throw mismatch("dot", this, weights);
    }
    return this.weigh((r) => weights.data[r]);
  }

  /** @internal Adds a multiple of entry (i, j) to the row being built. */
  addTo(sum: RowBuilder, i: number, j: number, factor = 1): void {
    sum.addRow(this.terms, i * this.cols + j, factor);
  }

  private weigh(weight: (r: number) => number): Expression {
    return this.derive(1, 1, (sum) => {
      for (let r = 0; r < this.terms.count; r++) sum.addRow(this.terms, r, weight(r));
    });
  }

  private plus(x: Operand, sign: number, operation: string): Expression {
    const other = readOperand(x, `${operation}'s operand`, this);
    if (!sameShape(this, other)) throw mismatch(operation, this, other);
    return assemble(this.rows, this.cols, ownerOf([this, other]), (sum, i, j) => {
      this.addTo(sum, i, j);
      other.addTo(sum, i, j, sign);
    });
  }

  private derive(rows: number, cols: number, fill: Fill): Expression {
    return assemble(rows, cols, this.owner, fill);
  }
}

type Fill = (sum: RowBuilder, i: number, j: number) => unknown;

export function assemble(
  rows: number,
  cols: number,
  owner: object | undefined,
  fill: Fill,
): Expression {
  requireModelMemory(BYTES_PER_ENTRY * rows * cols);
  const terms = buildRows(rows * cols, (sum, r) => fill(sum, Math.floor(r / cols), r % cols));
  return new Expression(rows, cols, terms, owner);
}

export function readConstant(value: unknown, place: string): Matrix {
  if (value instanceof Expression) {
    throw invalidInput(`${place} must be a constant: a product of expressions is not affine.`);
  }
  if (typeof value === "number") return asColumn(Float64Array.of(readNumber(value, place)));
  if (isList(value) && !isList(value[0])) return asColumn(readVector(value, place));
  return readMatrix(value, place);
}

/** A plain number fills `shape`. */
export function readOperand(value: unknown, place: string, shape?: Shape): Expression {
  if (value instanceof Expression) return value;
  const M = readConstant(value, place);
  const fills = typeof value === "number";
  const { rows, cols } = fills && shape ? shape : M;
  return assemble(rows, cols, undefined, (sum, i, j) =>
    sum.addTerm(CONSTANT, fills ? value : at(M, i, j)),
  );
}

export function ownerOf(parts: readonly { owner?: object }[]): object | undefined {
  const owner = parts.find((part) => part.owner)?.owner;
  if (parts.every((part) => !part.owner || part.owner === owner)) return owner;
  throw invalidInput("The expression has variables of another model.");
}

export function sizeOf({ rows, cols }: Shape): string {
  return `${rows}×${cols}`;
}

export function sameShape(a: Shape, b: Shape): boolean {
  return a.rows === b.rows && a.cols === b.cols;
}

export function mismatch(operation: string, a: Shape, b: Shape): Error {
  return invalidInput(`${operation} cannot combine ${sizeOf(a)} with ${sizeOf(b)}.`);
}

function isVector({ rows, cols }: Shape): boolean {
  return rows <= 1 || cols <= 1;
}

function requireShape(holds: boolean, x: Expression, operation: string, kind: string): Expression {
  if (holds) return x;
  throw invalidInput(`${operation} needs ${kind}, but got a ${sizeOf(x)} expression.`);
}

export function requireSquare(x: Expression, operation: string): Expression {
  return requireShape(x.rows === x.cols, x, operation, "a square matrix");
}

export function requireScalar(x: Expression, operation: string): Expression {
  return requireShape(x.terms.count === 1, x, operation, "a scalar");
}

/** Gives a row or a column as a column. */
export function requireVector(x: Expression, operation: string): Expression {
  return requireShape(isVector(x), x, operation, "a vector").reshape(x.terms.count, 1);
}

function nonzeros(
  lines: number,
  length: number,
  entry: (i: number, k: number) => number,
): number[][] {
  return Array.from({ length: lines }, (_, i) => {
    const support: number[] = [];
    for (let k = 0; k < length; k++) if (entry(i, k) !== 0) support.push(k);
    return support;
  });
}
