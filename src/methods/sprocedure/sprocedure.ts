// The S-procedure: 1 − ‖Ax + b‖² ⪰ Σ μⱼsⱼ + Σ λᵢ(1 − ‖yᵢ‖²), with no products. It needs an ellipsoid
// among the constraints, so a bare polytope gets a redundant one.

import type { Proof, Term } from "../../certificate/proof.js";
import { type FrameEllipsoid, triangular } from "../../ellipsoid/framed.js";
import { scaleTerms } from "../../forms/terms.js";
import type { Context } from "../../core/context.js";
import { invalidInput, LoewnerError } from "../../core/errors.js";
import { solveLower } from "../../linalg/lapack.js";
import { apply, identity, scale, stackRows } from "../../linalg/matrix.js";
import { RowSpace } from "../../linalg/row-space.js";
import type { FrameBall } from "../../forms/region.js";
import type { Problem } from "../../prepare/problem.js";
import { ballInFrame } from "../../prepare/frame.js";
import { type PreparedBody } from "../../prepare/body.js";
import type { Body } from "../../sets/normal-form.js";
import { requireSdpAllowed } from "../copositive/copositive.js";
import { VERTEX_MARGIN } from "../exact/corners.js";
import { encloseBySdp } from "../copositive/generation.js";
import { inscribedWithCover } from "../smvie/inscribed.js";
import type { Method, Settings } from "../method.js";
import { type ProvenBall, proveBall } from "./prove-ball.js";

export const sprocedure: Method = async (problem, settings, context) => {
  requireSdpAllowed(settings, 'the method "sprocedure"');
  const { extended, redundant } = await withRedundant(problem, settings, context);
  const enclosure = await encloseBySdp(extended, settings, context, "linear");
  if (!redundant) return enclosure;
  if (!redundant.terms)
    return { ...enclosure, proofs: [{ type: "vertices" }], margin: VERTEX_MARGIN };
  return { ...enclosure, proofs: [substitute(enclosure.proofs[0], redundant.terms)] };
};

export async function withRedundant(
  problem: Problem,
  settings: Settings,
  context: Context,
): Promise<{ extended: Problem; redundant?: ProvenBall }> {
  const [body] = problem.bodies;
  if (settings.redundant && !problem.direct) {
    throw invalidInput("redundant needs a polytope or an intersection, not an image of one.");
  }
  let redundant: ProvenBall | undefined;
  if (settings.redundant) {
    redundant = await proveBall(body, givenBall(settings.redundant, body), settings, context);
  } else if (body.balls.length === 0) {
    const { outer } = await inscribedWithCover(
      body,
      { ...settings, tolerance: settings.tolerance / 10 },
      context,
    );
    redundant = { ball: ballOf(outer), terms: outer.terms };
  }
  const balls = redundant ? [...body.balls, redundant.ball] : body.balls;
  const normals = stackRows(balls.map(({ Q }) => Q));
  if (new RowSpace(normals).rank < normals.cols) {
    throw new LoewnerError(
      "UNSUPPORTED",
      "The S-procedure needs ellipsoids that bound the set by themselves, and these are cylinders. " +
        'Give one as `redundant`, or use the methods "copositive", "best" or "smvie".',
    );
  }
  const bodies = [{ ...body, balls }];
  return {
    extended: { ...problem, bodies, pieces: [{ ...problem.pieces[0], bodies }] },
    redundant,
  };
}

function givenBall(given: Body, body: PreparedBody): FrameBall {
  if (
    given.balls.length !== 1 ||
    given.inequalities.S.rows > 0 ||
    given.dimension !== body.source.dimension
  ) {
    throw invalidInput(`redundant must be one ellipsoid in ${body.source.dimension} dimensions.`);
  }
  return ballInFrame(given.balls[0], body);
}

function ballOf(ellipsoid: FrameEllipsoid): FrameBall {
  const { center, factor } = triangular(ellipsoid);
  const Q = solveLower(factor, identity(factor.rows));
  return { Q, q: apply(scale(Q, -1), center) };
}

/** Replaces the last ball's form by the terms that prove it, so that only the caller's rows remain. */
function substitute(proof: Proof, proving: Term[]): Proof {
  if (proof.type !== "forms") return proof;
  let weight = 0;
  const own = proof.terms.flatMap((term): Term[] => {
    if (term.type !== "ellipsoids") return [term];
    weight += term.weights[term.weights.length - 1];
    return term.weights.length > 1 ? [{ ...term, weights: term.weights.slice(0, -1) }] : [];
  });
  return { ...proof, terms: [...own, ...scaleTerms(proving, weight)] };
}
