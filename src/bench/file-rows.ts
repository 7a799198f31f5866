// The suites `real` and `systems`: the caller's files, each timed once from the first byte read.

import { basename } from "node:path";
import { enclose, inscribe } from "../api/enclose.js";
import type { Result } from "../api/result.js";
import type { Progress } from "../core/context.js";
import { LoewnerError } from "../core/errors.js";
import { readJson } from "../io/json/parse.js";
import { readSet } from "../io/read-set.js";
import { largest } from "../linalg/matrix.js";
import { reach, type ReachSystem } from "../reach/index.js";
import type { SetInput } from "../sets/types.js";
import { verify } from "../verify/verify.js";
import { peakMegabytes } from "./machine.js";
import type { Measure, Row } from "./rows.js";
import { finished } from "./solve.js";
import { time } from "./speed-rows.js";
import type { BenchSettings, Values } from "./types.js";

const plain = (column: string): Measure => ({ column, unit: "number" });
const MEMORY: Measure = { column: "peak memory", unit: "MB" };
/** The proven gaps whose first arrival is timed. */
const MILESTONES = { percent: 1e-2, permille: 1e-3 };

/** e_coli.json.gz and e_coli.xml.gz are different rows, so only the compression is left out. */
export function rowNameOf(path: string): string {
  return basename(path).replace(/\.gz$/, "");
}

function stopwatch(): () => number {
  const start = performance.now();
  return () => (performance.now() - start) / 1000;
}

/** Checks the result again, as a user would. */
async function valuesOf(set: SetInput, result: Result, seconds: number): Promise<Values> {
  const megabytes = peakMegabytes();
  const checking = stopwatch();
  const { reason } = await verify(set, result, { inner: result.method === "inscribe" });
  if (reason) throw new LoewnerError("SOLVER_FAILED", reason);
  const { rank, radius } = result.ellipsoid;
  return {
    rank,
    radius,
    gap: result.gap,
    seconds,
    check: checking(),
    ...(megabytes && { megabytes }),
  };
}

const COMMON = {
  rank: plain("rank"),
  radius: plain("radius"),
  seconds: time(),
  check: time(undefined, "verify"),
  megabytes: MEMORY,
};

function inscribing(path: string): Row {
  return {
    name: `inscribe-${rowNameOf(path)}`,
    title: "the largest ellipsoid inside",
    measures: COMMON,
    async run(limits) {
      const elapsed = stopwatch();
      const { set } = await readSet(path, { flat: true, sparse: true });
      return valuesOf(set, finished(await inscribe(set, limits), limits), elapsed());
    },
  };
}

function enclosing(path: string): Row {
  return {
    name: `enclose-${rowNameOf(path)}`,
    title: "the copositive ellipsoid, until it is optimal or the time is up",
    measures: {
      ...COMMON,
      gap: plain("proven gap"),
      percent: time(undefined, "to a gap of 1e-2"),
      permille: time(undefined, "to a gap of 1e-3"),
    },
    async run(limits) {
      const elapsed = stopwatch();
      const arrivals: Values = {};
      const note = (gap: number): void => {
        for (const [name, goal] of Object.entries(MILESTONES)) {
          if (gap <= goal) arrivals[name] ??= elapsed();
        }
      };
      const onProgress = ({ stage, gap = Infinity }: Progress): void => {
        if (stage === "newton") note(gap);
      };
      const { set } = await readSet(path, { flat: true, sparse: true });
      const result = await enclose(set, { ...limits, onProgress });
      note(result.gap);
      return { ...arrivals, ...(await valuesOf(set, result, elapsed())) };
    },
  };
}

export function realRows({ files }: BenchSettings): Row[] {
  return [...files.map(inscribing), ...files.map(enclosing)];
}

export function systemRows({ files }: BenchSettings): Row[] {
  return files.map((path) => ({
    name: `reach-${rowNameOf(path)}`,
    title: "every step",
    measures: {
      steps: plain("steps"),
      radius: plain("largest radius"),
      seconds: time(),
      megabytes: MEMORY,
    },
    async run(limits): Promise<Values> {
      const elapsed = stopwatch();
      const { ellipsoids } = await reach((await readJson(path)) as ReachSystem, limits);
      const [seconds, megabytes] = [elapsed(), peakMegabytes()];
      const radius = largest(ellipsoids.map((each) => each.radius));
      return { steps: ellipsoids.length, radius, seconds, ...(megabytes && { megabytes }) };
    },
  }));
}
