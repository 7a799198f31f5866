import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { CORES, createContext } from "../../src/core/context.js";
import { range } from "../../src/linalg/matrix.js";
import { decode, encode } from "../../src/runtime/pool/encoding.js";
import { runInPool } from "../../src/runtime/pool/pool.js";
import { withoutCutoff } from "../support/clock.js";

const run = (name, input, options = {}, poolOptions = {}) =>
  runInPool(`../test/runtime/sample-tasks#${name}`, input, createContext(options), poolOptions);

const expectGone = (pid) => vi.waitFor(() => expect(() => process.kill(pid, 0)).toThrow(), 60_000);

function runSteps(steps) {
  for (let count = 0; ; count++) {
    const { done, value } = steps.next();
    if (done) return { value, count };
  }
}

test("any plain data comes back from a child as it went", () =>
  fc.assert(
    fc.asyncProperty(
      fc.anything({
        withTypedArray: true,
        withMap: true,
        withSet: true,
        withBigInt: true,
        key: fc.lorem(),
      }),
      async (value) => void expect(await run("echo", value)).toEqual(value),
    ),
    { numRuns: 50 },
  ));

test("large values keep their numbers and their shared parts", async () => {
  const numbers = Float64Array.from(range(100_000), Math.sin);
  const body = { view: numbers.subarray(3, 9000), indices: Int32Array.from(range(9000)) };
  const sent = { pieces: range(30_000).map((k) => [body, [k, -k]]), numbers, again: numbers };
  const back = await run("echo", sent);
  expect(JSON.stringify(back.pieces.map(([, pair]) => pair))).toBe(
    JSON.stringify(sent.pieces.map(([, pair]) => pair)),
  );
  expect(new Set(back.pieces.map(([each]) => each)).size).toBe(1);
  expect(back.pieces[0][0]).toEqual(body);
  expect(back.again).toBe(back.numbers);
  expect(Buffer.from(back.numbers.buffer).equals(Buffer.from(numbers.buffer))).toBe(true);
});

test("a large matrix of rows is copied in steps, and a large typed array not at all", () => {
  const data = new Float64Array(1e6);
  const encoded = runSteps(encode({ rows: range(1000).map(() => range(2000)), data }));
  expect(encoded.count).toBeGreaterThanOrEqual(10);
  expect(encoded.value[1].buffer).toBe(data.buffer);
  const decoded = runSteps(decode(encoded.value.map((buffer) => new Uint8Array(buffer))));
  expect([decoded.count, decoded.value.rows[999][1999]]).toEqual([encoded.count, 1999]);
});

test("input that cannot be cloned fails its task alone", async () => {
  await expect(run("echo", { callback: () => 1 })).rejects.toMatchObject({ code: "SOLVER_FAILED" });
  expect(await run("echo", 1)).toBe(1);
});

test("a stop reaches a child that is busy, and not the next task", async () => {
  const stopper = new AbortController();
  let stopped;
  const onProgress = ({ iteration }) => ((stopped = iteration), stopper.abort());
  const options = { stop: stopper.signal, onProgress };
  expect(await run("spinUntilStopped", null, options, { windsUp: true })).toBe("wound up");
  expect(await run("pid")).not.toBe(stopped);
});

test("an answer so far arrives from a child that is then killed", async () => {
  const offers = [];
  await expect(
    run("offerAndHang", 7, {}, { onOffer: (each) => offers.push(each) }),
  ).rejects.toMatchObject({
    details: { timedOut: true },
  });
  expect(offers).toEqual([7]);
});

test("children that fill every seat can all delegate, and outlive a crash of what they asked for", async () => {
  const asked = ["pid", "crash", "pid"];
  for (const { own, outcomes } of await Promise.all(
    range(CORES + 1).map(() => run("delegate", asked)),
  )) {
    expect(outcomes).toEqual([
      expect.any(Number),
      expect.stringContaining("died"),
      expect.any(Number),
    ]);
    expect(outcomes).not.toContain(own);
  }
});

test("a stop and progress pass through a delegation", async () => {
  const stopper = new AbortController();
  const options = { stop: stopper.signal, onProgress: () => stopper.abort() };
  const { outcomes } = await withoutCutoff(() => run("delegate", ["spinUntilStopped"], options));
  expect(outcomes).toEqual(["wound up"]);
});

test("an abort kills what the child has delegated", async () => {
  const controller = new AbortController();
  let helper;
  const onProgress = ({ iteration }) => ((helper = iteration), controller.abort());
  await expect(
    run("delegate", ["spinUntilStopped"], { signal: controller.signal, onProgress }),
  ).rejects.toMatchObject({ code: "ABORTED" });
  await expectGone(helper);
});
