import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { serialize } from "node:v8";
import { Worker } from "node:worker_threads";
import { afterAll, expect, test, vi } from "vitest";
import { CORES } from "../../src/core/context.js";
import { range } from "../../src/linalg/matrix.js";
import { packagePath } from "../../src/core/package-root.js";
import { CHILD_FLAG } from "../../src/runtime/pool/protocol.js";
import { solveSdp } from "../../src/solvers/sdp/sdp.js";
import { blockSdp, cycleTheta, tiny } from "../solvers/sdp/problems.js";
import { withoutCutoff } from "../support/clock.js";

const maxCut = (order) =>
  blockSdp(
    [order],
    new Array(order).fill(1),
    range(order).flatMap((i) => [
      [1 + i, 0, i, i, 1],
      [0, 0, Math.floor(i / 3), i, Math.sin(i)],
    ]),
  );
/** Takes many seconds. No test lets it finish. */
const slow = maxCut(900);

const folder = mkdtempSync(join(tmpdir(), "loewner-pool-"));
afterAll(() => rmSync(folder, { recursive: true }));

/** Writes a program that has `solveSdp`, `quick` and `slow`. */
function program(name, body) {
  writeFileSync(join(folder, "problems"), serialize({ quick: cycleTheta(5), slow }));
  writeFileSync(
    join(folder, name),
    `import { readFileSync } from "node:fs";
     import { deserialize } from "node:v8";
     import { solveSdp } from "${pathToFileURL(packagePath("dist", "solvers", "sdp", "sdp.js"))}";
     const { quick, slow } = deserialize(readFileSync(new URL("problems", import.meta.url)));
     ${body}`,
  );
  return join(folder, name);
}

/** Living pool processes. A zombie has lost its arguments. */
function poolProcesses() {
  return execFileSync("ps", ["-A", "-ww", "-o", "pid=,ppid=,args="], { encoding: "utf8" })
    .split("\n")
    .filter((line) => line.endsWith(CHILD_FLAG))
    .map((line) => line.trim().split(/\s+/, 2).map(Number));
}

const childrenOf = (parent) => poolProcesses().flatMap(([pid, of]) => (of === parent ? [pid] : []));

const expectGone = (pids) =>
  vi.waitFor(
    () => expect(poolProcesses().filter(([pid]) => pids.includes(pid))).toEqual([]),
    60_000,
  );

/** Resolves once the solver is running. */
function startSlow(options = {}) {
  return new Promise((resolve) => {
    const onProgress = () => resolve({ outcome });
    const outcome = solveSdp(slow, { threads: 1, ...options, onProgress }).catch((error) => error);
  });
}

async function expectWorking() {
  expect((await solveSdp(tiny())).objective).toBeCloseTo(1, 7);
}

test("a solve is silent, ignores param.csdp, and lets the program end", async () => {
  writeFileSync(join(folder, "param.csdp"), "maxiter=1\nprintlevel=3\n");
  const script = program(
    "quiet.mjs",
    `import { callRoutine } from "${pathToFileURL(packagePath("dist", "runtime", "addon.js"))}";
     // The pool discards its children's output, so silence is checked in this process too.
     const here = callRoutine("csdp", { ...quick, tolerance: 1e-8, memory: 1e9 });
     console.log((await solveSdp(quick)).objective.toFixed(6), here.objective.toFixed(6));
     // Fires only if something else keeps the program alive. Idle children retire later than this.
     setTimeout(() => console.log("still alive"), 20_000).unref();`,
  );
  const caller = spawn(process.execPath, [script], { cwd: folder });
  let output = "";
  for (const stream of [caller.stdout, caller.stderr])
    stream.on("data", (text) => (output += text));
  expect(await once(caller, "close")).toEqual([0, null]);
  expect(output).toBe("2.236068 2.236068\n");
});

test.each([
  ["idle", "ends", `await solveSdp(quick); console.log(); process.stdin.resume();`],
  ["busy", "is killed", `await solveSdp(slow, { threads: 1, onProgress: console.log });`],
])("a child that is %s does not outlive a parent that %s", async (state, _, body) => {
  const caller = spawn(process.execPath, [program(`${state}.mjs`, body)]);
  await once(caller.stdout, "data");
  const children = childrenOf(caller.pid);
  expect(children).toHaveLength(1);
  if (state === "idle") caller.stdin.end();
  else caller.kill("SIGKILL");
  await expectGone(children);
});

test("progress counts the iterations, and the gap closes", async () => {
  const reports = [];
  const { iterations } = await solveSdp(cycleTheta(41), { onProgress: (now) => reports.push(now) });
  expect(reports.map((report) => report.iteration)).toEqual(range(iterations));
  expect(reports.at(-1).gap).toBeLessThan(1e-4);
});

test("an error in onProgress reaches the caller", async () => {
  const onProgress = () => {
    throw new RangeError("mine");
  };
  await expect(solveSdp(slow, { onProgress })).rejects.toThrow(RangeError);
  await expectWorking();
});

test("a signal aborts a solve before it starts, in the queue and while it runs", async () => {
  const aborted = { code: "ABORTED" };
  await expect(solveSdp(tiny(), { signal: AbortSignal.abort() })).rejects.toMatchObject(aborted);
  const controller = new AbortController();
  const { signal } = controller;
  const { outcome } = await startSlow({ signal });
  const others = range(CORES + 1).map(() => solveSdp(slow, { signal }).catch((error) => error));
  controller.abort();
  for (const error of await Promise.all([outcome, ...others])) expect(error).toMatchObject(aborted);
  await expectWorking();
});

test("a stop ends a solve with its iterate", async () => {
  const outcome = await withoutCutoff(() =>
    solveSdp(slow, { stop: AbortSignal.abort(), threads: 1 }),
  );
  expect(outcome).toMatchObject({ status: "stopped", y: { length: 900 } });
});

test("a child that hangs is killed after the time limit", async () => {
  await expectWorking();
  const children = childrenOf(process.pid);
  for (const pid of children) process.kill(pid, "SIGSTOP");
  const outcome = await solveSdp(tiny(), { timeLimit: 0.01 }).catch((error) => error);
  for (const pid of childrenOf(process.pid)) process.kill(pid, "SIGCONT");
  expect(outcome).toMatchObject({ code: "SOLVER_FAILED", details: { timedOut: true } });
  await expectWorking();
});

test.runIf(CORES > 1)("a quick solve passes a slow one", async () => {
  const controller = new AbortController();
  const { outcome } = await startSlow({ signal: controller.signal });
  await expectWorking();
  controller.abort();
  expect(await outcome).toMatchObject({ code: "ABORTED" });
});

test("many solves at once get their own answers from at most one child a core", async () => {
  const costs = range(40).map((k) => k + 1);
  const solutions = await Promise.all(costs.map((cost) => solveSdp(tiny({ cost }))));
  solutions.forEach(({ objective }, k) => expect(objective).toBeCloseTo(costs[k], 5));
  await vi.waitFor(() => expect(childrenOf(process.pid).length).toBeLessThanOrEqual(CORES), 20_000);
});

test("a killed child fails its solve, and the next solve works", async () => {
  const { outcome } = await startSlow();
  const children = childrenOf(process.pid);
  for (const pid of children) process.kill(pid, "SIGKILL");
  expect(await outcome).toMatchObject({
    code: "SOLVER_FAILED",
    message: expect.stringContaining("SIGKILL"),
  });
  await expectWorking();
});

test("a worker thread can solve, and its child ends with it", async () => {
  const before = childrenOf(process.pid);
  const script = program(
    "thread.mjs",
    `import { parentPort } from "node:worker_threads";
     const { objective } = await solveSdp(quick);
     await solveSdp(slow, { threads: 1, onProgress: () => parentPort.postMessage(objective) });`,
  );
  const worker = new Worker(script);
  const [objective] = await once(worker, "message");
  const children = childrenOf(process.pid).filter((pid) => !before.includes(pid));
  await worker.terminate();
  expect(objective).toBeCloseTo(Math.sqrt(5), 7);
  expect(children).toHaveLength(1);
  await expectGone(children);
});

test("an abort just after the call leaves no child that keeps the program alive", () => {
  const script = program(
    "early-abort.mjs",
    `const aborter = new AbortController();
     const outcome = solveSdp(quick, { signal: aborter.signal }).catch((error) => error.code);
     aborter.abort();
     console.log(await outcome, process.getActiveResourcesInfo().includes("ProcessWrap"));
     process.exit();`,
  );
  expect(execFileSync(process.execPath, [script], { encoding: "utf8" })).toBe("ABORTED false\n");
});
