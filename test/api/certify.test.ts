import { expect, test } from "vitest";
import { certify } from "../../src/api/certify.js";
import { createContext } from "../../src/core/context.js";
import { unpack } from "../../src/ellipsoid/packed.js";
import { points, randomPolytope } from "../../src/index.js";
import { scale } from "../../src/linalg/matrix.js";
import { loadMethod } from "../../src/methods/registry.js";
import { prepare } from "../../src/prepare/problem.js";
import { toNormalForm } from "../../src/sets/read-set.js";
import { gaussian } from "../support/sets.js";
import { falseClaim, pointsOf } from "../verify/oracle.js";

const polytope = randomPolytope(3, 3, 1);

/** As if the solver had made its ellipsoid too small by this factor. */
async function certifyShrunk(set, factor, context = createContext()) {
  const problem = await prepare(toNormalForm(set), createContext());
  const settings = { solver: "auto", formulation: "reduced", tolerance: 1e-7 };
  const enclosure = await (
    await loadMethod("copositive", problem)
  )(problem, settings, createContext());
  return certify(
    problem,
    { ...enclosure, factor: scale(enclosure.factor, factor) },
    false,
    context,
  );
}

test.each([
  ["a polytope", polytope],
  ["a flat polytope", { ...polytope, equalities: { S: [[1, 1, -1]], t: [0.5] } }],
  ["points", points(gaussian(1).matrix(12, 3))],
])("an answer that misses %s is grown, at a cost that it reports", async (_, set) => {
  const { ellipsoid } = await certifyShrunk(set, 1 - 1e-5);
  expect(falseClaim(unpack(ellipsoid), pointsOf(set))).toBeUndefined();
  expect(ellipsoid.loss - 1).toBeGreaterThan(0.9e-5);
  expect(ellipsoid.loss - 1).toBeLessThan(1e-3);
});

test("an answer that is far too small is an error", () =>
  expect(certifyShrunk(polytope, 0.1)).rejects.toMatchObject({
    code: "SOLVER_FAILED",
    message: expect.stringContaining("did not pass its check"),
  }));

test("the check outlasts the time limit, but not an abort", async () => {
  const late = { ...createContext(), deadline: 0 };
  expect((await certifyShrunk(polytope, 1, late)).ellipsoid.rank).toBe(3);
  const aborted = createContext({ signal: AbortSignal.abort() });
  await expect(certifyShrunk(polytope, 1, aborted)).rejects.toMatchObject({ code: "ABORTED" });
});
