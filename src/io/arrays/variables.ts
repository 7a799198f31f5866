import { invalidInput, LoewnerError } from "../../core/errors.js";
import { readSparse } from "../../core/input/sparse.js";
import type { Matrix } from "../../linalg/matrix.js";
import type { AnyMatrix } from "../../linalg/sparse.js";
import { checkColumnCount } from "../size-checks.js";
import {
  asDense,
  type DenseArray,
  isEmpty,
  type NamedArrays,
  type StoredArray,
  textOf,
} from "./stored-array.js";

/** The arrays of one struct, or of a file's top level. It records which are used. */
export class Variables {
  readonly used = new Set<string>();
  private readonly decoded = new Map<string, StoredArray>();
  private expectedUnused?: RegExp;

  constructor(
    private readonly arrays: NamedArrays,
    readonly prefix: string,
    readonly file: string,
  ) {}

  expectUnused(names: RegExp): void {
    this.expectedUnused = names;
  }

  /** Whether a user should hear that this array, in the struct or beside it, played no part. */
  isOverlooked(key: string): boolean {
    const isExpected =
      key.startsWith(this.prefix) && this.expectedUnused?.test(key.slice(this.prefix.length));
    return !this.used.has(key) && !isExpected;
  }

  has(name: string): boolean {
    return this.arrays.has(this.prefix + name);
  }

  /** The one of several spellings that is present. MATLAB writes [] for "none". */
  find(...spellings: string[]): string | undefined {
    const found = spellings.filter((name) => this.has(name) && !isEmpty(this.stored(name)));
    if (found.length > 1) throw this.error(found[0], `has ${found[1]} beside it. Keep only one`);
    return found[0];
  }

  error(name: string, fault: string): LoewnerError {
    return invalidInput(`${this.place(name)} ${fault}.`);
  }

  stored(name: string): StoredArray {
    const array = this.decoded.get(name) ?? this.arrays.get(this.prefix + name)?.();
    if (!array) throw this.error(name, "is missing");
    this.decoded.set(name, array);
    this.used.add(this.prefix + name);
    return array;
  }

  get(name: string): DenseArray {
    return asDense(this.stored(name), this.place(name));
  }

  /** A one-dimensional array is a single row. */
  matrix(name: string): Matrix {
    const { shape, data } = this.numbers(name, Number.isFinite);
    const rows = shape.length === 2 ? shape[0] : 1;
    checkColumnCount(data.length / rows, this.place(name));
    return { rows, cols: data.length / rows, data };
  }

  /** A sparse matrix stays sparse. */
  anyMatrix(name: string, cols?: number): AnyMatrix {
    const array = this.stored(name);
    const matrix =
      "entries" in array ? readSparse(array.entries, this.place(name)) : this.matrix(name);
    if (cols === undefined || matrix.cols === cols) return matrix;
    throw this.error(name, `has ${matrix.cols} columns where ${cols} are needed`);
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

  numbers(name: string, isValid: (value: number) => boolean): DenseArray {
    const array = this.get(name);
    const { shape, data } = array;
    if (array.isText) throw this.error(name, "is text, but numbers are needed");
    if (data.length === 0) throw this.error(name, "is empty");
    const cols = shape[1] ?? 1;
    for (let k = 0; k < data.length; k++) {
      if (isValid(data[k])) continue;
      const place = `row ${Math.floor(k / cols) + 1}, column ${(k % cols) + 1}`;
      throw this.error(name, `has ${data[k]} in ${place} (counted from 1)`);
    }
    return array;
  }

  /** One of the letters L, G and E for all rows, or one for each. */
  senses(name: string, rows: number, fallback: string): string {
    if (!this.find(name)) return fallback;
    const array = this.stored(name);
    const senses = "texts" in array ? array.texts.join("") : textOf(this.get(name).data);
    if (/^[LGE]+$/.test(senses) && (senses.length === 1 || senses.length === rows)) return senses;
    throw this.error(name, "needs one sense, L, G or E, for each row");
  }

  /** Names do not change the set, so any that cannot be read are passed over. */
  labels(name: string, length: number): string[] | undefined {
    try {
      const array = this.has(name) ? this.stored(name) : undefined;
      return array && "texts" in array && array.texts.length === length ? array.texts : undefined;
    } catch (error) {
      if (error instanceof LoewnerError) return undefined;
      throw error;
    }
  }

  private place(name: string): string {
    return `${this.prefix}${name} in ${this.file}`;
  }
}
