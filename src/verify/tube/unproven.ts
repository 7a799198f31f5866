// What can be checked of a tube that was stored before tubes had proofs. Its certificates, if it has
// any, say nothing of how their sets follow from the system. So this can refute it, but not prove it.

import { extremePoints } from "../../bounds/extreme-points.js";
import { type Fields, readObject } from "../../core/input/fields.js";
import { readList } from "../../core/input/values.js";
import type { Pace } from "../../core/pace.js";
import { Ellipsoid } from "../../ellipsoid/ellipsoid.js";
import { multiply, timesTranspose } from "../../linalg/lapack.js";
import {
  add,
  applyMagnitudes,
  fromRows,
  identity,
  type Matrix,
  norm,
  range,
  row,
  scale,
  shiftRows,
  stackRows,
  zeros,
} from "../../linalg/matrix.js";
import { invertAxes } from "../../linalg/shape.js";
import { prepare, type Problem } from "../../prepare/problem.js";
import type { InputSet } from "../../sets/operand.js";
import { toNormalForm } from "../../sets/read-set.js";
import type { CheckedSystem, SystemStage } from "../../sets/read-system.js";
import { demand } from "../refusal.js";
import type { CheckResult } from "./stored.js";

/** The search takes this many of the first steps, where sets are thinnest, and as many later ones. */
const STEPS_SEARCHED = 24;
const ASCENT_ROUNDS = 4;
/** A state must be outside by more than this, and by more than its own rounding. */
const CLEARLY_OUTSIDE = 1e-7;

/** Returns what was checked, as a sentence. */
export async function checkWithoutProof(
  system: CheckedSystem,
  tube: Fields,
  checkResult: CheckResult,
  pace: Pace,
): Promise<string> {
  demand(!system.output && !system.dt, "The tube has no proof.");
  const ellipsoids = Array.from(tube.ellipsoids as unknown[], (each) => Ellipsoid.fromJSON(each));
  demand(
    ellipsoids.every(({ dimension }) => dimension === system.states),
    `The ellipsoids need ${system.states} coordinates.`,
  );
  if (tube.certificates !== undefined) await checkLinks(tube.certificates, ellipsoids, checkResult);
  const search = new Search(system, pace);
  const stride = Math.ceil(ellipsoids.length / STEPS_SEARCHED);
  for (const [k, ellipsoid] of ellipsoids.entries()) {
    const isSearched = k < STEPS_SEARCHED || (ellipsoids.length - 1 - k) % stride === 0;
    if (isSearched) await search.refute(ellipsoid, k + 1);
  }
  const links = tube.certificates === undefined ? "" : "Its certificates hold for their own sets. ";
  return `The tube carries no proof of itself. ${links}A search found no state outside it. Run reach again for a proof.`;
}

async function checkLinks(
  value: unknown,
  ellipsoids: Ellipsoid[],
  checkResult: CheckResult,
): Promise<void> {
  const certificates = readObject(value, "certificates");
  for (const name of ["lemmas", "steps"]) {
    const links = readList(certificates[name], `certificates.${name}`, "links");
    demand(name === "lemmas" || links.length === ellipsoids.length, "A step has no certificate.");
    for (let k = 0; k < links.length; k++) {
      const place = `certificates.${name}[${k}]`;
      const link = readObject(links[k], place);
      const result = readObject(link.result, `${place}.result`);
      const set = toNormalForm(link.set, `${place}.set`);
      const { valid, reason } = await checkResult(set, result);
      demand(valid, `${place} does not hold. ${reason}`);
      if (name === "lemmas") continue;
      const certified = JSON.stringify(Ellipsoid.fromJSON(result.ellipsoid));
      demand(certified === JSON.stringify(ellipsoids[k]), `${place} is about another ellipsoid.`);
    }
  }
}

/** Follows extreme trajectories, each time toward where the last one came closest to the boundary. */
class Search {
  private readonly stages: SystemStage[] = [];
  private readonly problems = new WeakMap<InputSet, Problem>();

  constructor(
    private readonly system: CheckedSystem,
    private readonly pace: Pace,
  ) {}

  async refute(ellipsoid: Ellipsoid, step: number): Promise<void> {
    const { A, axes = [], dimension: K, center } = ellipsoid;
    const toBall = A ? fromRows(A) : invertAxes(fromRows(axes, K), "axes").inverse;
    const starts = stackRows([toBall, identity(K)]);
    let directions = stackRows([starts, scale(starts, -1)]);
    for (let round = 0; round < ASCENT_ROUNDS; round++) {
      const states = await this.farthestStates(directions, step);
      for (const x of range(states.rows).map((i) => row(states, i))) {
        const rounding = step * Number.EPSILON * norm(applyMagnitudes(toBall, x.map(Math.abs)));
        demand(
          ellipsoid.contains(x, CLEARLY_OUTSIDE + rounding),
          `Step ${step}: the reachable state [${x.join(", ")}] lies outside the ellipsoid.`,
        );
      }
      directions = multiply(timesTranspose(shiftRows(states, center, -1), toBall), toBall);
    }
  }

  private async farthestStates(directions: Matrix, step: number): Promise<Matrix> {
    const { stages, system } = this;
    while (stages.length <= step) stages.push(system.stage(stages.length));
    const costates = [directions];
    for (let k = step; k > 0; k--) costates.unshift(multiply(costates[0], stages[k].A!));
    let states = zeros(directions.rows, directions.cols);
    for (const [k, { A, inputs }] of stages.slice(0, step + 1).entries()) {
      if (A) states = timesTranspose(states, A);
      for (const { operand, map = identity(system.states) } of inputs) {
        const chosen = await this.farthestInputs(operand, multiply(costates[k], map));
        states = add(states, timesTranspose(chosen, map));
      }
    }
    return states;
  }

  private async farthestInputs(operand: InputSet, directions: Matrix): Promise<Matrix> {
    const { problems, pace } = this;
    await pace.breathe();
    const problem = problems.get(operand) ?? (await prepare(operand.set, pace.context));
    problems.set(operand, problem);
    return extremePoints(problem, directions, pace.context);
  }
}
