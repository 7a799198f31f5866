// The system x⁺ = A x + B u + w as the caller gives it, and checked one step at a time.

import type { Context } from "../core/context.js";
import { invalidInput, LoewnerError } from "../core/errors.js";
import { readMatrix } from "../core/input/matrices.js";
import { isList } from "../core/input/values.js";
import { readInteger, readObject } from "../core/input/fields.js";
import { LIMITS, requireMemory } from "../core/limits.js";
import { type Matrix, toRows } from "../linalg/matrix.js";
import { prepare, type Problem } from "../prepare/problem.js";
import { image, points, sum } from "../sets/constructors.js";
import { toNormalForm } from "../sets/read-set.js";
import type { MatrixInput, SetInput } from "../sets/types.js";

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
}

/** A set that is known to be nonempty and bounded. */
export interface Operand {
  set: SetInput;
  problem: Problem;
}

/** The set map·operand, or the operand itself. */
export interface Input {
  operand: Operand;
  map?: Matrix;
}

/** A state is A times the one before it, plus a point of each input. The first has no A. */
export interface Stage {
  A?: Matrix;
  inputs: Input[];
}

export interface CheckedSystem {
  dimension: number;
  steps: number;
  /** Every stage from 1 on is the same. */
  constant: boolean;
  /** Stage 0 is the initial set. */
  stage(step: number): Promise<Stage>;
}

const FIELDS = ["A", "B", "control", "steps", "initial", "disturbance"];
/** A file may describe itself. */
const NOTES = ["name", "description"];

export async function readSystem(value: unknown, context: Context): Promise<CheckedSystem> {
  const fields = readObject(value, "The system", [...FIELDS, ...NOTES]);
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

  let dimension: number | undefined = undefined;
  const transitionAt = varying("A", isMatrixList, (given, place) => {
    const A = readMatrix(given, place, { rows: dimension, cols: dimension });
    if (A.rows === A.cols && A.rows > 0) return A;
    throw invalidInput(`${place} must be square and not empty, but is ${A.rows} × ${A.cols}.`);
  });
  const first = transitionAt(0);
  const K = (dimension = first.rows);
  requireRoom(K, steps);

  const readOperand = async (set: unknown, place: string, size?: number): Promise<Operand> => {
    const normal = toNormalForm(set, place);
    if (size !== undefined && normal.dimension !== size) {
      throw invalidInput(`${place} has dimension ${normal.dimension}, but A has ${size} rows.`);
    }
    return { set: set as SetInput, problem: await prepare(normal, context) };
  };
  const origin = points([new Array<number>(K).fill(0)]);
  const initial = await readOperand(fields.initial ?? origin, "initial", K);
  const gainAt = varying("B", isMatrixList, (B, place) => readMatrix(B, place, { rows: K }));
  const controlAt = varying("control", Array.isArray, readOperand);
  const disturbanceAt =
    (fields.disturbance ?? undefined) === undefined
      ? undefined
      : varying("disturbance", Array.isArray, (set, place) => readOperand(set, place, K));

  const stage = async (step: number): Promise<Stage> => {
    if (step === 0) return { inputs: [{ operand: initial }] };
    const k = step - 1;
    const [A, map, operand] = [k ? transitionAt(k) : first, gainAt(k), await controlAt(k)];
    const controls = operand.problem.set.dimension;
    if (controls !== map.cols) {
      const when = constant ? "" : ` at step ${step}`;
      throw invalidInput(
        `control has dimension ${controls}, but B has ${map.cols} columns${when}.`,
      );
    }
    const disturbances = disturbanceAt ? [{ operand: await disturbanceAt(k) }] : [];
    return { A, inputs: [{ operand, map }, ...disturbances] };
  };
  return { dimension: K, steps, constant, stage };
}

function isMatrixList(value: unknown): boolean {
  if (!Array.isArray(value)) return false;
  const entry: unknown = value[0];
  return isList(entry) ? isList(entry[0]) : typeof entry === "object" && entry !== null;
}

function requireRoom(K: number, steps: number): void {
  const numbers = steps * 2 * (K + 8) ** 2;
  const wayOut = "Take fewer steps, and start again from the last ellipsoid.";
  if (numbers > LIMITS.entries) {
    const message = `${steps} ellipsoids of dimension ${K} are too many to hold. ${wayOut}`;
    throw new LoewnerError("TOO_LARGE", message);
  }
  requireMemory(8 * numbers, "The result", wayOut);
}

/** The states after a stage, from those before it. */
export function successor(states: SetInput | undefined, { A, inputs }: Stage): SetInput {
  const under = (map: Matrix | undefined, set: SetInput): SetInput =>
    map ? image(toRows(map), undefined, set) : set;
  const added = inputs.map(({ map, operand }) => under(map, operand.set));
  return sum(...(states ? [under(A, states)] : []), ...added);
}
