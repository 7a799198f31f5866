// One solve as plain data, and where it should run.

import { wantsSdp } from "../methods/method.js";
import { type NormalSet, soleBody } from "../sets/normal-form.js";
import { isLarge, liftedSizes } from "../sets/size.js";
import type { Plan } from "./options.js";

export interface Job {
  set: NormalSet;
  plan: Plan;
}

/** Writing an SDP with more entries takes over a twentieth of a second. */
const LARGE_SDP = 5e4;
/** Up to this many coordinates, a body's vertices are listed and checked in a moment. */
const FEW_COORDINATES = 6;
/** `exact` on one such polytope runs wholly in kernels, and a child would add a quarter to its time. */
const SMALL_POLYTOPE = { coordinates: 10, rows: 64 } as const;
/** With more coordinates in one piece, checking its answer or its lower bound takes over a twentieth of a second. */
const MOST_COORDINATES = { answer: 150, lowerBound: 60 } as const;

/** Whether the job would hold up the caller's event loop. */
export function belongsInChild(job: Job): boolean {
  if (isLarge(job.set) || hasLongSteps(job)) return true;
  const most = job.plan.lowerBound ? MOST_COORDINATES.lowerBound : MOST_COORDINATES.answer;
  return liftedSizes(job.set).some(({ coordinates }) => coordinates > most);
}

/** Whether its method may spend long on one step in JavaScript, which no deadline interrupts. */
export function hasLongSteps({ set, plan }: Job): boolean {
  const { method, formulation } = plan;
  if (!wantsSdp(plan) && (method === "copositive" || method === "inscribe" || method === "smvie"))
    return false;
  const sizes = liftedSizes(set);
  const isSmall = ({ coordinates, rows }: (typeof sizes)[number]): boolean =>
    coordinates <= SMALL_POLYTOPE.coordinates && rows <= SMALL_POLYTOPE.rows;
  if (method === "exact" && !wantsSdp(plan) && soleBody(set) && sizes.every(isSmall)) return false;
  const listsVertices = method === "exact" || method === "best";
  if (listsVertices && sizes.some(({ coordinates }) => coordinates > FEW_COORDINATES)) return true;
  // A multiplier is a matrix. There is one for each pair of rows, or else about as many as it has entries.
  const hasAllPairs = formulation === "printed" || method === "ktt";
  const entries = sizes.map(
    ({ coordinates, rows }) => (coordinates * (hasAllPairs ? rows : coordinates)) ** 2,
  );
  return entries.reduce((total, count) => total + count, 0) > LARGE_SDP;
}
