import { usableMemory } from "../../core/limits.js";

let bytes: number | undefined;

/** The bytes that a kernel may use. Asking the system costs more than a small solve, so it is asked once. */
export function kernelMemory(): number {
  return (bytes ??= usableMemory());
}
