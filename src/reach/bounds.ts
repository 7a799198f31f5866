// The range of each output. That of a sum is the sum of its terms' ranges.

import { addVectors, type Matrix } from "../linalg/matrix.js";
import type { Ranges } from "../verify/tube/range.js";
import type { Change, MappedInput } from "./course.js";
import { imageOf } from "./covers.js";

export interface OutputBounds {
  lower: number[];
  upper: number[];
}

export type Ends = Pick<Ranges, "lower" | "upper">;

export class OutputRanges {
  private lasting: Ends;
  /** The ranges of other sets come from linear programs, which only the checker solves. */
  private isTight = true;

  constructor(outputs: number) {
    this.lasting = { lower: new Float64Array(outputs), upper: new Float64Array(outputs) };
  }

  /** Ours and the proven one together, which differ by no more than rounding. */
  advance({ lasting, passing }: Change, proven: Ranges): Ends {
    this.isTight &&= [...lasting, ...passing].every(({ covering }) => covering.tight);
    if (!this.isTight) return proven;
    this.lasting = lasting.reduce(addInput, this.lasting);
    const { lower, upper } = passing.reduce(addInput, this.lasting);
    return {
      lower: lower.map((value, k) => Math.min(value, proven.lower[k])),
      upper: upper.map((value, k) => Math.max(value, proven.upper[k])),
    };
  }
}

function addInput({ lower, upper }: Ends, { map, covering }: MappedInput): Ends {
  const { center, axes, sizes } = imageOf(map, covering);
  const radii = center.map((_, k) => radiusAlong(k, axes, sizes));
  return {
    lower: addVectors(lower, addVectors(center, radii, -1)),
    upper: addVectors(upper, addVectors(center, radii)),
  };
}

function radiusAlong(k: number, { cols, data }: Matrix, sizes: number[]): number {
  let [radius, next] = [0, k];
  for (const size of sizes) {
    let square = 0;
    for (let i = 0; i < size; i++, next += cols) square += data[next] * data[next];
    radius += Math.sqrt(square);
  }
  return radius;
}
