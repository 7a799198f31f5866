// Several jobs in one trip to a child process.

import type { Context } from "../core/context.js";
import { Ellipsoid } from "../ellipsoid/ellipsoid.js";
import { type PackedEllipsoid, unpack } from "../ellipsoid/to-doubles.js";
import { asLoewnerError } from "../core/errors.js";
import { solveSet } from "../api/pipeline.js";
import { runInPool } from "../runtime/pool/pool.js";
import type { Result, StoredResult } from "../api/result.js";
import type { Job, Outcome } from "./job.js";

declare module "../runtime/pool/tasks.js" {
  interface Tasks {
    "batch/chunk#chunkTask": typeof chunkTask;
  }
}

/** A child starts no job after this long, so that an idle core can have the rest of its chunk. */
const LONGEST_CHUNK_MS = 250;
/** Solvers watch the clock themselves. One that is this late is stuck. */
const GRACE_SECONDS = 30;

interface ChunkReply {
  /** For the first jobs, and at least one. */
  answers: (StoredResult | { error: object })[];
  milliseconds: number;
}

export function solveJob(
  job: Job,
  { threads, signal }: Omit<Context, "deadline">,
): Promise<Result<PackedEllipsoid>> {
  const deadline = job.timeLimit === undefined ? Infinity : Date.now() + 1000 * job.timeLimit;
  return solveSet(job, { deadline, threads, signal });
}

export async function chunkTask(jobs: Job[], context: Context): Promise<ChunkReply> {
  const start = performance.now();
  const answers: ChunkReply["answers"] = [];
  for (const job of jobs) {
    try {
      const packed = await solveJob(job, context);
      // Unpacking here spares the parent, which every result must pass through.
      answers.push({ ...packed, ellipsoid: unpack(packed.ellipsoid) });
    } catch (error) {
      answers.push({ error: asLoewnerError(error).toJSON() });
    }
    if (performance.now() - start > LONGEST_CHUNK_MS) break;
  }
  return { answers, milliseconds: performance.now() - start };
}

/** Gives the outcomes of the first jobs. It fails only if the child does. */
export async function solveChunk(
  jobs: Job[],
  { threads, signal }: Omit<Context, "deadline">,
): Promise<{ outcomes: Outcome[]; milliseconds: number }> {
  const longest = Math.max(...jobs.map(({ timeLimit }) => timeLimit ?? Infinity));
  const context = { deadline: Date.now() + LONGEST_CHUNK_MS + 1000 * longest, threads, signal };
  const { answers, milliseconds } = await runInPool(
    "batch/chunk#chunkTask",
    jobs,
    context,
    GRACE_SECONDS,
  );
  const outcomes = answers.map((answer): Outcome => {
    if ("error" in answer) return { error: asLoewnerError(answer.error) };
    return { result: { ...answer, ellipsoid: new Ellipsoid(answer.ellipsoid) } };
  });
  return { outcomes, milliseconds };
}
