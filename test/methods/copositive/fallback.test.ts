import { expect, test, vi } from "vitest";
import { createContext } from "../../../src/core/context.js";
import { LoewnerError } from "../../../src/core/errors.js";
import { unitCube } from "../../../src/index.js";
import { identity } from "../../../src/linalg/matrix.js";
import { kernelOrSdp } from "../../../src/methods/copositive/fallback.js";
import { prepare } from "../../../src/prepare/problem.js";
import { toNormalForm } from "../../../src/sets/read-set.js";

const answer = (solver, gap) => async () => ({
  center: new Float64Array(2),
  factor: identity(2),
  proofs: [],
  gap,
  solver,
});
const failure = (code) => () => Promise.reject(new LoewnerError(code, "No luck."));

async function run(kernel, sdp, { K = 2, solver = "auto" } = {}) {
  const problem = await prepare(toNormalForm(unitCube(K)), createContext());
  return kernelOrSdp(kernel, sdp, problem, { solver, tolerance: 1e-6 }, createContext());
}

test.each([
  ["stalls", answer("newton", 1e-3)],
  ["fails", failure("SOLVER_FAILED")],
])("CSDP takes over, and says so, when the kernel %s", async (_, kernel) => {
  const result = await run(kernel, answer("csdp", 1e-8));
  expect(result).toMatchObject({
    solver: "csdp",
    warnings: [expect.stringContaining("took over")],
  });
});

test.each([failure("SOLVER_FAILED"), failure("TOO_LARGE"), answer("csdp", 1)])(
  "a stalled kernel's answer stands when CSDP does no better",
  async (sdp) => {
    expect(await run(answer("newton", 1e-3), sdp)).toMatchObject({ solver: "newton", gap: 1e-3 });
  },
);

test("an abort during CSDP's try is still an abort", async () => {
  await expect(run(answer("newton", 1e-3), failure("ABORTED"))).rejects.toMatchObject({
    code: "ABORTED",
  });
});

test.each([{ K: 60 }, { solver: "newton" }])("CSDP does not start with %o", async (options) => {
  const sdp = vi.fn();
  expect((await run(answer("newton", 1e-3), sdp, options)).solver).toBe("newton");
  expect(sdp).not.toHaveBeenCalled();
});
