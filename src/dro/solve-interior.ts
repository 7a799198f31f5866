import type { Context } from "../core/context.js";
import type { Matrix } from "../linalg/matrix.js";
import { constant, Expression, type Model, type Solution, solveModel } from "../model/index.js";
import { lowerProgram } from "../model/lowering.js";
import { runInPool } from "../runtime/pool/pool.js";
import { errorOf, followPath, type PathInput } from "../solvers/sdp/interior/path.js";

/** With more entries than this, an iteration would hold up the caller's event loop noticeably. */
const MOST_ENTRIES_IN_PROCESS = 2e6;
const GRACE_SECONDS = 5;

/** Short of `optimal`, it gives its best iterate as `inaccurate`. */
export async function solveByPath(
  model: Model,
  accuracy: Pick<PathInput, "tolerance" | "leastSize">,
  context: Context,
): Promise<Solution> {
  const snapshot = model.snapshot();
  const lowering = lowerProgram(snapshot.program, "auto");
  const { problem, sign, offset } = lowering;
  const input = { problem, offset: sign * offset, ...accuracy };
  const end =
    problem.value.length <= MOST_ENTRIES_IN_PROCESS
      ? await followPath(input, context)
      : await runInPool("solvers/sdp/interior/path#followPath", input, context, GRACE_SECONDS);

  let next = 0;
  const X = Array.from(problem.blockSizes, (size): Matrix => {
    const [rows, cols] = [Math.abs(size), Math.max(size, 1)];
    return { rows, cols, data: end.X.subarray(next, (next += rows * cols)) };
  });
  const point = lowering.recover({ y: end.y, X });
  // Equalities that conflict are lowered to a token problem, which has none of the variables.
  if (point.x.length !== snapshot.program.width)
    return solveModel(model, { solver: "csdp" }, context);
  const value: Solution["value"] = (x) =>
    snapshot.value(x instanceof Expression ? x : constant(x), point);
  const isInY = lowering.form === "dual";
  return {
    status: errorOf(end) <= accuracy.tolerance ? "optimal" : "inaccurate",
    form: lowering.form,
    iterations: end.iterations,
    gap: end.gap,
    objective: sign * (isInY ? end.objective : end.dualObjective) + offset,
    primalResidual: isInY ? end.primalResidual : end.dualResidual,
    bound: sign * (isInY ? end.dualObjective : end.objective) + offset,
    dualResidual: isInY ? end.dualResidual : end.primalResidual,
    value,
    scalar: (x) => value(x).data[0],
    dual: (handle) => snapshot.dual(handle, point),
  };
}
