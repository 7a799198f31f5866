// What a set contributes to every formulation: the quadratic forms that it proves nonnegative.
// A form is a symmetric matrix Φ, read as zᵀΦz with z = [v; 1].

import type { Tangent, Term } from "../certificate/proof.js";
import { LoewnerError } from "../core/errors.js";
import { transposeTimes } from "../linalg/lapack.js";
import {
  add,
  apply,
  applyTransposed,
  asColumn,
  asRow,
  column,
  fromRows,
  type Matrix,
  range,
  row,
  scale,
  scaleRows,
  selectRows,
  setBlock,
  stackRows,
  sum,
  symmetrise,
  zeros,
} from "../linalg/matrix.js";
import type { FrameBall, Region } from "./region.js";
import { completeSquare } from "../ellipsoid/framed.js";
import { scaleTerms } from "./terms.js";

/** With less room than this at v = 0, a ball is far longer than the cap that the rows leave of it. */
const THIN_ROOM = 1e-3;
/** With the balls' weight doubled more often, the rows' own terms would be lost in rounding. */
const MOST_DOUBLINGS = 40;

/** A product of bodies. At v = 0 every row has slack 1 and every ball has room. */
export interface Cone {
  /** The length of z. */
  size: number;
  /** Row j times z is the slack sⱼ. */
  rows: Matrix;
  /** Ball i times z is yᵢ, with ‖yᵢ‖ ≤ 1. */
  balls: Matrix[];
  /** Of each ball, as in `FrameBall`. */
  rooms: FrameBall["room"][];
  /** Positive weights under which the rows' normals cancel, or leave only what the balls bound. */
  balance: number[];
}

export function coneOf(bodies: readonly Region[]): Cone {
  const size = 1 + sum(bodies.map(({ rows }) => rows.cols));
  let left = 0;
  const embedded = bodies.map((body) => {
    const embed = (A: Matrix, constants: Float64Array): Matrix => {
      const result = zeros(A.rows, size);
      setBlock(result, 0, left, A);
      setBlock(result, 0, size - 1, asColumn(constants));
      return result;
    };
    const ones = new Float64Array(body.rows.rows).fill(1);
    const rows = embed(scale(body.rows, -1), ones);
    const balls = body.balls.map(({ Q, q }) => embed(Q, q));
    left += body.rows.cols;
    // A polytope is only roughly centred. As SᵀS = I, this is the projection of 1 onto Sᵀa = 0.
    const drift = apply(body.rows, applyTransposed(body.rows, ones));
    return { rows, balls, balance: Array.from(drift, (d) => (balls.length ? 1 : 1 - d)) };
  });
  return {
    size,
    rows: stackRows(
      embedded.map(({ rows }) => rows),
      size,
    ),
    balls: embedded.flatMap(({ balls }) => balls),
    rooms: bodies.flatMap(({ balls }) => balls.map(({ room }) => room)),
    balance: embedded.flatMap(({ balance }) => balance),
  };
}

export function withTangents(cone: Cone, tangents: readonly Tangent[]): Cone {
  const added = tangents.map(({ ellipsoid, alpha }) =>
    asRow(
      supportRow(
        cone.balls[ellipsoid],
        1,
        alpha.map((value) => -value),
      ),
    ),
  );
  return { ...cone, rows: stackRows([cone.rows, ...added]) };
}

/** The form that is always 1. */
export function constantForm(size: number): Matrix {
  const result = zeros(size, size);
  result.data[size * size - 1] = 1;
  return result;
}

/** The form (aᵀz)(bᵀz). */
export function productForm(a: Float64Array, b: Float64Array): Matrix {
  return symmetrise(transposeTimes(asRow(a), asRow(b)));
}

/** κ + αᵀy as a row. */
export function supportRow(ball: Matrix, kappa: number, alpha: ArrayLike<number>): Float64Array {
  const result = applyTransposed(ball, alpha);
  result[ball.cols - 1] += kappa;
  return result;
}

/** 1 − ‖y‖². `room` is its value at v = 0, where that is known better than the rows give it. */
export function ballForm(ball: Matrix, room?: number): Matrix {
  const form = add(constantForm(ball.cols), transposeTimes(ball), -1);
  if (room !== undefined) form.data[form.data.length - 1] = room;
  return form;
}

export function formOf(cone: Cone, terms: readonly Term[]): Matrix {
  const nothing = zeros(cone.size, cone.size);
  return terms.reduce((total, term) => add(total, termForm(cone, term)), nothing);
}

function termForm({ size, rows, balls, rooms }: Cone, term: Term): Matrix {
  const combine = (indices: number[], weights: number[]): Float64Array =>
    applyTransposed(selectRows(rows, indices), weights);
  const square = (x: Float64Array): Matrix => productForm(x, x);
  switch (term.type) {
    case "pairs": {
      const [first, second] = [0, 1].map((k) =>
        selectRows(
          rows,
          term.pairs.map((pair) => pair[k]),
        ),
      );
      return symmetrise(transposeTimes(scaleRows(first, term.weights), second));
    }
    case "allPairs": {
      const weighted = scaleRows(selectRows(rows, term.rows), term.weights);
      return add(square(combine(term.rows, term.weights)), transposeTimes(weighted), -1);
    }
    case "rows":
      return productForm(combine(term.rows, term.weights), row(constantForm(size), size - 1));
    case "ellipsoids":
      return term.weights.reduce(
        (total, w, i) => add(total, ballForm(balls[i], rooms[i]), w),
        zeros(size, size),
      );
    case "product":
      return productForm(
        row(rows, term.row),
        supportRow(balls[term.ellipsoid], term.kappa, term.alpha),
      );
    case "lorentz": {
      const vector = transposeTimes(fromRows(term.Lambda), selectRows(rows, term.rows));
      return add(square(combine(term.rows, term.rho)), transposeTimes(vector), -1);
    }
    case "matrices":
      throw new LoewnerError("UNSUPPORTED", "A matrix proof has a frame of its own.");
  }
}

/**
 * With τ = (1 − qᵀy)/room for each ball: all pairs, 2/room of each ball and 4 of each s·τ. At the
 * analytic centre Σ s + 2 Σ τ is constant, which makes this concave, and narrow across a thin cap.
 */
function termsWithProducts({ balls, balance }: Cone, room: number[]): Term[] {
  const products = balls.flatMap((ball, ellipsoid) =>
    balance.map((weight, j): Term => {
      const kappa = (4 * weight) / room[ellipsoid];
      const alpha = Array.from(column(ball, ball.cols - 1), (q) => -kappa * q);
      return { type: "product", ellipsoid, row: j, kappa, alpha };
    }),
  );
  return [
    { type: "allPairs", rows: range(balance.length), weights: balance },
    { type: "ellipsoids", weights: room.map((r) => 2 / r) },
    ...products,
  ];
}

/** A strictly concave form with maximum 1, which exists without any solve. */
export function startTerms(cone: Cone): Term[] {
  if (cone.size === 1) return [];
  const rows = range(cone.balance.length);
  const room = cone.balls.map((ball, i) => ballForm(ball, cone.rooms[i]).data[cone.size ** 2 - 1]);
  if (rows.length > 0 && room.some((r) => r < THIN_ROOM)) {
    const terms = termsWithProducts(cone, room);
    const square = completeSquare(formOf(cone, terms));
    if (square) return scaleTerms(terms, 1 / square.level);
  }
  // Twice the first weight that works keeps the form well away from singular.
  for (let weight = 1 + room.length, tries = 0; tries < MOST_DOUBLINGS; weight *= 2, tries++) {
    const termsAt = (factor: number): Term[] => [
      ...(rows.length > 1 ? [{ type: "allPairs" as const, rows, weights: cone.balance }] : []),
      ...(room.length
        ? [{ type: "ellipsoids" as const, weights: room.map((r) => factor / r) }]
        : []),
    ];
    if (!completeSquare(formOf(cone, termsAt(weight)))) continue;
    const terms = termsAt(2 * weight);
    return scaleTerms(terms, 1 / completeSquare(formOf(cone, terms))!.level);
  }
  throw new LoewnerError("SOLVER_FAILED", "The set's centre was not found accurately enough.");
}
