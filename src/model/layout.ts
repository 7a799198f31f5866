// Where the rows of each cone go in the blocks of an SDP.

import type { ConeBlock } from "./conic.js";
import { isAlwaysNonnegative, type AffineRows } from "../linalg/affine-rows.js";

/** `sign` times row `source` is added at (i, j) of `block`, and at its mirror. */
export interface Placement {
  source: number;
  block: number;
  i: number;
  j: number;
  sign: number;
}

export interface Layout {
  blockSizes: number[];
  placements: Placement[];
}

/** One matrix block for each cone, and then one diagonal block for all the scalar inequalities. */
export function layOut(cones: readonly ConeBlock[], rows: AffineRows): Layout {
  const blockSizes: number[] = [];
  const placements: Placement[] = [];
  const scalars: number[] = [];
  let next = 0;
  const place = (source: number, i: number, j: number, sign = 1): void => {
    placements.push({ source, block: blockSizes.length, i, j, sign });
  };

  for (const { kind, size } of cones) {
    if (kind === "nonnegative" || size <= 1) {
      for (let i = 0; i < size; i++) scalars.push(next++);
    } else if (kind === "semidefinite") {
      for (let i = 0; i < size; i++) for (let j = i; j < size; j++) place(next++, i, j);
      blockSizes.push(size);
    } else if (size === 3) {
      // [[t + x₀, x₁], [x₁, t − x₀]]
      for (const i of [0, 1]) place(next, i, i);
      for (const i of [0, 1]) place(next + 1, i, i, 1 - 2 * i);
      place(next + 2, 0, 1);
      next += size;
      blockSizes.push(2);
    } else {
      // [[t, xᵀ], [x, tI]]
      for (let i = 0; i < size; i++) place(next, i, i);
      for (let j = 1; j < size; j++) place(next + j, 0, j);
      next += size;
      blockSizes.push(size);
    }
  }

  // A row such as 0 ≥ 0 would leave the SDP without an interior.
  const binding = scalars.filter((source) => !isAlwaysNonnegative(rows, source));
  binding.forEach((source, i) => place(source, i, i));
  if (binding.length > 0) blockSizes.push(-binding.length);
  return { blockSizes, placements };
}
