// The largest ellipsoid {B u + d} inside one body:
//
//     maximise det B   subject to   ‖B Sⱼ‖ + Sⱼd ≤ 1   and, for each ball, some λ with
//     [[1 − 2gᵀd − λ, −gᵀB, (R d)ᵀ], [−B g, λI, (R B)ᵀ], [R d, R B, I]] ⪰ 0,
//
// where the ball is written as 1 − 2gᵀv − ‖R v‖² ≥ 0.
//
// Its dual gives the outer ellipsoid ‖Σ Λⱼsⱼ‖ ≤ Σ ρⱼsⱼ of Theorem 3, which is the inner one
// scaled by K. Each bounds the other's optimum, for any multipliers with ‖Λⱼ‖ ≤ ρⱼ. A Lorentz boost
// keeps those conditions and the ellipsoid, and makes Σ ρⱼsⱼ a constant τ. Put T = Σ ΛⱼSⱼᵀ, so that
// the outer radius is τ/|det T|^(1/K). For an inscribed {B u + d}, turned so that T B ⪰ 0,
//
//     τ = Σ ρⱼsⱼ(d) ≥ Σ ‖Λⱼ‖‖BᵀSⱼ‖ ≥ tr T B ≥ K·|det T|^(1/K)·|det B|^(1/K).

import type { Tangent, Term } from "../../certificate/proof.js";
import { coneOf, formOf, startTerms, withTangents } from "../../forms/cone.js";
import {
  completeSquare,
  ellipsoidOf,
  type FrameEllipsoid,
  radiusOf,
} from "../../ellipsoid/framed.js";
import { scaleTerms } from "../../forms/terms.js";
import { type Context, unlessTimeout } from "../../core/context.js";
import { farthestOnBall } from "../../linalg/ball.js";
import { clippedRoot, multiply } from "../../linalg/lapack.js";
import {
  addVectors,
  apply,
  asColumn,
  asRow,
  dot,
  identity,
  largest,
  type Matrix,
  norm,
  range,
  row,
  rowNorms,
  scale,
  selectRows,
  toArray,
  toRows,
  transpose,
} from "../../linalg/matrix.js";
import {
  blocks,
  type Constraint,
  constant,
  type Expression,
  Model,
  schur,
  solveModel,
} from "../../model/index.js";
import type { FrameBall, Region } from "../../forms/region.js";
import { inscribePolytope } from "../../solvers/kernels/inscribe.js";
import { requireSdpAllowed } from "../copositive/copositive.js";
import { sdpSettings, type Settings, type SolverUsed, wantsSdp } from "../method.js";

/** An outer ellipsoid, with terms that sum to 1 − ‖factor⁻¹(v − center)‖². */
export interface ProvenOuter extends FrameEllipsoid {
  terms: Term[];
  tangents?: Tangent[];
  /** It is at least this many times as large as any ellipsoid inside the body. */
  leastRatio: number;
}

interface InscribedWithCover {
  inner: FrameEllipsoid;
  outer: ProvenOuter;
  /** Of both: no inner ellipsoid is larger by more, and no outer one of this kind smaller. */
  gap: number;
  solver: SolverUsed;
}

/** A row's multipliers. */
interface Contact {
  rho: number;
  Lambda: number[];
}

export async function inscribedWithCover(
  body: Region,
  settings: Settings,
  context: Context,
): Promise<InscribedWithCover> {
  const native = body.balls.length === 0 && !wantsSdp(settings);
  if (!native) requireSdpAllowed(settings, "an inscribed ellipsoid within other ellipsoids");
  const found = await (native ? byKernel : bySdp)(body, settings, context);
  const inner = fitInside(body, found.inner);
  const gap = radiusOf(found.outer) / (found.outer.leastRatio * radiusOf(inner)) - 1;
  return { ...found, inner, gap };
}

type Found = Omit<InscribedWithCover, "gap">;

async function byKernel(body: Region, { tolerance }: Settings, context: Context): Promise<Found> {
  const inner = await inscribePolytope({ S: body.rows, tolerance }, context);
  const rows = range(body.rows.rows).filter((j) => inner.rho[j] > 0);
  const Lambda = toRows(selectRows(inner.Lambda, rows));
  const contacts = rows.map((j, k) => ({ rho: inner.rho[j], Lambda: Lambda[k] }));
  return { inner, outer: lorentzEllipsoid(body, rows, contacts), solver: "newton" };
}

/**
 * 1 − ‖Q v + q‖² over its value `room` at the origin is 1 − 2·slope·v − ‖root·v‖². That stays well
 * scaled in a thin cap or lens, where the room is tiny.
 */
function perRoom({ Q, q }: FrameBall): { room: number; slope: Matrix; root: Matrix } {
  const room = 1 - dot(q, q);
  return {
    room,
    slope: scale(multiply(asRow(q), Q), 1 / room),
    root: scale(Q, 1 / Math.sqrt(room)),
  };
}

export function inscribedModel({ rows, balls }: Region): {
  model: Model;
  B: Expression;
  d: Expression;
  facets: Constraint[];
  rims: Constraint[];
} {
  const K = rows.cols;
  const model = new Model();
  const [B, d] = [model.symmetric(K), model.vector(K)];
  model.maximize(model.detRoot(B));
  const facets = range(rows.rows).map((j) =>
    model.secondOrder(
      constant(1).sub(d.leftMultiply(asRow(row(rows, j)))),
      B.rightMultiply(asColumn(row(rows, j))),
    ),
  );
  const rims = balls.map((ball) => {
    const { slope, root } = perRoom(ball);
    const lambda = model.scalar();
    const tilt = B.leftMultiply(scale(slope, -1));
    const room = blocks([
      [
        constant(1)
          .sub(d.leftMultiply(scale(slope, 2)))
          .sub(lambda),
        tilt,
      ],
      [tilt.transpose(), lambda.times(identity(K))],
    ]);
    const image = blocks([[d.leftMultiply(root), B.leftMultiply(root)]]);
    return model.semidefinite(schur(room, image.transpose(), identity(root.rows)));
  });
  return { model, B, d, facets, rims };
}

async function bySdp(body: Region, settings: Settings, context: Context): Promise<Found> {
  const K = body.rows.cols;
  const sdp = sdpSettings(settings);
  const { model, B, d, facets, rims } = inscribedModel(body);
  const solution = await solveModel(model, sdp, context).catch(unlessTimeout);
  const dikin = { center: new Float64Array(K), factor: identity(K) };
  if (!solution) return { inner: dikin, outer: lorentzEllipsoid(body, [], []), solver: sdp.solver };
  const contacts = facets.map((facet): Contact => {
    const [rho, ...Lambda] = solution.dual(facet).data;
    return { rho, Lambda };
  });
  const tangents: Tangent[] = [];
  rims.forEach((rim, ellipsoid) => {
    const ball = body.balls[ellipsoid];
    const rootOfRoom = Math.sqrt(perRoom(ball).room);
    for (const scaled of splitOnSphere(solution.dual(rim), K)) {
      // Undoes `perRoom`: the point of contact has y = q + √room·R v.
      const w = scaled.slice(0, K + 1).map((value) => value / rootOfRoom);
      const [u, a] = [w.slice(1), addVectors(scaled.slice(K + 1), ball.q, -w[0])];
      const length = norm(a) * Math.sign(w[0]);
      if (length === 0) continue;
      tangents.push({ ellipsoid, alpha: toArray(a.map((value) => -value / length)) });
      contacts.push({
        rho: 2 * w[0] * length,
        Lambda: toArray(u.map((value) => -2 * length * value)),
      });
    }
  });
  const inner = { center: solution.value(d).data, factor: solution.value(B) };
  const usable = radiusOf(inner) > 0 && fitInside(body, inner).factor.data[0] > 0;
  const outer = lorentzEllipsoid(body, range(contacts.length), contacts, tangents);
  return { inner: usable ? inner : dikin, outer, solver: sdp.solver };
}

/**
 * Writes a ball's dual as Σ wwᵀ with w = √c·[1, u, −R v] and ‖u‖ = 1, each a point where the ellipsoid
 * touches the ball. Rotating two factors of opposite excess makes one of them exact (Sturm and Zhang).
 */
function splitOnSphere(dual: Matrix, K: number): Float64Array[] {
  const root = clippedRoot(dual);
  const excess = (a: Float64Array, b: Float64Array): number =>
    a[0] * b[0] - dot(a.subarray(1, K + 1), b.subarray(1, K + 1));
  const open = range(root.rows).map((k) => row(root, k));
  const done: Float64Array[] = [];
  for (;;) {
    open.sort((a, b) => excess(a, a) - excess(b, b));
    const [low, high] = [open[0], open[open.length - 1]];
    const [a, b, c] = [excess(low, low), excess(low, high), excess(high, high)];
    if (!(a < 0 && c > 0)) return [...done, ...open];
    const spread = Math.sqrt(b * b - a * c);
    const angle = Math.atan(b > 0 ? -a / (b + spread) : (spread - b) / c);
    const rotate = (x: Float64Array, y: Float64Array, sine: number): Float64Array =>
      addVectors(
        x.map((value) => Math.cos(angle) * value),
        y,
        sine,
      );
    done.push(rotate(low, high, Math.sin(angle)));
    open[0] = rotate(open.pop()!, low, -Math.sin(angle));
  }
}

/** {‖Σ Λⱼsⱼ‖ ≤ Σ ρⱼsⱼ}, or the start ellipsoid when multipliers from an early stop give none. */
export function lorentzEllipsoid(
  body: Region,
  rows: number[],
  contacts: Contact[],
  tangents: Tangent[] = [],
): ProvenOuter {
  const cone = coneOf([body]);
  const Lambda = contacts.map((contact) => contact.Lambda);
  const rho = contacts.map((contact) => Math.max(contact.rho, norm(contact.Lambda)));
  let terms: Term[] = [{ type: "lorentz", rows, rho, Lambda }];
  let square = rows.length
    ? completeSquare(formOf(withTangents(cone, tangents), terms))
    : undefined;
  // The start may use a ball's own form, and then be as small as the inner ellipsoid.
  const leastRatio = square ? body.rows.cols : 1;
  if (!square) {
    terms = startTerms(cone);
    square = completeSquare(formOf(cone, terms))!;
  }
  const proof = {
    terms: scaleTerms(terms, 1 / square.level),
    ...(tangents.length > 0 && { tangents }),
  };
  return { ...ellipsoidOf(square), ...proof, leastRatio };
}

/** Scales an ellipsoid about its centre until it lies inside. */
function fitInside({ rows, balls }: Region, { center, factor }: FrameEllipsoid): FrameEllipsoid {
  const slacks = apply(rows, center).map((value) => 1 - value);
  const toFacets = rowNorms(multiply(rows, factor)).map((reach, j) => reach / slacks[j]);
  // The farthest distance is convex in the scale, so this chord never overshoots when shrinking.
  const toBalls = balls.map(({ Q, q }) => {
    const middle = addVectors(apply(Q, center), q);
    const reach = farthestOnBall(toRows(transpose(multiply(Q, factor))), toArray(middle));
    return Math.max(1, (reach - norm(middle)) / (1 - norm(middle)));
  });
  const centred =
    slacks.every((slack) => slack > 0) &&
    balls.every(({ Q, q }) => norm(addVectors(apply(Q, center), q)) < 1);
  return { center, factor: scale(factor, centred ? 1 / largest(toFacets, largest(toBalls)) : 0) };
}
