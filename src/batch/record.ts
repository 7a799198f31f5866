// A batch's output: one record a line, which names the input and the options that it came from.

import { createHash } from "node:crypto";
import { invalidInput, LoewnerError } from "../core/errors.js";
import { type EncloseOptions, readOptions } from "../api/options.js";
import type { InputLine } from "./input.js";
import type { Outcome } from "./job.js";
import { type JournalEntry, notOurs } from "./journal.js";

export const RECORD_PREFIX = '{"line":';

/** The fields that tie a record to its line of input. */
export interface Stamp {
  line: number;
  index: number;
  /** Of the line's text and of the command's options. */
  inputDigest: string;
  optionsDigest: string;
}

export interface Tally {
  count: number;
  failed: number;
}

/** It guards against mistakes, not against forgery. */
function digest(content: Buffer | string): string {
  return createHash("sha256").update(content).digest("hex").slice(0, 12);
}

/** Covers what can change an answer. The cores and MOSEK's paths may differ between machines. */
export function digestOptions(options: EncloseOptions): string {
  const { plan, run } = readOptions(options);
  const { method, solver, formulation, tolerance, lowerBound, redundant } = plan;
  const settings = [method, solver, formulation, tolerance, lowerBound, redundant, run.timeLimit];
  const parameters = plan.mosek?.parameters;
  return digest(JSON.stringify(parameters ? [...settings, parameters] : settings));
}

export function stampOf({ number, index, bytes }: InputLine, optionsDigest: string): Stamp {
  return { line: number, index, inputDigest: digest(bytes), optionsDigest };
}

/** `labels` is JSON text such as `"id":7,`. */
export function formatRecord(stamp: Stamp, labels: string, { result, error }: Outcome): string {
  const { line, index, inputDigest, optionsDigest } = stamp;
  const fields = JSON.stringify(result ?? { error }).slice(1, -1);
  return `${RECORD_PREFIX}${line},"index":${index},${labels}${fields},"digest":"${inputDigest}-${optionsDigest}"}\n`;
}

/** For a result whose text is longer than a string can be. */
export function tooLongError(): LoewnerError {
  return new LoewnerError("TOO_LARGE", "The result is too large for one line of JSON.");
}

export function readStamp({ record, line: place }: JournalEntry, path: string): Stamp {
  const { line, index, digest } = record;
  const digests = typeof digest === "string" ? digest.split("-") : [];
  if (!Number.isSafeInteger(line) || !Number.isSafeInteger(index) || digests.length !== 2) {
    throw notOurs(path, place);
  }
  return {
    line: line as number,
    index: index as number,
    inputDigest: digests[0],
    optionsDigest: digests[1],
  };
}

/** Refuses a record of `path` that is not the one expected. `source` names what expects it. */
export function requireSame(
  found: Stamp,
  expected: Stamp | undefined,
  path: string,
  source: string,
): void {
  const fault = difference(found, expected, source);
  if (fault) throw invalidInput(`${path} belongs to another batch: ${fault}. No file was changed.`);
}

function difference(found: Stamp, expected: Stamp | undefined, source: string): string | undefined {
  if (!expected) return `it answers line ${found.line}, and ${source} has no more sets`;
  if (found.line !== expected.line || found.index !== expected.index) {
    return `it answers line ${found.line} where ${source} has a set on line ${expected.line}`;
  }
  if (found.inputDigest !== expected.inputDigest) {
    return `it answers a line ${found.line} that is not the one in ${source}`;
  }
  return found.optionsDigest === expected.optionsDigest
    ? undefined
    : "it was made with other options";
}
