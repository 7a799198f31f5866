import fc from "fast-check";
import { expect, test } from "vitest";
import { FrontalSystem } from "../../../src/solvers/sdp/interior/fronts.js";
import { transposeTimes } from "../../../src/linalg/lapack.js";
import { apply, fromRows, tabulate } from "../../../src/linalg/matrix.js";
import { createRandom } from "../../../src/core/random.js";
import { range } from "../../dro/problems.js";

test("a sum of small matrices on any pattern is solved", () => {
  const count = 25;
  const patterns = fc.array(fc.uniqueArray(fc.nat(count - 1), { minLength: 1, maxLength: 9 }), {
    maxLength: 20,
  });
  const property = fc.property(patterns, fc.nat(), (drawn, seed) => {
    const random = createRandom(seed);
    const cliques = [...drawn, ...range(count).map((k) => [k])].map((each) =>
      Int32Array.from(each),
    );
    const terms = cliques.map(({ length }) =>
      transposeTimes(tabulate(length + 5, length, random.normal)),
    );
    const truth = range(count).map(random.normal);
    const right = new Float64Array(count);
    cliques.forEach((clique, t) => {
      const product = apply(
        terms[t],
        Array.from(clique, (k) => truth[k]),
      );
      clique.forEach((k, i) => (right[k] += product[i]));
    });
    const system = new FrontalSystem(cliques, count);
    expect(system.factor(terms)).toBe(true);
    system.solve(right).forEach((value, k) => expect(value).toBeCloseTo(truth[k], 9));
  });
  fc.assert(property, { numRuns: 40 });
});

test("an indefinite sum is refused", () => {
  const system = new FrontalSystem([Int32Array.of(0, 1)], 2);
  expect(
    system.factor([
      fromRows([
        [1, 2],
        [2, 1],
      ]),
    ]),
  ).toBe(false);
});
