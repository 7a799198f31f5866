import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { coveringShape } from "../../src/ellipsoid/covering-shape.js";
import { fromRows, toRows, zeros } from "../../src/linalg/matrix.js";
import { multiplyAny } from "../../src/verify/arithmetic.js";
import { sparse } from "../../src/linalg/sparse.js";
import { EXACT } from "../../src/verify/dyadic.js";
import { DOUBLE_DOUBLES, DOUBLES } from "../../src/verify/floating-point.js";
import { logDeterminantBounds, rowNormBounds } from "../../src/verify/interval.js";
import { gaussian, multiply, range, seeds, transpose } from "../support/sets.js";
import * as q from "./rational.js";

const LEVELS = Object.entries({ DOUBLES, DOUBLE_DOUBLES, EXACT });
const numRuns = Number(process.env.LOEWNER_TEST_RUNS ?? 25);

/** An interval near 2^exponent with some zeros, and the exact matrix at one of its corners. */
function interval(draw, rows, cols, exponent) {
  const entries = (entry) => Float64Array.from(range(rows * cols), entry);
  const signed = () => 2 * draw.uniform() - 1;
  const data = entries(() =>
    draw.uniform() < 0.2 ? 0 : signed() * 2 ** (exponent + 10 * signed()),
  );
  const low = draw.uniform() < 0.5 ? entries((e) => data[e] * 2 ** -55 * signed()) : undefined;
  const share = 2 ** (-110 * draw.uniform());
  const radius = draw.uniform() < 0.5 ? entries((e) => share * Math.abs(data[e])) : undefined;
  const corner = (e) =>
    [low?.[e] ?? 0, Math.sign(signed()) * (radius?.[e] ?? 0)]
      .map(q.exact)
      .reduce(q.plus, q.exact(data[e]));
  const member = range(rows).map((i) => range(cols).map((j) => corner(i * cols + j)));
  return { given: { rows, cols, data, low, radius }, member };
}

function expectWithin({ data, low, radius }, truth) {
  truth.flat().forEach((value, e) => {
    const middle = q.plus(q.exact(data[e]), q.exact(low?.[e] ?? 0));
    expect(q.atMost(q.size(q.minus(value, middle)), q.exact(radius?.[e] ?? 0))).toBe(true);
  });
}

const product = (A, B) => A.map((row) => q.apply(q.turned(B), row));

describe.each(LEVELS)("%s", (_, math) => {
  const exponents = fc.constantFrom([0, 0], [300, -300], [-520, -520], [-1060, 40], [-500, -700]);

  test("holds every product and sum, down to underflow", () =>
    fc.assert(
      fc.property(seeds, exponents, (seed, [left, right]) => {
        const draw = gaussian(seed);
        const [rows, inner, cols] = [5, 4, 3].map((most) => 1 + Math.floor(most * draw.uniform()));
        const [A, B, C] = [
          interval(draw, rows, inner, left),
          interval(draw, inner, cols, right),
          interval(draw, inner, cols, right),
        ];
        const [a, b, c] = [A, B, C].map(({ given }) => math.of(given));
        const truth = product(A.member, B.member);
        expectWithin(math.enclose(math.multiply(a, b)), truth);
        expectWithin(math.enclose(math.inner(math.transpose(a), b)), truth);
        expectWithin(
          math.enclose(multiplyAny(math, sparse(A.given), b)),
          product(q.matrix(toRows(A.given)), B.member),
        );
        const factor = A.given.data[0];
        const scaled = C.member.map((row) => row.map((x) => q.times(q.exact(factor), x)));
        expectWithin(
          math.enclose(math.add(b, c, factor)),
          B.member.map((row, i) => q.sum(row, scaled[i])),
        );
        rowNormBounds(A.given).forEach((bound, i) => {
          expect(
            q.atMost(q.dot(A.member[i], A.member[i]), q.times(q.exact(bound), q.exact(bound))),
          ).toBe(true);
        });
      }),
      { numRuns },
    ));

  test("calls no matrix definite that is not", () =>
    fc.assert(
      fc.property(seeds, fc.integer({ min: 2, max: 5 }), (seed, n) => {
        const draw = gaussian(seed);
        // Rounding leaves the least eigenvalue of this singular matrix on either side of zero.
        const G = draw.matrix(n, n - 1).map((row, i) => row.map((x) => x * 1e30 ** (i - 2)));
        const H = multiply(G, transpose(G));
        const proven = math.exceeds(math.of(fromRows(H)), math.of(zeros(n, n)));
        expect(!proven || q.definiteDeterminant(q.matrix(H)) !== undefined).toBe(true);
        H.forEach((row, i) => (row[i] *= 1 + 1e-12));
        expect(math.exceeds(math.of(fromRows(H)), math.of(zeros(n, n)))).toBe(true);
        const { lower, upper } = logDeterminantBounds(fromRows(H));
        const truth = q.logOf(q.definiteDeterminant(q.matrix(H)));
        expect(lower < truth && truth < upper).toBe(true);
      }),
      { numRuns },
    ));

  test("counts a radius against definiteness", () => {
    const nothing = math.of(zeros(2, 2));
    const within = (doubt) =>
      math.of({
        ...fromRows([
          [1, 0.9],
          [0.9, 1],
        ]),
        radius: Float64Array.of(0, doubt, doubt, 0),
      });
    expect([0.09, 0.11].map((doubt) => math.exceeds(within(doubt), nothing))).toEqual([
      true,
      false,
    ]);
  });
});

test.each(LEVELS.slice(0, 2))("%s proves nothing from an overflow", (_, math) => {
  const huge = fromRows([
    [1e200, 1e200],
    [1e200, -1e200],
  ]);
  const square = math.inner(huge, huge);
  expect(math.exceeds(square, zeros(2, 2))).toBe(false);
  expect(math.firstLongRow(square, () => Number.MAX_VALUE)).toBe(0);
});

test("a double-double product is right to 27 digits across the edges of its tiles", () => {
  const draw = gaussian(1);
  const [A, B] = [fromRows(draw.matrix(53, 9)), fromRows(draw.matrix(9, 35))];
  const found = DOUBLE_DOUBLES.multiply(A, B);
  const truth = EXACT.multiply(EXACT.of(A), EXACT.of(B));
  const errors = EXACT.approximate(EXACT.add(EXACT.of({ ...found, radius: undefined }), truth, -1));
  expect(
    errors.data.every((error, e) => Math.abs(error) <= found.radius[e] && found.radius[e] < 1e-27),
  ).toBe(true);
});

test("the shape of any axes covers them, and is above them only by rounding", () =>
  fc.assert(
    fc.property(seeds, (seed) => {
      const draw = gaussian(seed);
      const units = range(4).map(() => 10 ** (200 * draw.uniform() - 100));
      const axes = draw.matrix(2, 4).map((axis) => axis.map((x, k) => x * units[k]));
      const shape = toRows(coveringShape(fromRows(axes)));
      const gram = product(q.turned(q.matrix(axes)), q.matrix(axes));
      const excess = q.matrix(shape).map((row, k) => q.difference(row, gram[k]));
      expect(q.definiteDeterminant(excess)).toBeDefined();
      excess.forEach((row, k) => expect(q.rough(row[k])).toBeLessThan(1e-14 * shape[k][k]));
    }),
    { numRuns },
  ));
