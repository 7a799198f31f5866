import { createRequire } from "node:module";
import type { Highs } from "highs";
import { type Context, secondsLeft, throwIfAborted, timeoutError } from "../core/context.js";
import type { Matrix } from "../linalg/matrix.js";

/** Minimise costᵀx subject to rowLower ≤ A x ≤ rowUpper and lower ≤ x ≤ upper. */
export interface LinearProgram {
  A: Matrix;
  cost: ArrayLike<number>;
  lower: ArrayLike<number>;
  upper: ArrayLike<number>;
  rowLower: ArrayLike<number>;
  rowUpper: ArrayLike<number>;
}

/** Finding out what kind of set this is may run past a very short time limit. */
const LEAST_SECONDS = 5;

/** HiGHS reads anything beyond this as infinite. */
const LARGEST_BOUND = 1e20;

let loading: Promise<Highs> | undefined;

/** An optimal vertex from HiGHS with the rows' multipliers, or nothing if it finds none. */
export async function solveLp(
  program: LinearProgram,
  context: Context,
): Promise<{ x: Float64Array; duals: Float64Array } | undefined> {
  const load = (): Promise<Highs> =>
    (createRequire(import.meta.url)("highs") as () => Promise<Highs>)();
  const highs = await (loading ??= load());
  throwIfAborted(context);
  const { A } = program;
  const boundsAreNumbers = Array.from(program.rowUpper).every((bound) => bound > -LARGEST_BOUND);
  if (!boundsAreNumbers || !A.data.every(Number.isFinite)) return undefined;
  const starts = [0];
  const indices: number[] = [];
  const values: number[] = [];
  A.data.forEach((value, e) => {
    if (value !== 0) indices.push(e % A.cols);
    if (value !== 0) values.push(value);
    if ((e + 1) % A.cols === 0) starts.push(values.length);
  });
  const size = { numRows: A.rows, numCols: A.cols };
  const model = highs.createModel();
  try {
    model.options.set({
      output_flag: false,
      primal_feasibility_tolerance: 1e-9,
      dual_feasibility_tolerance: 1e-9,
      small_matrix_value: 1e-12,
      time_limit: Math.min(1e9, Math.max(LEAST_SECONDS, secondsLeft(context))),
    });
    model.passModel({
      ...size,
      colCost: Float64Array.from(program.cost),
      colLower: Float64Array.from(program.lower),
      colUpper: Float64Array.from(program.upper),
      rowLower: Float64Array.from(program.rowLower),
      rowUpper: Float64Array.from(program.rowUpper),
      matrix: { ...size, format: "csr", starts, indices, values },
    });
    const { modelStatus } = model.run();
    if (modelStatus === highs.constants.modelStatus.timeLimit) throw timeoutError();
    if (modelStatus !== highs.constants.modelStatus.optimal) return undefined;
    const { colValue, rowDual } = model.getSolution();
    return { x: colValue, duals: rowDual };
  } finally {
    model.dispose();
  }
}
