import { invalidInput, type LoewnerError } from "../../core/errors.js";
import type { Matrix } from "../../linalg/matrix.js";
import type { NamedArrays, NumericArray } from "./binary.js";
import { checkColumnCount } from "../size-checks.js";

/** The arrays of one struct, or of a file's top level. It records which are used. */
export class Variables {
  readonly used = new Set<string>();
  private readonly decoded = new Map<string, NumericArray>();

  constructor(
    private readonly arrays: NamedArrays,
    readonly prefix: string,
    readonly file: string,
  ) {}

  has(name: string): boolean {
    return this.arrays.has(this.prefix + name);
  }

  /** The one of several spellings that is present. MATLAB writes [] for "none". */
  find(...spellings: string[]): string | undefined {
    const found = spellings.filter((name) => this.has(name) && this.get(name).data.length > 0);
    if (found.length > 1) throw this.error(found[0], `has ${found[1]} beside it. Keep only one`);
    return found[0];
  }

  error(name: string, fault: string): LoewnerError {
    return invalidInput(`${this.prefix}${name} in ${this.file} ${fault}.`);
  }

  get(name: string): NumericArray {
    const array = this.decoded.get(name) ?? this.arrays.get(this.prefix + name)?.();
    if (!array) throw this.error(name, "is missing");
    this.decoded.set(name, array);
    this.used.add(this.prefix + name);
    return array;
  }

  /** A one-dimensional array is a single row. */
  matrix(name: string, cols?: number): Matrix {
    const { shape, data } = this.numbers(name, Number.isFinite);
    const rows = shape.length === 2 ? shape[0] : 1;
    const matrix = { rows, cols: data.length / rows, data };
    checkColumnCount(matrix.cols, `${name} in ${this.file}`);
    if (cols === undefined || matrix.cols === cols) return matrix;
    throw this.error(name, `has ${matrix.cols} columns, but the set has ${cols} dimensions`);
  }

  /** A row or a column. With `mayBeInfinite`, only NaN is refused. */
  vector(name: string, length: number, mayBeInfinite = false): Float64Array {
    const isValid = mayBeInfinite
      ? (value: number): boolean => !Number.isNaN(value)
      : Number.isFinite;
    const { shape, data } = this.numbers(name, isValid);
    if (data.length === length && (shape.length < 2 || shape.includes(1))) return data;
    throw this.error(
      name,
      `has shape ${shape.join(" × ") || "1"}, but a vector of length ${length} is needed`,
    );
  }

  numbers(name: string, isValid: (value: number) => boolean): NumericArray {
    const array = this.get(name);
    if (array.isText) throw this.error(name, "is text, but numbers are needed");
    if (array.data.length === 0) throw this.error(name, "is empty");
    const bad = array.data.findIndex((value) => !isValid(value));
    if (bad < 0) return array;
    const cols = array.shape[1] ?? 1;
    const place = `row ${Math.floor(bad / cols) + 1}, column ${(bad % cols) + 1}`;
    throw this.error(name, `has ${array.data[bad]} in ${place} (counted from 1)`);
  }
}
