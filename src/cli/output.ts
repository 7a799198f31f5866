import { writeSync } from "node:fs";
import { jsonPieces } from "../io/json/in-pieces.js";

/** Text from files may hold escape sequences, which must not reach a terminal as such. */
export function printable(text: string): string {
  return text.replace(
    /(?!\n)\p{Cc}/gu,
    (code) => `\\x${code.charCodeAt(0).toString(16).padStart(2, "0")}`,
  );
}

/** Writes straight to the descriptor, as setting up `process.stdout` takes longer than a small solve. */
function write(descriptor: number, bytes: Buffer): void {
  for (let done = 0; done < bytes.length;) {
    try {
      done += writeSync(descriptor, bytes, done);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      // A reader such as `head` has had enough.
      if (code === "EPIPE") return;
      if (code !== "EAGAIN") throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    }
  }
}

export function print(text: string): void {
  write(1, Buffer.from(text.endsWith("\n") ? text : `${text}\n`));
}

export function warn(message: string, kind = "warning"): void {
  write(2, Buffer.from(`${kind}: ${printable(message)}\n`));
}

/** One JSON value for programs, or the summary for people. Warnings go to standard error either way. */
export function report(
  flags: { json?: boolean },
  value: object,
  summary: () => string,
  warnings: string[] = [],
): void {
  warnings.forEach((warning) => warn(warning));
  if (!flags.json) return print(printable(summary()));
  // A large result is longer than any one string.
  for (const piece of [...jsonPieces(value), Buffer.from("\n")]) write(1, piece);
}

export function digits(value: number, count = 7): string {
  const rounded = Number(value.toPrecision(count));
  const size = Math.abs(rounded);
  return size !== 0 && (size < 1e-3 || size >= 1e10) ? rounded.toExponential() : String(rounded);
}

export function duration(seconds: number): string {
  return seconds < 1 ? `${digits(1000 * seconds, 2)} ms` : `${digits(seconds, 3)} s`;
}

export function vector(
  values: readonly number[],
  format: (value: number) => string = digits,
  most = 6,
): string {
  const more = values.length > most ? `, … (${values.length} in all)` : "";
  return `[${values
    .slice(0, most)
    .map((value) => format(value))
    .join(", ")}${more}]`;
}

/** Left-aligned columns. The last cell of a row may run on. */
export function table(rows: readonly (readonly string[])[]): string {
  const width = (k: number): number =>
    Math.max(...rows.map((row) => (k < row.length - 1 ? row[k].length : 0)));
  const widths = rows[0].map((_, k) => width(k));
  return rows
    .map((row) =>
      row
        .map((cell, k) => cell.padEnd(widths[k]))
        .join("  ")
        .trimEnd(),
    )
    .join("\n");
}
