// Turns a large answer's typed arrays into plain ones without holding the event loop.

import { setImmediate as nextTurn } from "node:timers/promises";
import { Ellipsoid } from "../ellipsoid/ellipsoid.js";
import { type PackedEllipsoid, unpack } from "../ellipsoid/packed.js";
import { type Matrix, submatrix, toRows, zeros } from "../linalg/matrix.js";
import { finishResult, type Result } from "./result.js";

/** About ten milliseconds' worth. */
const ENTRIES_A_STEP = 200_000;
const MATRICES = ["shape", "A", "axes"] as const;

export function isLargeAnswer({ center, rank }: PackedEllipsoid): boolean {
  return center.length * rank > ENTRIES_A_STEP;
}

export async function finishInSteps(result: Result<PackedEllipsoid>): Promise<Result> {
  const packed = result.ellipsoid;
  if (!isLargeAnswer(packed)) return finishResult(result);
  const names = MATRICES.filter((name) => packed[name]);
  const data = unpack({
    ...packed,
    ...Object.fromEntries(names.map((name) => [name, zeros(0, 0)])),
  });
  for (const name of names) data[name] = await toRowsInSteps(packed[name]!);
  return { ...result, ellipsoid: new Ellipsoid(data) };
}

async function toRowsInSteps(A: Matrix): Promise<number[][]> {
  const height = Math.ceil(ENTRIES_A_STEP / A.cols);
  const rows: number[][] = [];
  for (let top = 0; top < A.rows; top += height) {
    rows.push(...toRows(submatrix(A, top, 0, Math.min(height, A.rows - top), A.cols)));
    await nextTurn();
  }
  return rows;
}
