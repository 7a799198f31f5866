// Section 5.2: orders that minimise the worst conditional value at risk of holding and stockout costs.
// ξ = [demands; stockout costs], x = [orders; κ] and y = [excesses; shortfalls; τ].

import { invalidInput } from "../core/errors.js";
import { readMatrix } from "../core/input/matrices.js";
import { isList, readNumber, readVector } from "../core/input/values.js";
import { type Fields, readInteger, readObject } from "../core/input/fields.js";
import { requireMemory } from "../core/limits.js";
import {
  at,
  identity,
  type Matrix,
  range,
  tabulate,
  toArray,
  toRows,
  zeros,
} from "../linalg/matrix.js";
import { shapeRoot } from "../linalg/shape.js";
import { createRandom } from "../core/random.js";
import type { MatrixInput, VectorInput } from "../sets/types.js";
import { randomCorrelation } from "./correlation.js";
import { PRINTED } from "./moments.js";
import { readSeed } from "./options.js";
import type { DroConstraint, DroProblem } from "./types.js";

/** One number for all products, or one for each. */
export type PerProduct = number | VectorInput;

export interface UncertainQuantity {
  mean: PerProduct;
  /** The largest standard deviation. */
  deviation: PerProduct;
  lower: PerProduct;
  upper: PerProduct;
}

export interface InventoryInput {
  /** Its `mean` is an array, which sets the number of products. */
  demand: UncertainQuantity & { mean: VectorInput };
  /** For each unit short. Known, or uncertain too. */
  stockoutCost: PerProduct | UncertainQuantity;
  /** For each unit left over. Default 1. */
  holdingCost?: PerProduct;
  /** The most that the orders may cost. Default: no limit. */
  budget?: number;
  /** What a unit takes of the budget. Default 1. */
  price?: PerProduct;
  /** The share of worst outcomes whose mean cost is minimised. Default 0.05. */
  risk?: number;
  /** Of the demands, or of the demands and then the stockout costs. Default: none. */
  correlation?: MatrixInput;
  constructors?: MatrixInput;
}

const INPUT_FIELDS = [
  ...["demand", "stockoutCost", "holdingCost", "budget", "price", "risk"],
  ...["correlation", "constructors"],
];
const QUANTITY_FIELDS = ["mean", "deviation", "lower", "upper"] as const;
type Quantity = Record<(typeof QUANTITY_FIELDS)[number], number[]>;

export function inventoryProblem(input: InventoryInput): DroProblem {
  const fields = readObject(input, "The inventory", INPUT_FIELDS);
  const N = readVector(readObject(fields.demand, "demand").mean, "demand.mean").length;
  if (N === 0) throw invalidInput("demand.mean needs at least one product.");
  requireRoom(N);
  const demand = readQuantity(fields.demand, "demand", N);
  const stockout = readStockout(fields.stockoutCost, N);
  const [mean, deviation, lower, upper] = QUANTITY_FIELDS.map((name) => [
    ...demand[name],
    ...stockout[name],
  ]);
  const risk = readNumber(fields.risk ?? 0.05, "risk");
  if (risk <= 0 || risk > 1)
    throw invalidInput(`risk must be above 0 and at most 1, but is ${risk}.`);
  const correlation = readCorrelation(fields.correlation, N);
  const secondMoment = tabulate(
    2 * N,
    2 * N,
    (i, j) => deviation[i] * deviation[j] * at(correlation, i, j) + mean[i] * mean[j],
  );
  const sides = (sign: number): number[][] => range(2 * N).map((k) => unit(2 * N, k, sign));
  return {
    c: unit(N + 1, N),
    firstStage: orderLimits(fields, N),
    support: {
      type: "polytope",
      S: [...sides(1), ...sides(-1)],
      t: [...upper, ...lower.map((bound) => 0 - bound)],
    },
    D: toRows(zeros(2 * N + 1, 2 * N)),
    d: unit(2 * N + 1, 2 * N, 1 / risk),
    constraints: recourseConstraints(readAmounts(fields.holdingCost ?? 1, "holdingCost", N)),
    ambiguity: { type: "moments", mean, secondMoment: toRows(secondMoment) },
    ...(fields.constructors !== undefined && {
      constructors: toRows(readMatrix(fields.constructors, "constructors", { cols: 2 * N })),
    }),
  };
}

/** The paper's instances. It has 7 products and a budget of 30, which grows here in proportion. */
export function randomInventory(
  options: { products?: number; cells?: number; seed?: number } = {},
): DroProblem {
  const fields = readObject(options, "options", ["products", "cells", "seed"]);
  const N = readInteger(fields.products ?? 7, "products", 1);
  const cells = readInteger(fields.cells ?? 4, "cells", 1);
  requireRoom(N, cells);
  const random = createRandom(readSeed(fields.seed));
  const draw = (lower: number, upper: number): number[] =>
    range(N).map(() => lower + (upper - lower) * random.uniform());
  const mean = draw(0, 2);
  return inventoryProblem({
    demand: { mean, deviation: mean.map((value) => value / 4), lower: 0, upper: 10 },
    stockoutCost: { mean: 10, deviation: 0.5, lower: 8, upper: 12 },
    budget: (30 * N) / 7,
    correlation: randomCorrelation(2 * N, random),
    constructors: range(cells).map(() => [...draw(0, 10), ...draw(8, 12)]),
  });
}

function requireRoom(N: number, cells = 1): void {
  // Some 4N constraints have 6N² numbers each.
  const bytes = 8 * (24 * N ** 3 + (4 * N + 16) * cells);
  requireMemory(bytes, `An inventory of ${N} products`, "Use fewer products or cells.");
}

function unit(length: number, index: number, value = 1): number[] {
  return range(length).map((k) => (k === index ? value : 0));
}

function orderLimits({ budget, price }: Fields, N: number): DroProblem["firstStage"] {
  const prices = readAmounts(price ?? 1, "price", N);
  const S = range(N).map((i) => unit(N + 1, i, -1));
  const t = S.map(() => 0);
  if (budget === undefined) return { S, t };
  return {
    S: [...S, [...prices, 0]],
    t: [...t, ...readAmounts(readNumber(budget, "budget"), "budget", 1)],
  };
}

function recourseConstraints(holding: number[]): DroConstraint[] {
  const N = holding.length;
  const [K, first, second] = [2 * N, N + 1, 2 * N + 1];
  const constraint = (given: DroConstraint): DroConstraint => ({
    W: toRows(zeros(second, K)),
    T: toRows(zeros(K, first)),
    T0: unit(K, -1),
    h: unit(first, -1),
    h0: 0,
    ...given,
  });
  // τ ≥ gᵀy₁ + sᵀy₂ − κ
  const tail = constraint({
    W: range(second).map((i) => unit(K, i < N ? -1 : i, -1)),
    w: [...holding.map((cost) => 0 - cost), ...unit(N + 1, N)],
    h: unit(first, N, -1),
  });
  // y₁ ≥ x − ξ, and y₂ ≥ ξ − x
  const covers = (offset: number, sign: number): DroConstraint[] =>
    range(N).map((i) =>
      constraint({ w: unit(second, offset + i), T0: unit(K, i, -sign), h: unit(first, i, sign) }),
    );
  const signs = range(second).map((i) => constraint({ w: unit(second, i) }));
  return [...signs, tail, ...covers(0, 1), ...covers(N, -1)];
}

function readPerProduct(value: unknown, place: string, N: number): number[] {
  if (isList(value)) return toArray(readVector(value, place, N));
  return new Array<number>(N).fill(readNumber(value, place));
}

function readAmounts(value: unknown, place: string, N: number): number[] {
  const amounts = readPerProduct(value, place, N);
  if (amounts.some((amount) => amount < 0)) throw invalidInput(`${place} cannot be negative.`);
  return amounts;
}

function readQuantity(value: unknown, place: string, N: number): Quantity {
  const fields = readObject(value, place, QUANTITY_FIELDS);
  const [mean, deviation, lower, upper] = QUANTITY_FIELDS.map((name) =>
    readAmounts(fields[name], `${place}.${name}`, N),
  );
  const stray = mean.findIndex((value, i) => value < lower[i] || value > upper[i]);
  if (stray < 0) return { mean, deviation, lower, upper };
  throw invalidInput(
    `${place}.mean[${stray}] is ${mean[stray]}, outside its range of ${lower[stray]} to ${upper[stray]}.`,
  );
}

function readStockout(value: unknown, N: number): Quantity {
  if (typeof value === "object" && !isList(value)) return readQuantity(value, "stockoutCost", N);
  const known = readAmounts(value, "stockoutCost", N);
  return { mean: known, deviation: known.map(() => 0), lower: known, upper: known };
}

function readCorrelation(value: unknown, N: number): Matrix {
  const given = value === undefined ? identity(N) : readMatrix(value, "correlation");
  const n = given.rows;
  if (given.cols !== n || (n !== N && n !== 2 * N)) {
    throw invalidInput(`correlation must be ${N} × ${N} or ${2 * N} × ${2 * N}.`);
  }
  if (range(n).some((k) => Math.abs(at(given, k, k) - 1) > PRINTED)) {
    throw invalidInput("correlation must have 1 on its diagonal.");
  }
  shapeRoot(given, "correlation");
  return tabulate(2 * N, 2 * N, (i, j) => (i < n && j < n ? at(given, i, j) : Number(i === j)));
}
