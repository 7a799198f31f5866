// Expressions made of several parts.

import { invalidInput } from "../core/errors.js";
import { readList } from "../core/input/values.js";
import { at } from "../linalg/matrix.js";
import {
  assemble,
  type Constant,
  type Expression,
  mismatch,
  type Operand,
  ownerOf,
  readConstant,
  readOperand,
  requireVector,
  sameShape,
  type Shape,
  sizeOf,
} from "./expression.js";

export function constant(M: Constant): Expression {
  return readOperand(M, "constant's matrix");
}

/** The sum of nothing is the scalar 0. */
export function sumOf(operands: readonly Operand[]): Expression {
  const parts = readEach(operands, "sumOf's list", readOperand);
  const { rows, cols } = commonShape(parts, "sumOf");
  return assemble(rows, cols, ownerOf(parts), (sum, i, j) => {
    for (const part of parts) part.addTo(sum, i, j);
  });
}

/** Σ vₖ Mₖ */
export function weightedSum(v: Operand, matrices: readonly Constant[]): Expression {
  const weights = requireVector(readOperand(v, "weightedSum's vector"), "weightedSum");
  const parts = readEach(matrices, "weightedSum's matrices", readConstant);
  if (parts.length !== weights.rows) {
    throw invalidInput(`weightedSum got ${weights.rows} weights for ${parts.length} matrices.`);
  }
  const { rows, cols } = commonShape(parts, "weightedSum");
  return assemble(rows, cols, weights.owner, (sum, i, j) => {
    for (let k = 0; k < parts.length; k++) weights.addTo(sum, k, 0, at(parts[k], i, j));
  });
}

export function diag(vector: Operand): Expression {
  const v = requireVector(readOperand(vector, "diag's vector"), "diag");
  return assemble(v.rows, v.rows, v.owner, (sum, i, j) => i === j && v.addTo(sum, i, 0));
}

/** A matrix from rows of blocks. The number 0 is a zero block of the size that its neighbours set. */
export function blocks(grid: readonly (readonly Operand[])[]): Expression {
  const parts = readEach(grid, "blocks", (line, place) =>
    readEach(line, place, (part, where) => (part === 0 ? undefined : readOperand(part, where))),
  );
  const heights = parts.map((line) => line.find(Boolean)?.rows ?? 1);
  const widths = (parts[0] ?? []).map((_, b) => parts.find((line) => line[b])?.[b]?.cols ?? 1);
  parts.forEach((line, a) => {
    if (line.length !== widths.length) {
      throw invalidInput(`blocks[${a}] has ${line.length} blocks, not ${widths.length}.`);
    }
    line.forEach((part, b) => {
      const needed = { rows: heights[a], cols: widths[b] };
      if (!part || sameShape(part, needed)) return;
      throw invalidInput(`blocks[${a}][${b}] is ${sizeOf(part)} where ${sizeOf(needed)} fits.`);
    });
  });
  const [down, across] = [locate(heights), locate(widths)];
  const owner = ownerOf(parts.flat().filter((part) => part !== undefined));
  return assemble(down.length, across.length, owner, (sum, i, j) =>
    parts[down[i].block][across[j].block]?.addTo(sum, down[i].within, across[j].within),
  );
}

/** [[A, B], [Bᵀ, C]], which for C ≻ 0 is semidefinite exactly when A ⪰ B C⁻¹ Bᵀ. */
export function schur(A: Operand, B: Operand, C: Operand): Expression {
  const corner = readOperand(B, "schur's B");
  return blocks([
    [A, corner],
    [corner.transpose(), C],
  ]);
}

function readEach<Item>(
  list: unknown,
  place: string,
  read: (item: unknown, place: string) => Item,
): Item[] {
  return Array.from(readList(list, place, "matrices"), (item, k) => read(item, `${place}[${k}]`));
}

function commonShape(parts: readonly Shape[], operation: string): Shape {
  const odd = parts.find((part) => !sameShape(part, parts[0]));
  if (odd) throw mismatch(operation, parts[0], odd);
  return parts[0] ?? { rows: 1, cols: 1 };
}

function locate(sizes: number[]): { block: number; within: number }[] {
  return sizes.flatMap((length, block) =>
    Array.from({ length }, (_, within) => ({ block, within })),
  );
}
