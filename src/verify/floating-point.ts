// The two floating-point arithmetics on intervals. native/verify derives their error bounds.

import { selectRows, transpose } from "../linalg/matrix.js";
import { callRoutine } from "../runtime/addon.js";
import { type Arithmetic, isDefinite, type Mixture } from "./arithmetic.js";
import {
  asFirst,
  type Interval,
  isPlainlyDefinite,
  type IntervalFields,
  rearrange,
  rowNormBounds,
  spreadColumns,
} from "./interval.js";

declare module "../runtime/routines.js" {
  interface Routines {
    intervalProduct(
      input: IntervalFields<"A" | "B"> & { transposeA: boolean; doubleDouble: boolean },
    ): Interval;
    intervalSum(input: IntervalFields<"A" | "B"> & { factor: number }): Interval;
    intervalMixture(input: IntervalFields<"A"> & Mixture): Interval;
  }
}

const PARTS = ["data", "low", "radius"] as const;

const asSecond = (B: Interval): IntervalFields<"B"> => ({ B, BLow: B.low, BRadius: B.radius });

function stack(blocks: Interval[]): Interval {
  const filled = blocks.filter(({ rows }) => rows > 0);
  if (filled.length === 1) return filled[0];
  const [rows, cols] = [blocks.reduce((count, block) => count + block.rows, 0), blocks[0].cols];
  const [data, low, radius] = PARTS.map((part) => {
    if (!blocks.some((block) => block[part])) return undefined;
    const joined = new Float64Array(rows * cols);
    let offset = 0;
    for (const block of blocks) {
      if (block[part]) joined.set(block[part], offset);
      offset += block.data.length;
    }
    return joined;
  });
  return { rows, cols, data: data!, low, radius };
}

function floatingPoint(doubleDouble: boolean): Arithmetic<Interval> {
  const product = (A: Interval, B: Interval, transposeA: boolean): Interval =>
    callRoutine("intervalProduct", {
      ...asFirst(A),
      ...asSecond(B),
      transposeA,
      doubleDouble,
    });
  const math: Arithmetic<Interval> = {
    exact: false,
    of: (A) => A,
    enclose: (A) => A,
    approximate: ({ rows, cols, data }) => ({ rows, cols, data }),
    multiply: (A, B) => product(A, B, false),
    inner: (A, B) => product(A, B, true),
    transpose: (A) => rearrange(A, transpose),
    add: (A, B, factor) => callRoutine("intervalSum", { ...asFirst(A), ...asSecond(B), factor }),
    stack,
    select: (A, rows) => rearrange(A, (part) => selectRows(part, rows)),
    spread: (A, places, cols) => rearrange(A, (part) => spreadColumns(part, places, cols)),
    mix: (A, mixture) => callRoutine("intervalMixture", { ...asFirst(A), ...mixture }),
    firstLongRow: (A, bound) => rowNormBounds(A).findIndex((norm, i) => !(norm <= bound(i))),
    exceeds(A, B) {
      const H = math.add(A, B, -1);
      return doubleDouble ? isDefinite(math, H, isPlainlyDefinite) : isPlainlyDefinite(H);
    },
  };
  return math;
}

/** Dense products on BLAS, with a relative error of about n·1e-16 of their n terms. */
export const DOUBLES: Arithmetic<Interval> = floatingPoint(false);

/** Some three times slower, with a relative error of about n²·1e-31. */
export const DOUBLE_DOUBLES: Arithmetic<Interval> = floatingPoint(true);
