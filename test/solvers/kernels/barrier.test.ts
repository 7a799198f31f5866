import { expect, test } from "vitest";
import { createContext } from "../../../src/core/context.js";
import { fromRows, identity } from "../../../src/linalg/matrix.js";
import { farthestAlong } from "../../../src/solvers/kernels/barrier.js";

// The unit disc with x ≤ 1/2.
const region = { rows: fromRows([[2, 0]]), balls: [{ Q: identity(2), q: new Float64Array(2) }] };

test("finds the farthest points of a cut disc", async () => {
  const { points } = await farthestAlong(region, identity(2), createContext());
  expect(points.data[0]).toBeCloseTo(0.5, 6);
  expect(points.data[3]).toBeCloseTo(1, 6);
});

test("the search for farthest points heeds a stop", async () => {
  const stopped = createContext({ stop: AbortSignal.abort() });
  await expect(farthestAlong(region, identity(2), stopped)).rejects.toMatchObject({
    details: { timedOut: true },
  });
});
