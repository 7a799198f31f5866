// Checks callers' objects and options. `place` names the value in messages.

import { closest, distance } from "fastest-levenshtein";
import type { RunOptions } from "../context.js";
import { invalidInput } from "../errors.js";
import { describe, isList } from "./values.js";

export type Fields = Record<string, unknown>;

/** Names the likely meaning of a misspelt word, or else all the choices. */
export function suggest(word: string, choices: readonly string[]): string {
  const nearest = closest(word, choices);
  return distance(word.toLowerCase(), nearest.toLowerCase()) <= Math.min(2, word.length / 2)
    ? `Did you mean "${nearest}"?`
    : `The choices are ${choices.join(", ")}.`;
}

/** With `known`, any other field is an error, so that a misspelt one is never ignored. */
export function readObject(value: unknown, place: string, known?: readonly string[]): Fields {
  if (typeof value !== "object" || value === null || isList(value)) {
    throw invalidInput(`${place} must be an object, but is ${describe(value)}.`);
  }
  const stray = known && Object.keys(value).find((name) => !known.includes(name));
  if (known && stray !== undefined) {
    throw invalidInput(`${place} has no field ${JSON.stringify(stray)}. ${suggest(stray, known)}`);
  }
  return value as Fields;
}

/** An object, or its JSON text. */
export function readStored(value: unknown, place: string): Fields {
  if (typeof value !== "string") return readObject(value, place);
  let parsed: unknown;
  try {
    parsed = JSON.parse(value);
  } catch (error) {
    throw invalidInput(`The ${place} is not JSON: ${(error as Error).message}`);
  }
  return readObject(parsed, place);
}

export function readChoice<Choice extends string>(
  value: unknown,
  place: string,
  choices: readonly Choice[],
  fallback?: Choice,
): Choice {
  if (value === undefined && fallback !== undefined) return fallback;
  if (choices.includes(value as Choice)) return value as Choice;
  const hint = suggest(typeof value === "string" ? value : "", choices);
  throw invalidInput(`${place} cannot be ${describe(value)}. ${hint}`);
}

export function readFlag(value: unknown, place: string, fallback = false): boolean {
  if (value === undefined) return fallback;
  if (typeof value === "boolean") return value;
  throw invalidInput(`${place} must be true or false, but is ${describe(value)}.`);
}

export function readInteger(value: unknown, place: string, least: number): number {
  if (typeof value === "number" && Number.isSafeInteger(value) && value >= least) return value;
  throw invalidInput(`${place} must be a whole number from ${least}, but is ${describe(value)}.`);
}

export function readPositive(value: unknown, place: string): number {
  if (typeof value === "number" && value > 0) return value;
  throw invalidInput(`${place} must be a number above 0, but is ${describe(value)}.`);
}

function readSignal(value: unknown, place: string): AbortSignal | undefined {
  if (value === undefined || value instanceof AbortSignal) return value;
  throw invalidInput(`${place} must be an AbortSignal, but is ${describe(value)}.`);
}

export const RUN_OPTION_NAMES = ["timeLimit", "threads", "signal", "stop", "onProgress"] as const;

export function readRunOptions({
  timeLimit,
  threads,
  signal,
  stop,
  onProgress,
}: Fields): RunOptions {
  if (onProgress !== undefined && typeof onProgress !== "function") {
    throw invalidInput(`onProgress must be a function, but is ${describe(onProgress)}.`);
  }
  return {
    timeLimit: timeLimit === undefined ? undefined : readPositive(timeLimit, "timeLimit"),
    threads: threads === undefined ? undefined : readInteger(threads, "threads", 1),
    signal: readSignal(signal, "signal"),
    stop: readSignal(stop, "stop"),
    onProgress: onProgress as RunOptions["onProgress"],
  };
}
