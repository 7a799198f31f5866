// Checks a part point by point.

import { setImmediate } from "node:timers/promises";
import {
  appendColumn,
  asRow,
  at,
  column,
  dot,
  fromRows,
  identity,
  lift,
  type Matrix,
  norm,
  range,
  row,
  scale,
  selectRows,
  submatrix,
  tabulate,
  toArray,
  transpose,
  zeros,
} from "../linalg/matrix.js";
import { offsetChoices, offsetCount, type Piece } from "../sets/normal-form.js";
import { type Arithmetic, pickRows, type Sized } from "./arithmetic.js";
import { demand, demandProven } from "./refusal.js";
import type { FramedBody, System, Target } from "./system.js";
import { type Basis, walkBases } from "./walk.js";

const CHUNK = 4096;

/** A piece with no body: every sum of one point from each cloud. */
export async function checkCloud<M extends Sized>(
  math: Arithmetic<M>,
  piece: Piece,
  { A, b, origin }: Target,
): Promise<void> {
  const count = offsetCount(piece);
  const toBall = math.of(transpose(appendColumn(A, b)));
  const K = origin.length;
  const widen = math.of(submatrix(identity(K + 1), 0, 0, K, K + 1));
  const shift = math.of(asRow(Float64Array.of(...origin, -1)));
  for (let first = 0; first < count; first += CHUNK) {
    const choices = range(Math.min(CHUNK, count - first)).map((k) =>
      offsetChoices(piece, first + k),
    );
    const summands = piece.map(({ atom, maps }, s) => {
      const points =
        atom.kind === "cloud"
          ? selectRows(
              atom.points,
              choices.map((choice) => choice[s]),
            )
          : zeros(0, 0);
      return maps.reduce((x, C) => math.multiply(x, math.of(transpose(C))), math.of(points));
    });
    const points = math.multiply(
      summands.reduce((total, x) => math.add(total, x, 1)),
      widen,
    );
    const lifted = math.add(
      points,
      pickRows(
        math,
        shift,
        choices.map(() => 0),
      ),
      -1,
    );
    const outside = math.firstLongRow(math.multiply(lifted, toBall), () => 1);
    demandProven(outside < 0, `Point ${first + outside} lies outside the ellipsoid.`);
    await setImmediate();
  }
}

/** A piece of polytopes: every sum of their vertices, seen through `seen`·z. */
export async function checkVertices<M extends Sized>(system: System<M>, seen: M): Promise<void> {
  const { math, size, bodies } = system;
  const toBall = math.transpose(seen);
  const sensitivity = norm(submatrix(math.approximate(seen), 0, 0, seen.rows, size - 1).data);
  // The first body is walked once, against a list of the others' vertices.
  const [first, ...others] = bodies;
  const lists = others.map((framed) => [...verticesOf(system, framed)]);
  const combinations = lists.reduce((count, list) => count * list.length, 1);
  let pending: Float64Array[] = [];
  let [error, extent] = [0, 0];
  const flush = async (): Promise<void> => {
    const limit = math.exact ? 1 - 2 * (sensitivity * error + Number.EPSILON) : 1;
    const outside = math.firstLongRow(
      math.multiply(math.of(fromRows(pending, size)), toBall),
      () => limit,
    );
    demandProven(outside < 0, "A vertex lies outside the ellipsoid.");
    [pending, error] = [[], 0];
    await setImmediate();
  };
  for (const vertex of verticesOf(system, first)) {
    for (let index = 0; index < combinations; index++) {
      const z = new Float64Array(size);
      let [rest, total] = [index, vertex.error];
      z[size - 1] = 1;
      z.set(vertex.point, first.left);
      lists.forEach((list, k) => {
        z.set(list[rest % list.length].point, others[k].left);
        total += list[rest % list.length].error;
        rest = Math.floor(rest / list.length);
      });
      error = Math.max(error, total);
      extent = Math.max(extent, norm(z));
      if (pending.push(z) === CHUNK) await flush();
    }
  }
  await flush();
}

/** Points whose hull holds the body, each within `error` of the true one when the check is exact. */
function* verticesOf<M extends Sized>(
  system: System<M>,
  { body, frame, left, firstRow }: FramedBody<M>,
): Generator<{ point: number[]; error: number }> {
  const { math, size } = system;
  const K = frame.rank;
  if (K === 0) {
    yield { point: [], error: 0 };
    return;
  }
  const all = system.slacks(range(body.inequalities.S.rows).map((j) => firstRow + j));
  const rounded = math.approximate(all);
  const along = submatrix(rounded, 0, left, all.rows, K);
  const kept = range(all.rows).filter((j) => frame.rows.includes(j) && norm(row(along, j)) > 0);
  demand(
    kept.every((j) => at(rounded, j, size - 1) > 0),
    "A frame's origin is not inside its polytope.",
  );
  const slacks = pickRows(
    math,
    all,
    kept,
    kept.map((j) => 1 / at(rounded, j, size - 1)),
  );
  const own = math.multiply(
    slacks,
    math.of(transpose(selectRows(identity(size), [...range(K).map((k) => left + k), size - 1]))),
  );
  const table = math.approximate(own);
  const S = scale(submatrix(table, 0, 0, table.rows, K), -1);
  let extent = 0;
  for (const basis of walkBases(S, column(table, K))) {
    extent = Math.max(extent, norm(basis.point));
    yield {
      point: toArray(basis.point),
      error: math.exact ? confirmBasis(math, own, S, basis) : 0,
    };
  }
}

/**
 * Proves from exact residuals that the basic rows are independent and that every edge really
 * approaches the row that ends it. Returns a bound on the error of the basic point.
 */
function confirmBasis<M extends Sized>(
  math: Arithmetic<M>,
  slacks: M,
  S: Matrix,
  basis: Basis,
): number {
  const { rows, edges, entering, point } = basis;
  const K = rows.length;
  const columns = math.of(lift(transpose(edges), point));
  const wanted = math.of(tabulate(K, K + 1, (i, j) => +(i === j)));
  const residuals = math.approximate(
    math.add(math.multiply(pickRows(math, slacks, rows), columns), wanted, -1),
  );
  demand(
    norm(submatrix(residuals, 0, 0, K, K).data) < 0.25,
    "A vertex is too ill-conditioned to confirm.",
  );
  // Twice the computed inverse's norm bounds the true one's, with room for rounding these sums.
  const errorOf = (k: number): number => 2 * norm(edges.data) * norm(column(residuals, k));
  entering.forEach((j, i) => {
    const doubt =
      norm(row(S, j)) * (errorOf(i) + 2 * (K + 2) * Number.EPSILON * norm(row(edges, i)));
    demand(
      dot(row(S, j), row(edges, i)) > doubt,
      "An edge is too nearly parallel to a facet to confirm.",
    );
  });
  return errorOf(K);
}
