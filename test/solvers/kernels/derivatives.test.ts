import fc from "fast-check";
import { expect, test } from "vitest";
import { fromRows, toRows } from "../../../src/linalg/matrix.js";
import { callRoutine } from "../../../src/runtime/addon.js";
import { pack } from "../../../src/solvers/kernels/composed.js";
import {
  apply,
  dot,
  gaussian,
  identity,
  multiply,
  range,
  seeds,
  transpose,
} from "../../support/sets.js";

const symmetricProduct = (a, b) =>
  a.map((_, i) => a.map((_, j) => (a[i] * b[j] + b[i] * a[j]) / 2));
const combine = (forms, weights) =>
  forms[0].map((row, i) =>
    row.map((_, j) =>
      dot(
        weights,
        forms.map((form) => form[i][j]),
      ),
    ),
  );
const trace = (A) => A.reduce((total, row, i) => total + row[i], 0);
const slackRow = (normal) => [...normal.map((value) => -value), 1];

/** ρ − log det P for the form ρ − (v − c)ᵀP(v − c), by Gaussian elimination. */
function objective(form) {
  const A = form.map((row) => [...row]);
  const K = A.length - 1;
  let logDet = 0;
  for (let k = 0; k < K; k++) {
    logDet += Math.log(-A[k][k]);
    for (let i = k + 1; i <= K; i++) A[i] = A[i].map((x, j) => x - (A[i][k] / A[k][k]) * A[k][j]);
  }
  return A[K][K] - logDet;
}

// Few pairs take the loops over pairs, and many the dense products.
test.each([0.15, 1])(
  "the polytope kernel's derivatives match differences, with %s of the pairs",
  (share) =>
    fc.assert(
      fc.property(seeds, (seed) => {
        const draw = gaussian(seed);
        const half = [...identity(3), ...draw.matrix(3, 3)];
        const S = [...half, ...half.map((row) => row.map((value) => -value))];
        const every = range(S.length).flatMap((i) => range(i).map((j) => [i, j]));
        const pairs = every.filter((_, p) => p === 0 || draw.uniform() < share);
        const formOf = ([i, j]) => symmetricProduct(slackRow(S[i]), slackRow(S[j]));
        const mean = combine(
          every.map(formOf),
          every.map(() => 1 / every.length),
        );
        const forms = [...pairs.map(formOf), mean];
        const weights = [...pairs.map(() => 0.001 * draw.uniform()), 20];
        const found = callRoutine("newtonDerivatives", {
          S: fromRows(S),
          pairs: Int32Array.from(pairs.flat()),
          weights: Float64Array.from(weights),
        });

        const [u, v] = draw.matrix(2, weights.length).map((x) => x.map((value) => value / 20));
        const h = 1e-3;
        const at = (a, b) =>
          objective(
            combine(
              forms,
              weights.map((w, p) => w + h * (a * u[p] + b * v[p])),
            ),
          );
        expect(dot([...found.gradient], u)).toBeCloseTo((at(1, 0) - at(-1, 0)) / (2 * h), 6);
        const curvature = (at(1, 1) - at(1, -1) - at(-1, 1) + at(-1, -1)) / (4 * h * h);
        expect(dot(apply(toRows(found.stored), u), v)).toBeCloseTo(curvature, 5);
        expect(dot(apply(toRows(found.multiplied), u), v)).toBeCloseTo(curvature, 5);
      }),
      { numRuns: 10 },
    ),
);

test("the composed kernel's columns have the gradient and Hessian of their dense forms", () =>
  fc.assert(
    fc.property(seeds, (seed) => {
      const draw = gaussian(seed);
      const S = draw.matrix(3, 2).map((row) => row.map((value) => value / 10));
      const Q = [
        [1, draw.uniform()],
        [0, 1],
      ];
      const ball = { Q: fromRows(Q), q: new Float64Array(2) };
      const piece = {
        bodies: [{ rows: fromRows(S), balls: [ball] }],
        linear: fromRows(identity(2)),
        offsets: fromRows([[0, 0]]),
      };
      const [X, Y] = [draw.matrix(3, 3), draw.matrix(3, 3)].map((A) => multiply(A, transpose(A)));
      const found = callRoutine("composedDerivatives", {
        ...pack([piece]),
        P: fromRows(X),
        Q: fromRows(Y),
      });

      const cone = [[0, 0, 1], ...Q.map((row) => [...row, 0])];
      const slacks = S.map(slackRow);
      const forms = [
        combine(
          cone.map((row) => symmetricProduct(row, row)),
          [1, -1, -1],
        ),
        ...slacks.flatMap((s, i) =>
          [...slacks.slice(0, i), ...cone].map((other) => symmetricProduct(s, other)),
        ),
      ];
      const hessian = toRows(found.hessian);
      expect(hessian).toHaveLength(forms.length);
      forms.forEach((A, p) => {
        expect(found.gradient[p]).toBeCloseTo(trace(multiply(A, X)), 10);
        for (let q = 0; q <= p; q++) {
          expect(hessian[p][q]).toBeCloseTo(trace([A, X, forms[q], Y].reduce(multiply)), 9);
        }
      });
    }),
    { numRuns: 10 },
  ));
