import { invalidInput, LoewnerError } from "../../core/errors.js";
import { readList, readNumber } from "../../core/input/values.js";
import { readObject } from "../../core/input/fields.js";
import type { BlockSdp } from "./block-sdp.js";

const FIELDS = ["blockSizes", "c", "matrix", "block", "row", "col", "value"] as const;
const LARGEST_INDEX = 2 ** 31 - 1;

/** Checks a caller's problem and copies it. Plain arrays will do. */
export function readBlockSdp(problem: unknown): BlockSdp {
  const fields = readObject(problem, "problem", FIELDS);
  const [blockSizes, c, matrix, block, row, col, value] = FIELDS.map((name) =>
    readNumbers(fields[name], name),
  );
  blockSizes.forEach(checkBlockSize);
  for (const [name, { length }] of Object.entries({ matrix, block, row, col })) {
    if (length === value.length) continue;
    throw invalidInput(`${name} has ${length} entries, but value has ${value.length}.`);
  }
  for (let e = 0; e < value.length; e++) {
    checkIndex(matrix, "matrix", e, 0, c.length);
    checkIndex(block, "block", e, 0, blockSizes.length - 1);
    const size = blockSizes[block[e]];
    checkIndex(row, "row", e, 0, Math.abs(size) - 1);
    checkIndex(col, "col", e, row[e], size < 0 ? row[e] : size - 1);
  }
  checkSums([matrix, block, row, col], value);
  return {
    blockSizes: new Int32Array(blockSizes),
    c,
    matrix: new Int32Array(matrix),
    block: new Int32Array(block),
    row: new Int32Array(row),
    col: new Int32Array(col),
    value,
  };
}

function readNumbers(value: unknown, place: string): Float64Array {
  const list = readList(value, place, "numbers");
  for (let i = 0; i < list.length; i++) {
    if (!Number.isFinite(list[i])) readNumber(list[i], `${place}[${i}]`);
  }
  return new Float64Array(list as ArrayLike<number>);
}

/** Repeated entries are added up. */
function checkSums(indices: Float64Array[], value: Float64Array): void {
  if (Number.isFinite(value.reduce((total, each) => total + Math.abs(each), 0))) return;
  const sums = new Map<string, number>();
  value.forEach((each, e) => {
    const key = indices.map((list) => list[e]).join();
    const sum = (sums.get(key) ?? 0) + each;
    if (!Number.isFinite(sum))
      throw invalidInput(`value[${e}] makes a sum of repeated entries overflow.`);
    sums.set(key, sum);
  });
}

function checkBlockSize(size: number, b: number): void {
  if (!Number.isInteger(size) || size === 0) {
    throw invalidInput(`blockSizes[${b}] must be a whole number other than 0, but is ${size}.`);
  }
  if (Math.abs(size) > LARGEST_INDEX) {
    throw new LoewnerError("TOO_LARGE", `blockSizes[${b}] is ${size}, which no solver can hold.`);
  }
}

function checkIndex(list: Float64Array, name: string, e: number, from: number, to: number): void {
  if (Number.isInteger(list[e]) && list[e] >= from && list[e] <= to) return;
  const hint = name === "col" ? " Entries lie in the upper triangle, or on a diagonal." : "";
  throw invalidInput(
    `${name}[${e}] must be a whole number from ${from} to ${to}, but is ${list[e]}.${hint}`,
  );
}
