// Exact arithmetic. A double is an integer times a power of two, and so are sums and products of them.
// No operation here rounds: a radius comes only from an operand that had one.

import { type Matrix, selectRows, stackRows, transpose, zeros } from "../linalg/matrix.js";
import { type Arithmetic, isDefinite, type Mixture } from "./arithmetic.js";
import { DOUBLES } from "./floating-point.js";
import { type Interval, isPlainlyDefinite, roundUp, spreadColumns } from "./interval.js";

/** Entry e is integers[e]·2^exponent, to within that of `radius`. */
export interface Dyadic {
  rows: number;
  cols: number;
  integers: bigint[];
  exponent: number;
  radius?: Matrix;
}

const bits = new DataView(new ArrayBuffer(8));

function fromDoubles(values: ArrayLike<number>): Pick<Dyadic, "integers" | "exponent"> {
  let exponent = Infinity;
  const parts = Array.from(values, (value) => {
    if (!Number.isFinite(value)) throw new RangeError("A number overflowed.");
    if (value === 0) return { mantissa: 0, power: Infinity };
    bits.setFloat64(0, value);
    const power = Math.max((bits.getUint16(0) >> 4) & 0x7ff, 1) - 1075;
    exponent = Math.min(exponent, power);
    return { mantissa: scaleByPower(value, -power), power };
  });
  const integers = parts.map(({ mantissa, power }) =>
    mantissa === 0 ? 0n : BigInt(mantissa) << BigInt(power - exponent),
  );
  return { integers, exponent: exponent === Infinity ? 0 : exponent };
}

/** 2^power for power from −1074 to 1023. The operator ** need not be exact. */
const POWERS_OF_TWO = new Float64Array(2098);
for (let k = 0, power = Number.MIN_VALUE; k < 2098; k++, power *= 2) POWERS_OF_TWO[k] = power;

/** In two steps, since 2^power alone may not be a double. Exact unless the result is not normal. */
function scaleByPower(value: number, power: number): number {
  if (Math.abs(power) > 2040) return value * (power > 0 ? Infinity : 0);
  const half = Math.trunc(power / 2);
  return value * POWERS_OF_TWO[1074 + half] * POWERS_OF_TWO[1074 + power - half];
}

/** An integer is cut to these bits before it becomes two doubles. */
const KEPT_BITS = 128;

function enclose({ rows, cols, integers, exponent, radius: given }: Dyadic): Interval {
  const [data, low, radius] = [0, 1, 2].map(() => new Float64Array(rows * cols));
  integers.forEach((integer, e) => {
    radius[e] = given?.data[e] ?? 0;
    if (integer === 0n) return;
    const dropped = Math.max(0, 4 * integer.toString(16).length - KEPT_BITS);
    const kept = integer >> BigInt(dropped);
    const high = Number(kept);
    data[e] = scaleByPower(high, exponent + dropped);
    const lowPart = scaleByPower(Number(kept - BigInt(high)), exponent + dropped);
    low[e] = Math.abs(lowPart) <= (Number.EPSILON / 2) * Math.abs(data[e]) ? lowPart : 0;
    // Cutting and rounding the low part lose under ε²/2 of the entry, and underflow a few units.
    radius[e] = roundUp(radius[e] + Number.EPSILON * Number.EPSILON * Math.abs(data[e]), 8);
  });
  return { rows, cols, data, low, radius };
}

function atExponent({ integers, exponent }: Dyadic, lower: number): bigint[] {
  const shift = BigInt(exponent - lower);
  return shift === 0n ? integers : integers.map((integer) => integer << shift);
}

const isZero = ({ integers }: Dyadic): boolean => integers.every((integer) => integer === 0n);

/** The part of A that is not known: an interval around zero. */
function doubtOf({ rows, cols, radius }: Dyadic): Interval {
  return { ...zeros(rows, cols), radius: radius?.data };
}

/** Of an interval whose midpoint is zero. */
function radiusOf({ rows, cols, radius }: Interval): Matrix | undefined {
  return radius && { rows, cols, data: radius };
}

function of({ rows, cols, data, low, radius }: Interval): Dyadic {
  const high = { rows, cols, ...fromDoubles(data) };
  const middle = low ? add(high, { rows, cols, ...fromDoubles(low) }, 1) : high;
  return { ...middle, radius: radius && { rows, cols, data: radius } };
}

function multiply(A: Dyadic, B: Dyadic): Dyadic {
  const integers = new Array<bigint>(A.rows * B.cols).fill(0n);
  for (let i = 0; i < A.rows; i++) {
    for (let k = 0; k < A.cols; k++) {
      const weight = A.integers[i * A.cols + k];
      if (weight === 0n) continue;
      for (let j = 0; j < B.cols; j++) {
        integers[i * B.cols + j] += weight * B.integers[k * B.cols + j];
      }
    }
  }
  const product = { rows: A.rows, cols: B.cols, integers, exponent: A.exponent + B.exponent };
  if (!A.radius && !B.radius) return product;
  // (a + δa)(b + δb) − ab = δa·(b + δb) + a·δb
  const fromA = DOUBLES.multiply(doubtOf(A), enclose(B));
  const fromB = DOUBLES.multiply(enclose(A), doubtOf(B));
  return { ...product, radius: radiusOf(DOUBLES.add(fromA, fromB, 1)) };
}

function turn({ rows, cols, integers, exponent, radius }: Dyadic): Dyadic {
  const turned = integers.map((_, e) => integers[(e % rows) * cols + Math.floor(e / rows)]);
  return {
    rows: cols,
    cols: rows,
    integers: turned,
    exponent,
    radius: radius && transpose(radius),
  };
}

function add(A: Dyadic, B: Dyadic, factor: number): Dyadic {
  const weight = fromDoubles([factor]);
  const scaled = {
    ...B,
    integers: B.integers.map((integer) => integer * weight.integers[0]),
    exponent: B.exponent + weight.exponent,
  };
  const radius = (A.radius ?? B.radius) && radiusOf(DOUBLES.add(doubtOf(A), doubtOf(B), factor));
  if (isZero(A)) return { ...scaled, radius };
  if (isZero(scaled)) return { ...A, radius };
  const exponent = Math.min(A.exponent, scaled.exponent);
  const addends = atExponent(scaled, exponent);
  const integers = atExponent(A, exponent).map((integer, e) => integer + addends[e]);
  return { ...A, exponent, integers, radius };
}

function stack(blocks: Dyadic[]): Dyadic {
  const exponent = blocks.reduce((least, block) => Math.min(least, block.exponent), Infinity);
  const doubtful = blocks.some(({ radius }) => radius);
  return {
    rows: blocks.reduce((count, { rows }) => count + rows, 0),
    cols: blocks[0].cols,
    integers: blocks.flatMap((block) => atExponent(block, exponent)),
    exponent,
    radius: doubtful ? stackRows(blocks.map((A) => A.radius ?? zeros(A.rows, A.cols))) : undefined,
  };
}

function select({ cols, integers, exponent, radius }: Dyadic, rows: ArrayLike<number>): Dyadic {
  const chosen = Array.from(rows).flatMap((i) => integers.slice(i * cols, (i + 1) * cols));
  const doubt = radius && selectRows(radius, rows);
  return { rows: rows.length, cols, integers: chosen, exponent, radius: doubt };
}

function spread(A: Dyadic, places: number[], cols: number): Dyadic {
  const integers = new Array<bigint>(A.rows * cols).fill(0n);
  A.integers.forEach((integer, e) => {
    integers[Math.floor(e / A.cols) * cols + places[e % A.cols]] = integer;
  });
  return { ...A, cols, integers, radius: A.radius && spreadColumns(A.radius, places, cols) };
}

function mix(A: Dyadic, mixture: Mixture): Dyadic {
  const { rows, targets, sources } = mixture;
  const { cols } = A;
  const weights = fromDoubles(mixture.weights);
  const integers = new Array<bigint>(rows * cols).fill(0n);
  weights.integers.forEach((weight, k) => {
    for (let j = 0; j < cols; j++) {
      integers[targets[k] * cols + j] += weight * A.integers[sources[k] * cols + j];
    }
  });
  const radius = A.radius && radiusOf(DOUBLES.mix(doubtOf(A), mixture));
  return { rows, cols, integers, exponent: A.exponent + weights.exponent, radius };
}

function firstLongRow(A: Dyadic, bound: (row: number) => number): number {
  if (A.radius) return DOUBLES.firstLongRow(enclose(A), bound);
  const { rows, cols, integers, exponent } = A;
  for (let i = 0; i < rows; i++) {
    let squares = 0n;
    for (let j = i * cols; j < (i + 1) * cols; j++) squares += integers[j] * integers[j];
    const limit = fromDoubles([bound(i)]);
    const shift = BigInt(2 * (limit.exponent - exponent));
    // Shifting right rounds down, which is exact when comparing with an integer.
    if (limit.integers[0] < 0n || squares > (limit.integers[0] ** 2n) << shift) return i;
  }
  return -1;
}

export const EXACT: Arithmetic<Dyadic> = {
  exact: true,
  of,
  enclose,
  approximate: (A) => DOUBLES.approximate(enclose(A)),
  multiply,
  inner: (A, B) => multiply(turn(A), B),
  transpose: turn,
  add,
  stack,
  select,
  spread,
  mix,
  firstLongRow,
  exceeds: (A, B) => isDefinite(EXACT, add(A, B, -1), isPlainlyDefinite),
};
