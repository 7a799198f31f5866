// From a line of input to a job.

import { distance } from "fastest-levenshtein";
import { asLoewnerError, invalidInput, type LoewnerError } from "../core/errors.js";
import { type Fields, readObject } from "../core/input/fields.js";
import { isObject } from "../io/json/relaxed.js";
import { unwrap } from "../io/json/set.js";
import { parseJson } from "../io/json/parse.js";
import { checkFileSize } from "../io/size-checks.js";
import { type EncloseOptions, readOptions } from "../api/options.js";
import type { InputLine } from "./input.js";
import { readJob, type SizedJob } from "./job.js";

/** `mosek` is left out, as data must not choose a library to load. */
const LINE_OPTIONS = [
  "method",
  "solver",
  "formulation",
  "tolerance",
  "lowerBound",
  "redundant",
  "timeLimit",
];
const LABELS = ["id", "name"];

export interface Item {
  job: SizedJob | LoewnerError;
  /** The line's id and name as JSON text, such as `"id":7,`. */
  labels: string;
  hasOptions: boolean;
}

/** The reader never throws: a bad line's job is its error. A line's options go over `options`. */
export function itemReader(options: EncloseOptions): (line: InputLine) => Item {
  const shared = readOptions(options);
  return (line) => {
    let labels = "";
    try {
      const fields = parseLine(line);
      labels = readLabels(fields, line);
      const own = readLineOptions(fields);
      const { plan, run } = own ? readOptions({ ...options, ...own }) : shared;
      return { job: readJob(findSet(fields), plan, run.timeLimit), labels, hasOptions: !!own };
    } catch (error) {
      return { job: asLoewnerError(error), labels, hasOptions: false };
    }
  };
}

function parseLine({ bytes, length, number }: InputLine): Fields {
  const name = `Line ${number}`;
  checkFileSize(length, "text", name);
  try {
    return readObject(parseJson(bytes, name), name);
  } catch (error) {
    const fault = asLoewnerError(error);
    fault.message = fault.message.replace(`${name}, line 1,`, `${name},`);
    throw fault;
  }
}

/** An item's `set` is checked even if it is no object, so that the message is about it. */
function findSet(fields: Fields): unknown {
  const set = unwrap(fields);
  return "set" in fields && !isObject(fields.set) && !("type" in fields)
    ? readObject(fields.set, "set")
    : set;
}

function readLabels(fields: Fields, { bytes }: InputLine): string {
  let labels = "";
  for (const name of LABELS) {
    const value = fields[name];
    if (value === undefined) continue;
    const digits =
      typeof value === "number" &&
      Math.abs(value) > Number.MAX_SAFE_INTEGER &&
      digitsOf(name, value, bytes.toString());
    labels += `"${name}":${digits || JSON.stringify(value)},`;
  }
  return labels;
}

/** A 64-bit id does not fit in a double, so it is copied as it was written. */
function digitsOf(name: string, value: number, text: string): string | undefined {
  const matches = text.matchAll(new RegExp(`"${name}"\\s*:\\s*(-?\\d[\\d.eE+-]*)`, "g"));
  return [...matches].find((match) => Number(match[1]) === value)?.[1];
}

/** Notes may ride along on a line, but not under a name that was surely meant as an option. */
function readLineOptions(fields: Fields): Fields | undefined {
  for (const name in fields) {
    if (name.length > 5 && name !== "options" && distance(name.toLowerCase(), "options") <= 1) {
      throw invalidInput(`A line has no field ${JSON.stringify(name)}. Did you mean "options"?`);
    }
    // A result names its method, and may stand for its ellipsoid.
    if (LINE_OPTIONS.includes(name) && !("status" in fields)) {
      throw invalidInput(
        `${name} belongs in the line's options: {"set": …, "options": {"${name}": …}}.`,
      );
    }
  }
  const { options } = fields;
  return options === undefined || options === null
    ? undefined
    : readObject(options, "options", LINE_OPTIONS);
}
