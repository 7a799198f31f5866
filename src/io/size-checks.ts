import { LoewnerError } from "../core/errors.js";
import { LIMITS } from "../core/limits.js";

/** The rest of the free heap is for the garbage collector and for the solve. */
const USABLE_HEAP_SHARE = 0.7;

export function checkFileSize(bytes: number, kind: "text" | "binary", name: string): void {
  const limit = kind === "text" ? LIMITS.textFileBytes : LIMITS.binaryFileBytes;
  if (bytes > limit) throw fileTooLarge(kind, name);
}

export function fileTooLarge(kind: "text" | "binary", name: string): LoewnerError {
  const [limit, wayOut] =
    kind === "text"
      ? [LIMITS.textFileBytes, "Save the arrays as .npy or .npz, which may be larger."]
      : [LIMITS.binaryFileBytes, "Enclose parts, and then the union of their ellipsoids."];
  return new LoewnerError(
    "TOO_LARGE",
    `${name} holds more than ${Math.round(limit / 2 ** 20)} MiB of ${kind} data. ${wayOut}`,
  );
}

export function checkMatrixSize(rows: number, cols: number, name: string): void {
  if (rows <= LIMITS.rows && rows * cols <= LIMITS.entries) return;
  throw new LoewnerError(
    "TOO_LARGE",
    `${name} reaches ${rows} rows of ${cols} numbers; the limits are ${LIMITS.rows} rows and ` +
      `${LIMITS.entries} numbers. Enclose parts, and then the union of their ellipsoids.`,
  );
}

/** One column more than the dimension is allowed, for a right-hand side. */
export function checkColumnCount(cols: number, name: string): void {
  if (cols <= LIMITS.dimension + 1) return;
  throw new LoewnerError(
    "TOO_LARGE",
    `${name} has ${cols} columns, and the limit is ${LIMITS.dimension} dimensions. Each row ` +
      "must be one point or inequality; transpose the data if they are its columns.",
  );
}

/** A full heap ends the process and cannot be caught, so this refuses beforehand. */
export function requireHeap(bytes: number, name: string, wayOut: string): void {
  if (bytes < 2 ** 25) return;
  const { total_available_size: free } = process.getBuiltinModule("node:v8").getHeapStatistics();
  if (bytes <= USABLE_HEAP_SHARE * free) return;
  throw new LoewnerError(
    "TOO_LARGE",
    `${name} needs about ${Math.ceil(bytes / 2 ** 20)} MiB of JavaScript heap, more than can be ` +
      `spared. ${wayOut}, or raise Node's --max-old-space-size.`,
  );
}
