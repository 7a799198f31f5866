// An ellipsoid that a caller says is redundant is only believed with a proof.

import type { Term } from "../../certificate/proof.js";
import { coneOf, constantForm, startTerms } from "../../forms/cone.js";
import { Family } from "../../forms/family.js";
import { type Bound, boundPart } from "../../forms/rebuild.js";
import { scaleTerms } from "../../forms/terms.js";
import { type Context, secondsLeft, timeoutError } from "../../core/context.js";
import { invalidInput } from "../../core/errors.js";
import { transposeTimes, timesTranspose } from "../../linalg/lapack.js";
import {
  appendColumn,
  identity,
  largest,
  rowNorms,
  scale,
  shiftRows,
} from "../../linalg/matrix.js";
import { Model, solveModel } from "../../model/index.js";
import type { FrameBall, Region } from "../../forms/region.js";
import { listVertices } from "../../solvers/kernels/vertices.js";
import { sdpSettings, type Settings } from "../method.js";

/** A ball around a body. Its form exceeds the sum of the terms; without any, the vertices show it. */
export interface ProvenBall {
  ball: FrameBall;
  terms?: Term[];
}

/** An ellipsoid that touches the set is known only to the digits that it was given with. */
const FORGIVEN = 1e-5;
const MOST_VERTICES = 200_000;

export async function proveBall(
  body: Region,
  { Q, q }: FrameBall,
  settings: Settings,
  context: Context,
  { ball: name, body: owner } = { ball: "redundant", body: "the set" },
): Promise<ProvenBall> {
  const grown = (level: number): FrameBall => {
    const shrink = Math.max(1, level) ** -0.5;
    return { Q: scale(Q, shrink), q: q.map((value) => shrink * value) };
  };
  const { level, terms } = await boundByForms(body, { Q, q }, settings, context);
  if (level <= 1 + FORGIVEN)
    return { ball: grown(level), terms: scaleTerms(terms, 1 / Math.max(1, level)) };
  const listed =
    body.balls.length === 0 &&
    (await listVertices({ S: body.rows, limit: MOST_VERTICES }, context));
  if (!listed || !listed.complete) {
    if (secondsLeft(context) <= 0) throw timeoutError(context);
    throw invalidInput(
      `${name} cannot be proven to contain ${owner}. Enlarge it, or leave it out.`,
    );
  }
  const reach = largest(rowNorms(shiftRows(timesTranspose(listed.vertices, Q), q)));
  if (reach <= 1 + FORGIVEN) return { ball: grown(reach ** 2) };
  throw invalidInput(
    `${name} does not contain ${owner}: a vertex has ‖Ax + b‖ = ${reach.toPrecision(6)}.`,
  );
}

/** Minimises the level subject to level − ‖Q v + q‖² ⪰ Φ, until it is down to 1. */
async function boundByForms(
  body: Region,
  { Q, q }: FrameBall,
  settings: Settings,
  context: Context,
): Promise<Bound> {
  const cone = coneOf([body]);
  const start = startTerms(cone);
  const family = new Family(cone, "products", start);
  const M = appendColumn(Q, q);
  for (;;) {
    const model = new Model();
    const level = model.scalar();
    const combination = family.addTo(model, identity(cone.size));
    const room = model.semidefinite(
      level.times(constantForm(cone.size)).sub(transposeTimes(M)).sub(combination.form),
    );
    model.minimize(level);
    const solution = await solveModel(model, sdpSettings(settings), context);
    const bound = boundPart(cone, start, combination.terms(solution), M);
    if (bound.level <= 1 || secondsLeft(context) <= 0) return bound;
    if (family.price(solution.dual(room), settings.tolerance / 10).added === 0) return bound;
  }
}
