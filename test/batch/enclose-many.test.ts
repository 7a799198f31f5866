import { setImmediate as nextTurn } from "node:timers/promises";
import { expect, test, vi } from "vitest";
import { READ_AHEAD } from "../../src/batch/in-order.js";
import { enclose, encloseMany, Ellipsoid, randomPolytope, verify } from "../../src/index.js";
import { range } from "../../src/linalg/matrix.js";
import { withoutCutoff } from "../support/clock.js";
import { collect, ownChildren, square, squareCorners } from "./support.js";

/** Its vertices are far too many to list, so `best` works on it until it is stopped. */
const endless = randomPolytope(40, 120);

const sideOf = ({ result }) => Math.round(result.ellipsoid.radius * Math.SQRT2 * 1e3) / 1e3;

/** Waits until this process has heard of each death, after which no signal finds the child. */
async function killChildren() {
  const pids = ownChildren();
  for (const pid of pids) process.kill(pid, "SIGKILL");
  for (const pid of pids)
    await vi.waitFor(() => expect(() => process.kill(pid, 0)).toThrow(), 60_000);
}

test.each([1, 2])("answers come in order with threads: %i", async (threads) => {
  const sets = range(1200).map((k) => (k % 97 === 50 ? squareCorners : square)(k / 100 + 1));
  const items = await collect(encloseMany(sets, { threads }));
  expect(items.map(({ index }) => index)).toEqual(range(1200));
  expect(items.map(sideOf)).toEqual(range(1200).map((k) => (k + 100) / 100));
});

test("results are those of enclose, and their certificates hold", async () => {
  const sets = [
    randomPolytope(3, 9),
    randomPolytope(8, 20),
    squareCorners(2),
    {
      type: "points",
      points: [
        [0, 1],
        [1, 2],
      ],
    },
  ];
  for await (const { index, result } of encloseMany(sets)) {
    const single = await enclose(sets[index]);
    expect(result.ellipsoid).toBeInstanceOf(Ellipsoid);
    expect(Object.keys(result)).toEqual(Object.keys(single));
    expect(result.ellipsoid.radius).toBeCloseTo(single.ellipsoid.radius, 9);
    expect(await verify(sets[index], result, { exact: true })).toMatchObject({ valid: true });
  }
});

test("a bad set costs one error, with its details", async () => {
  const open = { S: [[1, 0, 0, 0, 0, 0, 0, 0]], t: [1] };
  const items = await collect(encloseMany([null, square(-1), open, square(3)]));
  expect(items.map(({ error }) => error?.code)).toEqual([
    "INVALID_INPUT",
    "EMPTY_SET",
    "UNBOUNDED_SET",
    undefined,
  ]);
  expect(items[2].error.details.direction).toHaveLength(8);
});

test("bad arguments are named, and no sets give no answers", async () => {
  await expect(collect(encloseMany(square(1)))).rejects.toThrow("iterable of sets");
  await expect(collect(encloseMany([], { tolerence: 1 }))).rejects.toThrow('"tolerance"');
  expect(await collect(encloseMany([]))).toEqual([]);
});

test("an endless source is read a bounded way ahead, and closed by break", async () => {
  let [made, closed] = [0, false];
  function* squares() {
    const reused = square(1);
    try {
      for (;;) yield Object.assign(reused, square(++made));
    } finally {
      closed = true;
    }
  }
  for await (const item of encloseMany(squares(), { threads: 1 })) {
    expect(sideOf(item)).toBe(item.index + 1);
    if (item.index === 20) break;
    if (item.index > 0) continue;
    await vi.waitFor(() => expect(made).toBeGreaterThanOrEqual(READ_AHEAD.jobs), 60_000);
    // Each turn of the event loop would let the reader take more.
    for (let turn = 0; turn < 1000; turn++) await nextTurn();
  }
  expect(made).toBeLessThan(1.25 * READ_AHEAD.jobs);
  expect(closed).toBe(true);
});

test("a producer may wait for each answer, and may never go on", async () => {
  let answered;
  async function* lockstep() {
    for (const set of [square(1), squareCorners(2), square(3)]) {
      const answer = new Promise((resolve) => (answered = resolve));
      yield set;
      await answer;
    }
  }
  const sides = [];
  for await (const item of encloseMany(lockstep())) {
    if (sides.push(sideOf(item)) === 3) break;
    answered();
  }
  expect(sides).toEqual([1, 2, 3]);
});

test("a producer's exception comes after the answers before it", async () => {
  function* failing() {
    yield squareCorners(1);
    throw new RangeError("the producer's own");
  }
  const items = encloseMany(failing());
  expect(sideOf((await items.next()).value)).toBe(1);
  await expect(items.next()).rejects.toThrow(RangeError);
});

test("the time limit is for each set", async () => {
  const options = { method: "best", timeLimit: 0.3, threads: 1 };
  const items = await withoutCutoff(() => collect(encloseMany([endless, endless], options)));
  for (const { result } of items) {
    // Only its own limit ends such a solve, so it cannot be over sooner.
    expect(result.seconds).toBeGreaterThan(0.1);
    expect((await verify(endless, result)).valid).toBe(true);
  }
});

test("a stop ends the reading, and every set that was read gets its answer or an error", async () => {
  const stopper = new AbortController();
  async function* stalling() {
    yield* [squareCorners(1), endless, endless];
    await new Promise(() => undefined);
  }
  const options = { method: "best", timeLimit: 600, threads: 1, stop: stopper.signal };
  const items = encloseMany(stalling(), options);
  expect(sideOf((await items.next()).value)).toBe(1);
  stopper.abort();
  const [running, waiting, ...more] = await collect(items);
  expect((await verify(endless, running.result)).valid).toBe(true);
  expect([waiting.error.message, more]).toEqual([expect.stringContaining("was stopped"), []]);
});

test("an abort ends the batch and kills the child at work", async () => {
  const controller = new AbortController();
  const options = { method: "best", timeLimit: 600, threads: 1, signal: controller.signal };
  await killChildren();
  const items = encloseMany([square(1), endless], options);
  await items.next();
  const waiting = items.next();
  expect(ownChildren()).toHaveLength(1);
  controller.abort();
  await expect(waiting).rejects.toMatchObject({ code: "ABORTED" });
  await vi.waitFor(() => expect(ownChildren()).toEqual([]), 60_000);
  await expect(collect(encloseMany([square(1)], options))).rejects.toMatchObject({
    code: "ABORTED",
  });
});

test("one death of a child costs nothing", async () => {
  const sides = [];
  for await (const item of encloseMany(range(300).map((k) => squareCorners(k + 1)))) {
    if (sides.push(sideOf(item)) === 1)
      ownChildren().forEach((pid) => process.kill(pid, "SIGKILL"));
  }
  expect(sides).toEqual(range(300).map((k) => k + 1));
});

test("a set whose child dies twice is the only error", async () => {
  const options = { method: "best", timeLimit: 600, threads: 1 };
  await killChildren();
  const items = encloseMany([square(1), endless, square(3)], options);
  await items.next();
  const failing = items.next();
  for (let deaths = 0; deaths < 2; deaths++) {
    await vi.waitFor(() => expect(ownChildren()).toHaveLength(1), 60_000);
    await killChildren();
  }
  const { value } = await failing;
  expect(value.error.message).toContain("process died");
  expect((await collect(items)).map(sideOf)).toEqual([3]);
});

test("polytopes on which the kernel's active set cycles need no second solver", async () => {
  const sets = [242, 2765, 3009, 5305].map((seed) => randomPolytope(3, 9, seed));
  const items = await collect(encloseMany(sets, { solver: "newton" }));
  expect(items.map(({ result }) => result.status)).toEqual(sets.map(() => "optimal"));
});
