// One writer for a file, among processes that may be killed and machines that share a disk.
// Each writer puts a claim in the folder FILE.lock and then looks for others. A claim is only ever
// removed by its own name, so two writers that find the same dead one cannot both go ahead.

import { createHash, randomUUID } from "node:crypto";
import * as fs from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { invalidInput } from "../core/errors.js";

const HEARTBEAT_MS = 2_000;
/** Another machine's writer counts as dead after ten missed heartbeats. */
const SILENCE_MS = 10 * HEARTBEAT_MS;
const CLAIM = /^(?<machine>\w+)-(?<pid>\d+)-(?<started>\d*)-[\w-]+$/;

export interface Lock {
  /** The holder may keep a draft here. */
  folder: string;
  /** Throws if this process was silent for so long that another machine took over. */
  confirm(): void;
  release(): void;
}

/** `name` stands for the file in messages. */
export async function lockFile(path: string, name: string): Promise<Lock> {
  const folder = `${path}.lock`;
  const here = machineId();
  const own = [here, process.pid, startTime(process.pid) ?? "", randomUUID()].join("-");
  const claim = join(folder, own);
  createClaim(folder, claim);
  const beat = (): void => void attempt(() => fs.writeFileSync(claim, "\n", { flag: "r+" }));
  const heartbeat = setInterval(beat, HEARTBEAT_MS).unref();
  const release = (): void => {
    clearInterval(heartbeat);
    attempt(() => fs.unlinkSync(claim));
    attempt(() => fs.rmdirSync(folder));
  };
  const confirm = (): void => {
    if (!fs.existsSync(claim)) throw invalidInput(`Another process has taken over ${name}.`);
  };
  try {
    for (const other of fs.readdirSync(folder)) {
      const rival = CLAIM.exec(other)?.groups;
      if (!rival || other === own) continue;
      const local = rival.machine === here;
      const live = local
        ? isRunning(Number(rival.pid), rival.started)
        : await isBeating(join(folder, other), claim);
      if (live) {
        const writer = `process ${rival.pid}${local ? "" : " on another machine"}`;
        throw invalidInput(`${name} is being written by ${writer}. Wait for it, or stop it.`);
      }
      fs.rmSync(join(folder, other), { force: true });
    }
  } catch (error) {
    release();
    throw error;
  }
  return { folder, confirm, release };
}

function createClaim(folder: string, claim: string): void {
  for (let tries = 1; ; tries++) {
    try {
      fs.mkdirSync(folder, { recursive: true });
      return fs.writeFileSync(claim, "\n", { flag: "wx" });
    } catch (error) {
      // A writer that is leaving may remove the folder between the two steps.
      if ((error as NodeJS.ErrnoException).code !== "ENOENT" || tries === 3) throw error;
    }
  }
}

function attempt<Value>(action: () => Value): Value | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

/** The same for processes whose ids mean the same. Containers count as machines. */
function machineId(): string {
  const space = attempt(() => fs.readlinkSync("/proc/self/ns/pid"));
  return createHash("sha256").update(`${hostname()} ${space}`).digest("hex").slice(0, 12);
}

/** Tells a process from a later one with its id. Nothing for a zombie, or without /proc. */
function startTime(pid: number): string | undefined {
  const stat = attempt(() => fs.readFileSync(`/proc/${pid}/stat`, "latin1"));
  const fields = stat?.slice(stat.lastIndexOf(")") + 2).split(" ");
  return fields?.[0] === "Z" ? undefined : fields?.[19];
}

function isRunning(pid: number, started: string): boolean {
  try {
    process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
  return !started || startTime(pid) === started;
}

/** Waits for a heartbeat or a long silence. Our own claim gives the file server's time. */
async function isBeating(claim: string, own: string): Promise<boolean> {
  const first = touched(claim);
  for (const start = performance.now(); ; await sleep(HEARTBEAT_MS / 10)) {
    const last = touched(claim);
    if (last === undefined) return false;
    if (last !== first) return true;
    const silence = Math.max((touched(own) ?? 0) - last, performance.now() - start);
    if (silence > SILENCE_MS) return false;
  }
}

/** Opening a file makes NFS refresh its times, which `stat` alone does not. */
function touched(path: string): number | undefined {
  attempt(() => fs.readFileSync(path));
  return fs.statSync(path, { throwIfNoEntry: false })?.mtimeMs;
}
