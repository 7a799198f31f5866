import type { TubeProof } from "../../certificate/tube.js";
import type { Context } from "../../core/context.js";
import { type Fields, readObject } from "../../core/input/fields.js";
import { readList } from "../../core/input/values.js";
import { Pace } from "../../core/pace.js";
import type { EllipsoidData } from "../../ellipsoid/packed.js";
import { type CheckedSystem, readSystem } from "../../sets/read-system.js";
import { provesNothing, type Verdict } from "../check.js";
import { demand, Refusal } from "../refusal.js";
import { TubeChecker } from "./checker.js";
import {
  type CheckResult,
  readBounds,
  readStepClaim,
  readStepProof,
  StoredLemmas,
} from "./stored.js";

/** A result of `reach`, which may have been read back from JSON. */
export interface StoredTube {
  format: number;
  status: string;
  ellipsoids: readonly EllipsoidData[];
  bounds?: readonly { lower: number[]; upper: number[] }[];
  dt?: number;
  proof?: TubeProof;
  certificates?: unknown;
}

/** `checkResult` checks the lemmas, perhaps in exact arithmetic. The steps between them never are. */
export async function verifyTube(
  given: unknown,
  tube: Fields,
  checkResult: CheckResult,
  context: Context,
): Promise<Verdict> {
  const system = readSystem(given);
  const ellipsoids = readList(tube.ellipsoids, "ellipsoids", "ellipsoids");
  // A flaw in the system is the caller's error, and a flaw in the tube is a verdict.
  const pace = new Pace(context);
  for (
    let step = 1;
    step <= Math.min(ellipsoids.length, system.constant ? 1 : system.steps);
    step++
  ) {
    await pace.breathe();
    system.stage(step);
  }
  try {
    checkOutline(system, tube, ellipsoids.length);
    demand(tube.proof !== undefined, "The tube has no proof. Run reach again to get one.");
    await followProof(system, tube, checkResult, pace);
    return { valid: true, exact: false, steps: ellipsoids.length };
  } catch (error) {
    if (!provesNothing(error)) throw error;
    return { valid: false, exact: false, reason: error.message };
  }
}

function checkOutline({ steps, output, dt }: CheckedSystem, tube: Fields, count: number): void {
  demand(count > 0 && count <= steps, `The tube has ${count} steps, and the system ${steps}.`);
  const status = count === steps ? "complete" : "truncated";
  demand(
    tube.status === status,
    `With ${count} of ${steps} steps, the tube's status is "${status}".`,
  );
  demand(tube.dt === dt, "The tube's dt is not the system's.");
  const bounds = readList(tube.bounds ?? [], "bounds", "ranges");
  demand(
    bounds.length === (output ? count : 0),
    "A tube has bounds for each step if its system has an output, and none otherwise.",
  );
}

async function followProof(
  system: CheckedSystem,
  tube: Fields,
  checkResult: CheckResult,
  pace: Pace,
): Promise<void> {
  const [ellipsoids, bounds] = [tube.ellipsoids as unknown[], tube.bounds as unknown[]];
  const { lemmas, steps } = readObject(tube.proof, "proof");
  const proofs = readList(steps, "proof.steps", "steps");
  const list = readList(lemmas, "proof.lemmas", "lemmas");
  const checker = new TubeChecker(system, new StoredLemmas(list, checkResult), pace);
  for (let step = 0; step <= ellipsoids.length; step++) {
    await pace.breathe();
    try {
      const proof = readStepProof(proofs[step], `proof.steps[${step}]`);
      await checker.advance(system.stage(step), proof);
      for (const join of proof.joins ?? []) await checker.join(join);
      const k = step - 1;
      if (step > 0)
        await checker.checkEllipsoid(readStepClaim(ellipsoids[k], `ellipsoids[${k}]`), proof);
      if (step > 0 && system.output) {
        checker.checkBounds(readBounds(bounds[k], `bounds[${k}]`, system.output.rows));
      }
      await checker.finish(proof);
    } catch (error) {
      throw provesNothing(error) ? new Refusal(`Step ${step}: ${error.message}`) : error;
    }
    pace.context.onProgress?.({ stage: "verify", iteration: step });
  }
}
