// Sparse linear algebra on numbers of about 32 digits, each the sum of two doubles.

import { type Context, secondsLeft, throwIfAborted, timeoutError } from "../core/context.js";
import { callRoutine } from "../runtime/addon.js";
import { HEAVY_WORK, runKernel } from "../runtime/run-kernel.js";
import type { RoutineInput, RoutineName, RoutineOutput } from "../runtime/routines.js";
import { type Matrix, range } from "./matrix.js";
import type { SparseMatrix } from "./sparse.js";

export interface WideMatrix {
  high: Matrix;
  low: Matrix;
}

/** Entry e is `value[e] + low[e]`. */
export interface WideSparseMatrix extends SparseMatrix {
  low: Float64Array;
}

/** A sparse matrix as a native routine takes it. */
export type SparseFields<Name extends string> = Record<`${Name}Cols`, number> &
  Record<`${Name}Start` | `${Name}Column`, Int32Array> &
  Record<`${Name}Value`, Float64Array>;

type Eliminated = SparseFields<"A"> & { sizes: Float64Array };

declare module "../runtime/routines.js" {
  interface Routines {
    dependentColumns(input: Eliminated): { columns?: Int32Array };
    completeFrame(input: Eliminated & { t: Float64Array; known: Matrix }): Partial<WideMatrix>;
    expressRows(input: Eliminated & SparseFields<"targets">): Partial<WideSparseMatrix>;
    frameSlacks(input: SparseFields<"A"> & WideMatrix & { t: Float64Array }): {
      mid: Matrix;
      radius: Matrix;
    };
    residualSizes(
      input: SparseFields<"A" | "weights" | "targets"> & { low: Float64Array },
    ): Partial<SparseMatrix>;
  }
}

/** One multiplication and addition in two doubles, in plain operations. */
const WIDE_OPERATION = 30;

export function sparseFields<Name extends string>(name: Name, A: SparseMatrix): SparseFields<Name> {
  return {
    [`${name}Cols`]: A.cols,
    [`${name}Start`]: A.start,
    [`${name}Column`]: A.column,
    [`${name}Value`]: A.value,
  } as SparseFields<Name>;
}

/** Runs a routine of about `steps` wide operations, which gives nothing if it is cut short. */
export async function runWide<Name extends RoutineName>(
  name: Name,
  input: RoutineInput<Name>,
  steps: number,
  context: Context,
  stage?: string,
): Promise<RoutineOutput<Name>> {
  // These routines use one core, so a child process would gain nothing.
  const work = Math.min(WIDE_OPERATION * steps, HEAVY_WORK / 2);
  const output = await runKernel(name, input, work, reportingAs(stage, context));
  throwIfAborted(context);
  if (Object.keys(output).length === 0 && secondsLeft(context) <= 0) throw timeoutError(context);
  return output;
}

function reportingAs(stage: string | undefined, context: Context): Context {
  const { onProgress } = context;
  if (!stage || !onProgress) return { ...context, onProgress: undefined };
  return { ...context, onProgress: (progress) => onProgress({ ...progress, stage }) };
}

/**
 * Coordinates that A x = t leaves free, or nothing if its rows are dependent. Those whose `sizes`
 * are small in their rows are preferred, so that no coordinate is a difference of far larger ones.
 */
export async function chooseFree(
  A: SparseMatrix,
  sizes: Float64Array,
  context: Context,
): Promise<number[] | undefined> {
  const input = { ...sparseFields("A", A), sizes };
  const { columns } = await runWide("dependentColumns", input, A.rows * A.value.length, context);
  const dependent = new Set(columns);
  return columns && range(A.cols).filter((k) => !dependent.has(k));
}

/** L with A·L ≈ [0 t] whose rows `free`, in rising order, are exactly those of `known`. */
export async function completeFrame(
  { S, t }: { S: SparseMatrix; t: Float64Array },
  free: number[],
  known: Matrix,
  context: Context,
): Promise<WideMatrix | undefined> {
  const input = { ...leavingFree(S, free), t, known };
  const steps = (S.rows + known.cols) * S.value.length;
  const { high, low } = await runWide("completeFrame", input, steps, context);
  return high && low && { high, low };
}

/** W with W·A ≈ targets on all but the free columns. */
export async function expressRows(
  A: SparseMatrix,
  free: number[],
  targets: SparseMatrix,
  context: Context,
): Promise<WideSparseMatrix | undefined> {
  const input = { ...leavingFree(A, free), ...sparseFields("targets", targets) };
  const steps = (A.rows + targets.rows) * A.value.length;
  const weights = await runWide("expressRows", input, steps, context);
  return weights.start && (weights as WideSparseMatrix);
}

/** Proven upper bounds on the sizes of the entries of weights·A − targets. */
export async function residualSizes(
  weights: WideSparseMatrix,
  A: SparseMatrix,
  targets: SparseMatrix,
  context: Context,
): Promise<SparseMatrix> {
  const input = {
    ...sparseFields("A", A),
    ...sparseFields("weights", weights),
    ...sparseFields("targets", targets),
    low: weights.low,
  };
  return (await runWide(
    "residualSizes",
    input,
    weights.rows * A.value.length,
    context,
  )) as SparseMatrix;
}

/** [0 t] − S·L, which is proven to be within `radius` of `mid`. */
export function frameSlacks(
  { S, t }: { S: SparseMatrix; t: Float64Array },
  { high, low }: WideMatrix,
): { mid: Matrix; radius: Matrix } {
  return callRoutine("frameSlacks", { ...sparseFields("A", S), t, high, low });
}

function leavingFree(A: SparseMatrix, free: number[]): Eliminated {
  const sizes = new Float64Array(A.cols).fill(1);
  for (const k of free) sizes[k] = 0;
  return { ...sparseFields("A", A), sizes };
}
