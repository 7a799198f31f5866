// Tasks for the pool's tests. A child runs them as they are, on the built library.

import { secondsLeft } from "../../dist/core/context.js";
import { runApart } from "../../dist/runtime/pool/pool.js";

const apart = (name, input, context) =>
  runApart(`../test/runtime/sample-tasks#${name}`, input, context);

export const echo = (input) => input;

export const pid = () => process.pid;

export const crash = () => process.kill(process.pid, "SIGKILL");

export function spinUntilStopped(_, context) {
  context.onProgress({ stage: "spinning", iteration: process.pid });
  while (secondsLeft(context) > 0);
  return "wound up";
}

export async function offerAndHang(answer, _, caller) {
  await caller.offer(answer);
  caller.moveCutoff(Date.now());
  for (;;);
}

export async function delegate(names, context) {
  const outcomes = names.map((name) => apart(name, null, context).catch(({ message }) => message));
  return { own: process.pid, outcomes: await Promise.all(outcomes) };
}
