// Follows a system to its horizon, and hands over the proven steps as they come. A large system is
// followed in a child process, which can be killed at the time limit without losing them.

import type { Plan } from "../api/options.js";
import type { StepProof } from "../certificate/tube.js";
import type { Context } from "../core/context.js";
import { asLoewnerError, asOwnFault } from "../core/errors.js";
import type { Caller } from "../runtime/pool/tasks.js";
import { type CheckedSystem, readSystem } from "../sets/read-system.js";
import type { ReachMethod } from "./planner.js";
import { type News, Run } from "./run.js";
import { type ProvenStep, Stepper } from "./stepper.js";

declare module "../runtime/pool/tasks.js" {
  interface Tasks {
    "reach/follow#followInChild": typeof followInChild;
  }
}

export interface ReachJob {
  plan: Plan;
  method: ReachMethod;
  certified: boolean;
}

/** What is new since the last instalment. */
export interface Instalment extends News {
  steps: ProvenStep[];
  proofs: StepProof[];
}

/** A message to the parent costs more than a quick step, so such steps travel together. */
const INSTALMENT_MILLISECONDS = 30;

/** Steps are handed over once `patience` milliseconds have passed, and before any error is thrown. */
export async function follow(
  system: CheckedSystem,
  { plan, method, certified }: ReachJob,
  context: Context,
  handOver: (instalment: Instalment) => unknown,
  patience = 0,
): Promise<void> {
  const run = new Run(system, plan, context, certified);
  const stepper = new Stepper(method, run);
  const steps: ProvenStep[] = [];
  let last = performance.now();
  const flush = async (): Promise<void> => {
    await handOver({ steps: steps.splice(0), proofs: stepper.proofs.splice(0), ...run.takeNews() });
    last = performance.now();
  };
  try {
    for (run.step = 0; run.step <= system.steps; run.step++) {
      await run.pace.breathe();
      const stage = system.stage(run.step);
      // The stage has been read, so what goes wrong from here on is no flaw in the input's form.
      const step = await stepper.advance(stage).catch((error: unknown) => {
        throw asOwnFault(asLoewnerError(error));
      });
      if (step) steps.push(step);
      if (performance.now() - last >= patience) await flush();
    }
  } finally {
    await flush();
  }
}

export async function followInChild(
  { system, job }: { system: unknown; job: ReachJob },
  context: Context,
  caller: Pick<Caller<Instalment | undefined>, "offer">,
): Promise<Instalment | undefined> {
  const offer = (instalment: Instalment): unknown => caller.offer(instalment);
  await follow(readSystem(system), job, context, offer, INSTALMENT_MILLISECONDS);
  return undefined;
}
