import type { Context } from "../core/context.js";
import { type Model, type Solution, solveModel } from "../model/index.js";
import { lowerProgram } from "../model/lowering.js";
import { liftSolution } from "../model/solve-conic.js";
import { readSolution } from "../model/solve.js";
import { splitBlocks } from "../solvers/sdp/block-sdp.js";
import { errorOf, followPath, type PathInput } from "../solvers/sdp/interior/path.js";

/** Short of `optimal`, it gives its best iterate as `inaccurate`. */
export async function solveByPath(
  model: Model,
  accuracy: Pick<PathInput, "tolerance" | "leastSize">,
  context: Context,
): Promise<Solution> {
  const snapshot = model.snapshot();
  const lowering = lowerProgram(snapshot.program, "auto");
  const { problem, sign, offset } = lowering;
  const end = await followPath({ problem, offset: sign * offset, ...accuracy }, context);
  const status = errorOf(end) <= accuracy.tolerance ? "optimal" : "inaccurate";
  const found = liftSolution(lowering, {
    ...end,
    status,
    X: splitBlocks(end.X, problem.blockSizes),
  });
  // Equalities that conflict are lowered to a token problem, which has none of the variables.
  if (found.point?.x.length === snapshot.program.width) return readSolution(snapshot, found);
  return solveModel(model, { solver: "csdp" }, context);
}
