// What the machine is, what a matrix product costs on it, and how much memory a process tree took.

import type { ChildProcess } from "node:child_process";
import { subscribe } from "node:diagnostics_channel";
import { readFileSync } from "node:fs";
import { cpus } from "node:os";
import { CORES, createContext } from "../core/context.js";
import { multiply } from "../linalg/lapack.js";
import { sum, tabulate } from "../linalg/matrix.js";
import { callRoutine } from "../runtime/addon.js";
import { packageVersion } from "../core/package-root.js";
import { runInPool } from "../runtime/pool/pool.js";
import { timeWarm } from "./rows.js";
import type { Limits } from "./types.js";

declare module "../runtime/pool/tasks.js" {
  interface Tasks {
    "bench/machine#timeProduct": typeof timeProduct;
  }
}

export function describeMachine(): string {
  const { config, library } = callRoutine("blasInfo", {});
  const processor = cpus()[0]?.model ?? process.arch;
  return `${processor}, ${CORES} cores; ${config || library}; Node ${process.version}; loewner ${packageVersion()}`;
}

/** Seconds for one J × K by K × J product, in a pool process on the threads that a solve has there. */
export function productSeconds(J: number, K: number, limits: Limits): Promise<number> {
  return runInPool("bench/machine#timeProduct", { J, K }, createContext(limits));
}

/** Making room for the result is no part of `dgemm`. A product over one term shows what that costs. */
export async function timeProduct({ J, K }: { J: number; K: number }): Promise<number> {
  const over = (terms: number): Promise<number> => {
    const left = tabulate(J, terms, (i, j) => Math.sin(i + j));
    const right = tabulate(terms, J, (i, j) => Math.cos(i - j));
    return timeWarm(() => multiply(left, right));
  };
  return (await over(K)) - (await over(1));
}

const children: ChildProcess[] = [];

/** From now on, `peakMegabytes` counts the processes that this one starts. */
export function watchChildren(): void {
  subscribe("child_process", (message) =>
    children.push((message as { process: ChildProcess }).process),
  );
}

/** The sum of the peaks of this process and of its living children. Only Linux tells. */
export function peakMegabytes(): number | undefined {
  if (process.platform !== "linux") return undefined;
  const living = children.filter((child) => child.exitCode === null && child.signalCode === null);
  const peaks = [process, ...living].map(({ pid }) =>
    Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1] ?? 0),
  );
  return (sum(peaks) * 1024) / 1e6;
}
