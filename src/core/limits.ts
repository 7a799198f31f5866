import { totalmem } from "node:os";
import { LoewnerError } from "./errors.js";

export const LIMITS = {
  dimension: 5_000,
  /** Inequalities or points in one set. */
  rows: 20_000_000,
  /** Numbers in one matrix. */
  entries: 250_000_000,
  /** Sets within sets. */
  nesting: 64,
  /** Convex parts, once sums are multiplied out over unions and point sets. */
  pieces: 100_000,
  /** Text must fit in one JavaScript string. */
  textFileBytes: 500 * 2 ** 20,
  binaryFileBytes: 2 ** 31 - 1,
} as const;

/** The rest is left to the system and to the caller. */
const USABLE_MEMORY_SHARE = 0.8;

export function usableMemory(): number {
  return USABLE_MEMORY_SHARE * Math.min(totalmem(), process.constrainedMemory() || Infinity);
}

/** Refuses work that cannot fit, before any of it is allocated. */
export function requireMemory(bytes: number, what: string, wayOut: string): void {
  // Asking the system costs more than a small solve does.
  if (bytes < 2 ** 26 || bytes <= usableMemory()) return;
  const size = (count: number): string => `${(count / 2 ** 30).toPrecision(3)} GiB`;
  throw new LoewnerError(
    "TOO_LARGE",
    `${what} needs about ${size(bytes)} of memory and ${size(usableMemory())} can be used. ${wayOut}`,
  );
}
