import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll } from "vitest";
import { CHILD_FLAG } from "../../src/runtime/pool/protocol.js";

/** Gives a maker of fresh folders, which are removed after the file's tests. */
export function scratchFolders() {
  const root = mkdtempSync(join(tmpdir(), "loewner-batch-"));
  afterAll(() => rmSync(root, { recursive: true }));
  return () => mkdtempSync(join(root, "case-"));
}

/** The square [0, side]², whose smallest ellipsoid has the radius side/√2. */
export function square(side) {
  const S = [
    [1, 0],
    [0, 1],
    [-1, 0],
    [0, -1],
  ];
  return { S, t: [side, side, 0, 0] };
}

/** The same square in a form that goes to a child process. */
export function squareCorners(side) {
  return {
    type: "points",
    points: [
      [0, 0],
      [side, 0],
      [0, side],
      [side, side],
    ],
  };
}

export async function collect(items) {
  const all = [];
  for await (const item of items) all.push(item);
  return all;
}

/** A process's living pool children. */
export function ownChildren(parent = process.pid) {
  return execFileSync("ps", ["-A", "-ww", "-o", "ppid=,pid=,args="], { encoding: "utf8" })
    .split("\n")
    .map((row) => row.trim().split(/\s+/))
    .filter((row) => Number(row[0]) === parent && row.at(-1) === CHILD_FLAG)
    .map((row) => Number(row[1]));
}
