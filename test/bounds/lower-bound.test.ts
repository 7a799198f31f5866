import { describe, expect, test } from "vitest";
import { isLowerBoundCheap } from "../../src/bounds/cheap.js";
import { enclose, randomPolytope } from "../../src/index.js";
import { toNormalForm } from "../../src/sets/read-set.js";
import { ball, expectProven, stored } from "../support/sets.js";
import { withoutCutoff } from "../support/clock.js";

describe("the search for a lower bound", () => {
  test.each([
    ["a polytope", randomPolytope(12, 30)],
    ["a sum", { type: "sum", sets: [randomPolytope(5, 10), ball([0, 0, 0, 0, 0], 1)] }],
    ["a union", { type: "union", sets: [randomPolytope(5, 10), randomPolytope(5, 10, 2)] }],
  ])("spans %s when there is no time", async (_, set) => {
    const result = await enclose(set, { method: "best", stop: AbortSignal.abort() });
    expect(result.lowerBound).toBeGreaterThan(0);
    await expectProven(set, stored(result), [false]);
  });

  test("is called cheap for small sets only", () => {
    expect(isLowerBoundCheap(toNormalForm(randomPolytope(10, 30)))).toBe(true);
    expect(isLowerBoundCheap(toNormalForm(randomPolytope(40, 120)))).toBe(false);
  });
});

test("best keeps to the solver newton", async () => {
  const set = {
    type: "sum",
    sets: [
      ball([0, 0], 1),
      {
        type: "zonotope",
        center: [0, 0],
        generators: [
          [1, 0],
          [1, 1],
        ],
      },
    ],
  };
  const result = await withoutCutoff(() =>
    enclose(set, { method: "best", solver: "newton", timeLimit: 0.5 }),
  );
  expect(result.solver).not.toBe("csdp");
});
