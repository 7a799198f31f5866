// Reads a proof's terms, checks that each is nonnegative on the part, and adds them up.
// A form is any matrix F with the value zᵀFz: it need not be symmetric.

import { readMatrix } from "../core/input/matrices.js";
import { readList, readNumber, readVector } from "../core/input/values.js";
import { type Fields, readChoice, readObject } from "../core/input/fields.js";
import { asRow, type Matrix, range, row, zeros } from "../linalg/matrix.js";
import { weightedRows, type Sized, times } from "./arithmetic.js";
import { EXACT } from "./dyadic.js";
import { rowNormBounds } from "./interval.js";
import { matrixTermForm } from "./matrices.js";
import { demand } from "./refusal.js";
import type { System } from "./system.js";

const TYPES = [
  "pairs",
  "allPairs",
  "rows",
  "ellipsoids",
  "product",
  "lorentz",
  "matrices",
] as const;

/** A part's constraints: the piece's own rows, and then those that its proof has added. */
export class Constraints<M extends Sized> {
  constructor(
    readonly system: System<M>,
    private readonly added: M[] = [],
  ) {}

  with(rows: M[]): Constraints<M> {
    return new Constraints(this.system, [...this.added, ...rows]);
  }

  /** The slacks of these rows, once each, and where each of them stands among those. */
  table(rows: ArrayLike<number>, place: string): { slacks: M; at: number[] } {
    const { math, rowCount } = this.system;
    const listed = [...new Set(Array.from(rows))].sort((a, b) => a - b);
    const exists = (j: number): boolean =>
      Number.isInteger(j) && j >= 0 && j < rowCount + this.added.length;
    demand(listed.every(exists), `${place} names a row that the set does not have.`);
    const added = listed.filter((j) => j >= rowCount).map((j) => this.added[j - rowCount]);
    const position = new Map(listed.map((j, k) => [j, k]));
    const own = this.system.slacks(listed);
    return {
      slacks: added.length > 0 ? math.stack([own, ...added]) : own,
      at: Array.from(rows, (j) => position.get(j)!),
    };
  }

  slacks(rows: ArrayLike<number>, place: string): M {
    const { slacks, at } = this.table(rows, place);
    const inOrder = at.every((place, k) => place === k);
    return inOrder ? slacks : this.system.math.select(slacks, at);
  }

  /** κ + sign·αᵀy for the ellipsoid and α in `fields`, which is nonnegative as ‖α‖ ≤ κ. */
  supportRow(fields: Fields, kappa: number, sign: number, place: string): M {
    const { math, balls, one } = this.system;
    const ball = balls[readNumber(fields.ellipsoid, `${place}.ellipsoid`)];
    demand(ball, `${place} names an ellipsoid that the set does not have.`);
    const alpha = asRow(readVector(fields.alpha, `${place}.alpha`, ball.rows));
    demand(areInCones(alpha, [kappa]), `${place}.alpha is outside its cone.`);
    return math.add(times(math, one, kappa), math.multiply(math.of(alpha), ball), sign);
  }
}

/** No row is longer than its bound. Those that rounding cannot decide are compared exactly. */
function areInCones(A: Matrix, bounds: ArrayLike<number>): boolean {
  return rowNormBounds(A).every(
    (norm, j) =>
      norm <= bounds[j] || EXACT.firstLongRow(EXACT.of(asRow(row(A, j))), () => bounds[j]) < 0,
  );
}

function readWeights(value: unknown, place: string, length: number): Float64Array {
  const weights = readVector(value, place, length);
  demand(
    weights.every((weight) => weight >= 0),
    `${place} has a negative entry.`,
  );
  return weights;
}

export function sumOfTerms<M extends Sized>(
  constraints: Constraints<M>,
  terms: unknown,
  place: string,
): M {
  const { math, size } = constraints.system;
  return Array.from(readList(terms, place, "terms")).reduce<M>(
    (total, term, k) =>
      math.add(
        total,
        termForm(constraints, readObject(term, `${place}[${k}]`), `${place}[${k}]`),
        1,
      ),
    math.of(zeros(size, size)),
  );
}

function termForm<M extends Sized>(constraints: Constraints<M>, term: Fields, place: string): M {
  const { math, one } = constraints.system;
  const type = readChoice(term.type, `${place}.type`, TYPES);
  const weightsFor = (count: number): Float64Array =>
    readWeights(term.weights, `${place}.weights`, count);
  const square = (x: M): M => math.inner(x, x);

  if (type === "pairs") {
    const pairs = readMatrix(term.pairs, `${place}.pairs`, { cols: 2 });
    const { slacks, at } = constraints.table(pairs.data, place);
    const [targets, sources] = [0, 1].map((end) =>
      Int32Array.from(range(pairs.rows), (p) => at[2 * p + end]),
    );
    const partners = math.mix(slacks, {
      rows: slacks.rows,
      targets,
      sources,
      weights: weightsFor(pairs.rows),
    });
    return math.inner(slacks, partners);
  }
  if (type === "ellipsoids") {
    const { balls } = constraints.system;
    const weights = weightsFor(balls.length);
    const both = math.stack([one, ...balls]);
    // Σ wᵢ(1 − ‖yᵢ‖²), where the first row of `both` gains every weight and each other row loses one.
    const own = balls.flatMap(({ rows }, i) => new Array<number>(rows).fill(-weights[i]));
    const places = Int32Array.from([...range(balls.length).fill(0), ...range(both.rows).slice(1)]);
    const mixture = {
      targets: places,
      sources: places,
      weights: Float64Array.from([...weights, ...own]),
    };
    return math.inner(both, math.mix(both, { rows: both.rows, ...mixture }));
  }
  if (type === "product") {
    const support = constraints.supportRow(
      term,
      readNumber(term.kappa, `${place}.kappa`),
      1,
      place,
    );
    return math.inner(constraints.slacks([readNumber(term.row, `${place}.row`)], place), support);
  }

  const slacks = constraints.slacks(readVector(term.rows, `${place}.rows`), place);
  const combine = (weights: Matrix): M => math.multiply(math.of(weights), slacks);
  if (type === "matrices") return matrixTermForm(constraints.system, slacks, term, place);
  if (type === "lorentz") {
    const rho = readWeights(term.rho, `${place}.rho`, slacks.rows);
    const Lambda = readMatrix(term.Lambda, `${place}.Lambda`, { rows: slacks.rows });
    demand(areInCones(Lambda, rho), `${place}.Lambda is outside its cone.`);
    return math.add(square(combine(asRow(rho))), square(math.inner(math.of(Lambda), slacks)), -1);
  }
  const weights = weightsFor(slacks.rows);
  if (type === "rows") return math.inner(combine(asRow(weights)), one);
  const weighted = weightedRows(math, slacks, range(slacks.rows), weights);
  return math.add(square(combine(asRow(weights))), square(weighted), -1);
}
