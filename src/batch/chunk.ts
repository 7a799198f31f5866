// Several jobs in one trip to a child process.

import { clockFor, type Context, isTimeout } from "../core/context.js";
import { Ellipsoid } from "../ellipsoid/ellipsoid.js";
import { type PackedEllipsoid, unpack } from "../ellipsoid/packed.js";
import { asLoewnerError } from "../core/errors.js";
import { solveWithinLimit } from "../api/within-limit.js";
import { runInPool } from "../runtime/pool/pool.js";
import type { Caller } from "../runtime/pool/tasks.js";
import { finishInSteps, isLargeAnswer } from "../api/finish.js";
import type { Result, StoredResult } from "../api/result.js";
import type { Outcome, TimedJob } from "./job.js";

declare module "../runtime/pool/tasks.js" {
  interface Tasks {
    "batch/chunk#chunkTask": typeof chunkTask;
  }
}

/** A child starts no job after this long, so that an idle core can have the rest of its chunk. */
const LONGEST_CHUNK_MS = 250;

interface ChunkReply {
  /** For the first jobs, and at least one. */
  answers: (StoredResult | { packed: Result<PackedEllipsoid> } | { error: object })[];
  milliseconds: number;
}

/** What a batch grants. Each job brings its own clock. */
export type Untimed = Pick<Context, "threads" | "signal" | "stop">;

export async function chunkTask(
  jobs: TimedJob[],
  context: Context,
  caller: Caller<ChunkReply>,
): Promise<ChunkReply> {
  const start = performance.now();
  const hasLimits = jobs.some(({ timeLimit }) => timeLimit !== undefined);
  const answers: ChunkReply["answers"] = [];
  const offer = (answer: Result<PackedEllipsoid>): Promise<void> =>
    caller.offer({
      answers: [...answers, unpacked(answer)],
      milliseconds: performance.now() - start,
    });
  for (const job of jobs) {
    const clock = clockFor(job.timeLimit);
    if (hasLimits) caller.moveCutoff(clock.cutoff);
    try {
      answers.push(unpacked(await solveWithinLimit(job, { ...context, ...clock }, { offer })));
    } catch (error) {
      answers.push({ error: asLoewnerError(error).toJSON() });
    }
    if (performance.now() - start > LONGEST_CHUNK_MS || context.stop?.aborted) break;
  }
  return { answers, milliseconds: performance.now() - start };
}

/**
 * Unpacking in the child spares the parent, which every result must pass through. A large answer is
 * quicker to copy packed, and copying a flat one unpacked would compute a shape that may never be read.
 */
function unpacked(result: Result<PackedEllipsoid>): ChunkReply["answers"][number] {
  if (!result.ellipsoid.shape || isLargeAnswer(result.ellipsoid)) return { packed: result };
  return { ...result, ellipsoid: unpack(result.ellipsoid) };
}

/** Gives the outcomes of the first jobs. It fails only if the child does. */
export async function solveChunk(
  jobs: TimedJob[],
  granted: Untimed,
): Promise<{ outcomes: Outcome[]; milliseconds: number }> {
  let offered: ChunkReply | undefined;
  const { answers, milliseconds } = await runInPool(
    "batch/chunk#chunkTask",
    jobs,
    { ...granted, deadline: Infinity },
    { windsUp: true, onOffer: (reply) => (offered = reply) },
  ).catch((error: unknown) => {
    if (offered && isTimeout(error)) return offered;
    throw error;
  });
  const outcomes: Outcome[] = [];
  for (const answer of answers) {
    if ("error" in answer) outcomes.push({ error: asLoewnerError(answer.error) });
    else if ("packed" in answer) outcomes.push({ result: await finishInSteps(answer.packed) });
    else outcomes.push({ result: { ...answer, ellipsoid: new Ellipsoid(answer.ellipsoid) } });
  }
  return { outcomes, milliseconds };
}
