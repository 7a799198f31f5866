import { abortError } from "../core/context.js";
import { invalidInput } from "../core/errors.js";
import { describe } from "../core/input/values.js";
import { type EncloseOptions, readOptions } from "../api/options.js";
import type { SetInput } from "../sets/types.js";
import type { Outcome } from "./job.js";

/** The `result` or the `error` of the set at `index`, from 0. */
export type BatchItem = { index: number } & Outcome;

/**
 * Encloses each set, on every core and in bounded memory, and gives the answers in the order of the
 * input. `timeLimit` is for each set and `threads` for the whole batch.
 */
export async function* encloseMany(
  sets: Iterable<SetInput> | AsyncIterable<SetInput>,
  options: EncloseOptions = {},
): AsyncGenerator<BatchItem, void> {
  const { plan, run } = readOptions(options);
  if (
    typeof sets !== "object" ||
    !sets ||
    !(Symbol.iterator in sets || Symbol.asyncIterator in sets)
  ) {
    throw invalidInput(
      `sets must be an array or another iterable of sets, but is ${describe(sets)}.`,
    );
  }
  // Loaded late, so that a program with one set does not pay for them.
  const [{ solveInOrder }, { readJob }] = await Promise.all([
    import("./in-order.js"),
    import("./job.js"),
  ]);
  let count = 0;
  const finished = solveInOrder(
    sets,
    (set) => ({ label: count++, job: readJob(set, plan, run.timeLimit) }),
    run,
  );
  for await (const ready of finished) {
    for (const {
      label: index,
      outcome: { result, error },
    } of ready) {
      if (run.signal?.aborted) throw abortError();
      run.onProgress?.({ stage: "batch", iteration: index + 1 });
      yield error ? { index, error } : { index, result };
    }
  }
}
