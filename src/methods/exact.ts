// The true smallest ellipsoid of a set with finitely many vertices: Gotoh and Konno's constraint
// generation, separating over every vertex.

import { type Context, secondsLeft } from "../core/context.js";
import { LoewnerError } from "../core/errors.js";
import { LIMITS } from "../core/limits.js";
import { timesTranspose } from "../linalg/lapack.js";
import { type Matrix, row, submatrix, sum, zeros } from "../linalg/matrix.js";
import { pairwiseSums, type Problem } from "../prepare/problem.js";
import type { RoundBody } from "../prepare/round-body.js";
import { encloseVertices, likelyVertices, listVertices } from "../solvers/kernels/vertices.js";
import { copositive } from "./copositive/copositive.js";
import { radiusOf } from "../ellipsoid/framed.js";
import { hasBalls, isCloud, isPolytope } from "../prepare/kinds.js";
import { fromBody, vertexProofs } from "./geometry.js";
import { findSupport, supportInBody } from "../bounds/lower-bound.js";
import {
  type Enclosure,
  type Method,
  type Settings,
  type WeightedPoints,
  wantsSdp,
} from "./method.js";

/** A vertex is as accurate as its rows are independent, and the verifier finds it anew. */
export const VERTEX_MARGIN = 2e-8;
/** For all the vertices of a composed set, which are held in memory. */
const MOST_LISTED = 4_000_000;
/** With no time limit, a polytope whose vertices would take days gets this long to prove otherwise. */
const HOPELESS_VERTICES = 1e12;
const HOPELESS_SECONDS = 30;
/** After the time limit, an answer that contains the set is still owed. */
const FALLBACK_SECONDS = 1;

export const exact: Method = async (problem, settings, context) => {
  // A lone ellipsoid and a cloud are solved exactly as they are.
  if (hasBalls(problem) || isCloud(problem)) return copositive(problem, settings, context);
  // The copositive ellipsoid of a cube or a simplex meets its lower bound, and needs no vertices.
  const first =
    isPolytope(problem) && !wantsSdp(settings)
      ? await boundedCopositive(problem, settings, context)
      : undefined;
  if (first && first.gap <= settings.tolerance) return first;
  const hopeless = first && likelyVertices(problem.bodies[0].rows) > HOPELESS_VERTICES;
  if (hopeless && context.deadline === Infinity) {
    context = { ...context, deadline: Date.now() + 1000 * HOPELESS_SECONDS };
  }
  const found =
    secondsLeft(context) > 0 ? await tryExact(problem, settings, context, MOST_LISTED) : {};
  if (found.enclosure) return found.enclosure;
  const hasTime = secondsLeft(context) > 0;
  if (hasTime && !first) {
    throw new LoewnerError(
      "TOO_LARGE",
      `The set has too many vertices to list (over ${MOST_LISTED}). Use the method "best"` +
        (isPolytope(problem) ? ', or the solver "auto".' : "."),
    );
  }
  const fallback =
    first ??
    (await boundedCopositive(problem, settings, {
      ...context,
      deadline: Date.now() + 1000 * FALLBACK_SECONDS,
    }));
  const support =
    (found.support?.lowerRadius ?? 0) > fallback.support.lowerRadius
      ? found.support!
      : fallback.support;
  const warnings = [
    `The ${hasTime ? "memory" : "time"} ran out before every vertex was seen, so this is the copositive ellipsoid.`,
  ];
  return { ...fallback, support, gap: radiusOf(fallback) / support.lowerRadius - 1, warnings };
};

/** The copositive answer, with its gap to a lower bound. It is solved finely, so that the gap can close. */
export async function boundedCopositive(
  problem: Problem,
  settings: Settings,
  context: Context,
): Promise<Enclosure & { support: WeightedPoints }> {
  const enclosure = await copositive(
    problem,
    { ...settings, tolerance: settings.tolerance / 10 },
    context,
  );
  const support = enclosure.support ?? (await findSupport(problem, enclosure, context));
  return { ...enclosure, support, gap: radiusOf(enclosure) / support.lowerRadius - 1 };
}

/** The exact answer, or else whatever lower bound was reached. */
export async function tryExact(
  problem: Problem,
  settings: Settings,
  context: Context,
  mostListed: number,
): Promise<{ enclosure?: Enclosure; support?: WeightedPoints }> {
  const tolerance = Math.max(settings.tolerance - 3 * VERTEX_MARGIN, settings.tolerance / 2);
  if (!isPolytope(problem) || wantsSdp(settings)) {
    return { enclosure: await byListing(problem, { ...settings, tolerance }, context, mostListed) };
  }
  const found = await encloseVertices({ S: problem.bodies[0].rows, tolerance }, context);
  const support = supportInBody(problem, found);
  if (!found.complete) return { support };
  const gap = radiusOf(found) / found.lowerRadius - 1;
  const proofs = vertexProofs(problem);
  return {
    enclosure: {
      ...fromBody(problem, found),
      proofs,
      gap,
      support,
      solver: "newton",
      margin: VERTEX_MARGIN,
    },
  };
}

/** Replaces each piece by the sums of its bodies' vertices, and encloses that cloud. */
async function byListing(
  problem: Problem,
  settings: Settings,
  context: Context,
  mostListed: number,
): Promise<Enclosure | undefined> {
  const limit = Math.min(mostListed, Math.floor(LIMITS.entries / 4 / problem.rank));
  const vertices = new Map<RoundBody, Matrix>();
  for (const body of problem.bodies) {
    const listed =
      body.rows.cols > 0 ? await listVertices({ S: body.rows, limit }, context) : undefined;
    if (listed && !listed.complete) return undefined;
    vertices.set(body, listed?.vertices ?? zeros(1, 0));
  }
  const lists = problem.pieces.map(({ bodies }) => bodies.map((body) => vertices.get(body)!));
  const counts = lists.map((list) => list.reduce((count, { rows }) => count * rows, 1));
  if (sum(counts.map((count, p) => count * problem.pieces[p].offsets.rows)) > limit)
    return undefined;

  const pieces = problem.pieces.map(({ linear, offsets }, p) => {
    let left = 0;
    const images = lists[p].map((list) =>
      timesTranspose(
        list,
        submatrix(linear, 0, (left += list.cols) - list.cols, linear.rows, list.cols),
      ),
    );
    return {
      bodies: [],
      linear: zeros(problem.rank, 0),
      offsets: images.reduce(pairwiseSums, offsets),
    };
  });
  const found = await copositive(
    { ...problem, bodies: [], pieces, direct: false },
    settings,
    context,
  );
  const members = found.support?.members.map(({ piece, offset }) => {
    const parts = lists[piece].toReversed().map((list) => {
      const vertex = row(list, offset % list.rows);
      offset = Math.floor(offset / list.rows);
      return Array.from(vertex);
    });
    return { piece, offset, v: Float64Array.from(parts.reverse().flat()) };
  });
  const support = members && { ...found.support!, members };
  return { ...found, proofs: vertexProofs(problem), support, margin: VERTEX_MARGIN };
}
