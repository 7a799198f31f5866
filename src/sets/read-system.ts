// The system x⁺ = A x + B u + w as the caller gives it, and checked one step at a time.

import { invalidInput, LoewnerError } from "../core/errors.js";
import { readInteger, readObject, readPositive } from "../core/input/fields.js";
import { readMatrix } from "../core/input/matrices.js";
import { isList } from "../core/input/values.js";
import { LIMITS } from "../core/limits.js";
import type { Matrix } from "../linalg/matrix.js";
import { type InputSet, readInputSet } from "./operand.js";
import type { MatrixInput, SetInput } from "./types.js";

/** One value for every step, or the value that leads from state k to state k + 1, with k from 0. */
export type Varying<T> = T | readonly T[] | ((k: number) => T);

export interface ReachSystem {
  A: Varying<MatrixInput>;
  B: Varying<MatrixInput>;
  control: Varying<SetInput>;
  steps: number;
  /** Default: the origin. */
  initial?: SetInput;
  disturbance?: Varying<SetInput>;
  /** The matrix C of the outputs y = C x, which are then enclosed in place of the states. */
  output?: MatrixInput;
  /** With it, A and B are those of x′ = A x + B u + w, and u and w are held over each step. */
  dt?: number;
}

/** The set map·operand, or the operand itself. */
export interface StageInput {
  operand: InputSet;
  map?: Matrix;
}

/** What leads from one state to the next. Stage 0 has no A, and its input is the initial set. */
export interface SystemStage {
  A?: Matrix;
  inputs: StageInput[];
}

export interface CheckedSystem {
  states: number;
  steps: number;
  output?: Matrix;
  dt?: number;
  /** Every stage from 1 on is the same. */
  constant: boolean;
  /** No part is a function, so that it can be sent to another process. */
  portable: boolean;
  /** A part that does not vary is the same object in every stage. */
  stage(step: number): SystemStage;
}

const FIELDS = ["A", "B", "control", "steps", "initial", "disturbance", "output", "dt"];
/** A file may describe itself. */
const NOTES = ["name", "description"];

/** Up to these sizes, no single operation on A or on an ellipsoid takes more than some milliseconds. */
const MOST_STATES_HERE = 400;
const MOST_ENCLOSED_HERE = 100;

export function readSystem(value: unknown): CheckedSystem {
  const fields = readObject(value, "The system", [...FIELDS, ...NOTES]);
  const isGiven = (name: string): boolean => (fields[name] ?? undefined) !== undefined;
  const steps = readInteger(fields.steps, "steps", 1);
  let constant = true;
  const varying = <T>(
    name: string,
    isSequence: (given: unknown) => boolean,
    read: (given: unknown, place: string) => T,
  ): ((k: number) => T) => {
    const given = fields[name];
    if (typeof given !== "function" && !isSequence(given)) {
      let once: T | undefined;
      return () => (once ??= read(given, name));
    }
    constant = false;
    if (!Array.isArray(given)) {
      return (k) => read((given as (k: number) => unknown)(k), `${name}(${k})`);
    }
    if (given.length === steps) return (k) => read(given[k], `${name}[${k}]`);
    throw invalidInput(`${name} has ${given.length} entries, but there are ${steps} steps.`);
  };

  let states: number | undefined = undefined;
  const transitionAt = varying("A", isMatrixList, (A, place) => readTransition(A, place, states));
  const first = transitionAt(0);
  const K = (states = first.rows);
  const readInStates = (set: unknown, place: string): InputSet => {
    const operand = readInputSet(set, place);
    if (operand.set.dimension === K) return operand;
    throw invalidInput(`${place} has dimension ${operand.set.dimension}, but A has ${K} rows.`);
  };
  const initial = isGiven("initial") ? [{ operand: readInStates(fields.initial, "initial") }] : [];
  const gainAt = varying("B", isMatrixList, (B, place) => readMatrix(B, place, { rows: K }));
  const controlAt = varying("control", Array.isArray, readInputSet);
  const disturbanceAt = isGiven("disturbance")
    ? varying("disturbance", Array.isArray, readInStates)
    : undefined;
  const output = isGiven("output") ? readMatrix(fields.output, "output", { cols: K }) : undefined;
  if (output?.rows === 0) throw invalidInput("output needs at least one row.");
  const dt = isGiven("dt") ? readPositive(fields.dt, "dt") : undefined;
  if (dt === Infinity) throw invalidInput("dt must be finite.");

  const stage = (step: number): SystemStage => {
    if (step === 0) return { inputs: initial };
    const k = step - 1;
    const [A, map, operand] = [k ? transitionAt(k) : first, gainAt(k), controlAt(k)];
    const controls = operand.set.dimension;
    if (controls !== map.cols) {
      const when = constant ? "" : ` at step ${step}`;
      throw invalidInput(
        `control has dimension ${controls}, but B has ${map.cols} columns${when}.`,
      );
    }
    const disturbances = disturbanceAt ? [{ operand: disturbanceAt(k) }] : [];
    return { A, inputs: [{ operand, map }, ...disturbances] };
  };
  const portable = Object.values(fields).every((field) => typeof field !== "function");
  return { states: K, steps, output, dt, constant, portable, stage };
}

/** Whether it should be followed in a child process, so as not to hold up the caller's event loop. */
export function isLargeSystem({ states, output, portable }: CheckedSystem): boolean {
  return portable && (states > MOST_STATES_HERE || (output?.rows ?? states) > MOST_ENCLOSED_HERE);
}

function readTransition(given: unknown, place: string, size?: number): Matrix {
  const A = readMatrix(given, place, { rows: size, cols: size });
  if (A.rows !== A.cols || A.rows === 0) {
    throw invalidInput(`${place} must be square and not empty, but is ${A.rows} × ${A.cols}.`);
  }
  if (A.rows <= LIMITS.dimension) return A;
  const message = `${place} has ${A.rows} states, and the limit is ${LIMITS.dimension}.`;
  throw new LoewnerError("TOO_LARGE", message);
}

function isMatrixList(value: unknown): boolean {
  if (!Array.isArray(value)) return false;
  const entry: unknown = value[0];
  return isList(entry) ? isList(entry[0]) : typeof entry === "object" && entry !== null;
}
