import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { createContext } from "../../../src/core/context.js";
import { requireUseful, solveBlockSdp, solveSdp } from "../../../src/solvers/sdp/sdp.js";
import { blockSdp, tiny } from "./problems.js";

const withEntry = (...entry) => tiny({ more: [entry] });
const unchecked = (problem) => solveBlockSdp(problem, { solver: "csdp" }, createContext());

describe.each([
  ["an entry below the diagonal", withEntry(1, 0, 1, 0, 1), "col[5]"],
  ["an entry outside its block", withEntry(1, 0, 0, 2, 1), "col[5]"],
  ["a negative row", withEntry(1, 0, -1, 0, 1), "row[5]"],
  ["a missing block", withEntry(1, 2, 0, 0, 1), "block[5]"],
  ["a missing matrix", withEntry(2, 0, 0, 0, 1), "matrix[5]"],
  ["NaN in F₀", withEntry(0, 0, 0, 0, NaN), "value[5]"],
  ["an infinite cost", tiny({ cost: Infinity }), "c[0]"],
  ["an empty block", { ...tiny(), blockSizes: Int32Array.of(2, 0) }, "blockSizes[1]"],
  ["an entry off a diagonal block", { ...tiny(), blockSizes: Int32Array.of(-2, 1) }, "col[0]"],
  ["arrays of different lengths", { ...tiny(), row: Int32Array.of(0) }, "row has 1"],
  ["a missing array", { ...tiny(), value: undefined }, "value"],
  ["entries whose sum overflows", tiny({ more: new Array(2).fill([1, 0, 0, 0, 1e308]) }), "sum"],
])("%s", (_, problem, place) => {
  test("is named", () =>
    expect(solveSdp(problem)).rejects.toMatchObject({
      code: "INVALID_INPUT",
      message: expect.stringContaining(place),
    }));

  test("is also refused by the addon", () =>
    expect(unchecked(problem)).rejects.toMatchObject({ code: "SOLVER_FAILED" }));
});

test.each([
  [{ tolerence: 1e-6 }, 'Did you mean "tolerance"'],
  [{ tolerance: 2 }, "below 1"],
  [{ solver: "cspd" }, 'Did you mean "csdp"'],
  [{ mosek: { licence: "file" } }, 'Did you mean "license"'],
  [{ mosek: { library: 3 } }, "mosek.library"],
  [null, "options"],
])("the options %j are refused", (options, message) =>
  expect(solveSdp(tiny(), options)).rejects.toThrow(message),
);

test.each([
  ["one block", blockSdp([50_000], [1], [[1, 0, 0, 0, 1]])],
  ["many blocks", blockSdp(new Array(1000).fill(40_000), [1], [[1, 0, 0, 0, 1]])],
  ["many variables", { ...tiny(), c: new Float64Array(2_000_000) }],
])("a problem too large by %s is refused", (_, problem) =>
  expect(solveSdp(problem)).rejects.toMatchObject({ code: "TOO_LARGE" }),
);

test("a poor iterate is not passed off as a solution", () => {
  const poor = { status: "inaccurate", gap: 0.2, primalResidual: 0, dualResidual: 0 };
  expect(() => requireUseful(poor, { solver: "csdp" })).toThrow("gave up at a relative gap of 0.2");
});

test("degenerate and wildly scaled problems neither kill nor hang the solver", () => {
  const number = fc.constantFrom(0, 1, -1, 2, 1e-9, -1e9, 1e-300, -1e300, 5e-324, 1e150);
  const entry = fc
    .tuple(fc.nat(3), fc.nat(1), fc.nat(2), fc.nat(2), number)
    .map(([k, b, i, j, value]) => [k, b, b ? i : Math.min(i, j), b ? i : Math.max(i, j), value]);
  return fc.assert(
    fc.asyncProperty(
      fc.tuple(number, number, number),
      fc.array(entry, { maxLength: 20, size: "max" }),
      async (c, entries) => {
        const outcome = await solveSdp(blockSdp([3, -3], c, entries), { timeLimit: 20 }).then(
          ({ status }) => status,
          ({ message }) => message,
        );
        expect(outcome).toMatch(/^(optimal|inaccurate|\w+-infeasible)$|gave up|overflowed/);
      },
    ),
    { numRuns: 150 },
  );
});
