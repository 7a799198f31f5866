import fc from "fast-check";
import { expect, test } from "vitest";
import { transposeTimes, multiply } from "../../src/linalg/lapack.js";
import {
  add,
  dot,
  fromRows,
  maxAbs,
  scale,
  submatrix,
  symmetrise,
  tabulate,
  transpose,
} from "../../src/linalg/matrix.js";
import {
  blocks,
  constant,
  diag,
  Model,
  schur,
  sumOf,
  toRows,
  weightedSum,
} from "../../src/model/index.js";
import { createRandom } from "../../src/core/random.js";

test("expressions evaluate as the same operations on their values do", () =>
  fc.assert(
    fc.asyncProperty(
      fc.nat(),
      fc.integer({ min: 2, max: 5 }),
      fc.integer({ min: 1, max: 4 }),
      async (seed, n, k) => {
        const random = createRandom(seed);
        const draw = (rows, cols) =>
          tabulate(rows, cols, () => (random.uniform() < 0.3 ? 0 : random.normal()));
        const [A, B, M, v] = [draw(n, n), draw(n, n), draw(n, k), draw(2, 1)];
        const model = new Model();
        const [X, x] = [model.matrix(n, n), model.vector(2)];
        model.equal(X, A);
        model.equal(v.data, x);
        const solution = await model.solve();

        const number = (value) => fromRows([[value]]);
        const diagonal = tabulate(n, 1, (i) => A.data[i * (n + 1)]);
        const total = ({ data }) => number(data.reduce((a, b) => a + b));
        for (const [expression, expected] of [
          [X.add(B).sub(X.transpose()), add(add(A, B), transpose(A), -1)],
          [X.scale(3).neg().add(2), tabulate(n, n, (i, j) => 2 - 3 * A.data[i * n + j])],
          [X.leftMultiply(toRows(transpose(M))), transposeTimes(M, A)],
          [X.rightMultiply(M), multiply(A, M)],
          [X.add(B).congruence(M), transposeTimes(M, multiply(add(A, B), M))],
          [X.entry(1, 0).times(M), scale(M, A.data[n])],
          [X.slice(1, 0, n - 1, 2), submatrix(A, 1, 0, n - 1, 2)],
          [X.reshape(1, n * n), { rows: 1, cols: n * n, data: A.data }],
          [X.symmetricPart(), symmetrise(A)],
          [X.diagonal(), diagonal],
          [X.trace(), total(diagonal)],
          [X.sum(), total(A)],
          [X.dot(B), number(dot(A.data, B.data))],
          [sumOf([X, B, X]), add(B, A, 2)],
          [weightedSum(x, [A, B]), add(scale(A, v.data[0]), B, v.data[1])],
          [diag(x), tabulate(2, 2, (i, j) => (i === j ? v.data[i] : 0))],
        ]) {
          const value = solution.value(expression);
          expect([value.rows, value.cols]).toEqual([expected.rows, expected.cols]);
          expect(maxAbs(add(value, expected, -1).data)).toBeLessThan(1e-12);
        }
      },
    ),
    { numRuns: 25 },
  ));

test("blocks are put side by side, and 0 takes the size that fits", async () => {
  const solution = await new Model().solve();
  const square = constant([
    [1, 2],
    [3, 4],
  ]);
  expect(
    toRows(
      solution.value(
        blocks([
          [square, 0],
          [0, 5],
        ]),
      ),
    ),
  ).toEqual([
    [1, 2, 0],
    [3, 4, 0],
    [0, 0, 5],
  ]);
  expect(toRows(solution.value(schur(square, [6, 7], 8)))).toEqual([
    [1, 2, 6],
    [3, 4, 7],
    [6, 7, 8],
  ]);
});

test("structured variables have the entries that their names say", async () => {
  const model = new Model();
  const [S, L] = [model.symmetric(2), model.lowerTriangular(2)];
  model.equal(S.add(L), [
    [2, 3],
    [7, 4],
  ]);
  model.equal(S.diagonal(), 1);
  const solution = await model.solve();
  expect(toRows(solution.value(blocks([[S, L]])))).toEqual([
    [1, 3, 1, 0],
    [3, 1, 4, 3],
  ]);
});

test.each([
  ["add cannot combine 2×2 with 3×1", (_, X) => X.add([1, 2, 3])],
  ["leftMultiply cannot combine 1×3 with 2×2", (_, X) => X.leftMultiply([[1, 2, 3]])],
  ["not affine", (_, X) => X.rightMultiply(X)],
  [
    "[1][0] must be a finite number",
    (_, X) =>
      X.dot([
        [1, 2],
        [NaN, 4],
      ]),
  ],
  ["factor must be a finite number", (_, X) => X.scale("2")],
  ["has no 1×1 part at (2, 0)", (_, X) => X.entry(2, 0)],
  ["reshape cannot turn 2×2 into 3×1", (_, X) => X.reshape(3, 1)],
  ["times needs a scalar", (_, X) => X.times([[1]])],
  ["blocks[0][1] is 3×1 where 2×1 fits", (_, X) => blocks([[X, [1, 2, 3]]])],
  ["blocks[1] has 2 blocks, not 1", (_, X) => blocks([[X], [X, X]])],
  ["2 weights for 1 matrices", (_, X) => weightedSum(X.diagonal(), [[[1]]])],
  ["entries (0, 1) and (1, 0) differ", (model, X) => model.semidefinite(X.add(1e15))],
  ["detRoot needs a symmetric matrix", (model, X) => model.detRoot(X)],
  ["secondOrder needs a vector", (model, X) => model.secondOrder(1, X)],
  ["maximize needs a scalar", (model, X) => model.maximize(X)],
  ["overflowed", (model, X) => model.nonnegative(X.scale(1e200).scale(1e200))],
  ["another model", (_, X) => new Model().nonnegative(X)],
  ["another model", (_, X) => X.add(new Model().matrix(2, 2))],
  ["length must be a whole number", (model) => model.vector(1.5)],
  ['Did you mean "primal"', (model) => model.lower({ form: "primel" })],
])("misuse is named: %s", (message, misuse) => {
  const model = new Model();
  expect(() => misuse(model, model.matrix(2, 2))).toThrow(
    expect.objectContaining({ code: "INVALID_INPUT", message: expect.stringContaining(message) }),
  );
});

test("a variable too large for memory is refused", () => {
  expect(() => new Model().symmetric(1e7)).toThrow(expect.objectContaining({ code: "TOO_LARGE" }));
});
