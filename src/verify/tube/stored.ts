// Reads the parts of a stored tube, none of which is trusted.

import type { StepProof } from "../../certificate/tube.js";
import { type Fields, readInteger, readObject } from "../../core/input/fields.js";
import { readMatrix } from "../../core/input/matrices.js";
import { readList, readNumber, readVector } from "../../core/input/values.js";
import { readPacked } from "../../ellipsoid/read.js";
import type { PackedEllipsoid } from "../../ellipsoid/packed.js";
import { toArray, toRows, transpose } from "../../linalg/matrix.js";
import type { NormalSet } from "../../sets/normal-form.js";
import { demand } from "../refusal.js";
import type { StepClaim } from "./claim.js";
import type { Lemmas, Posed } from "./join.js";

/** The check of one result of `enclose`. */
export type CheckResult = (
  set: NormalSet,
  result: Fields,
) => Promise<{ valid: boolean; reason?: string }>;

function readEach<T>(
  value: unknown,
  place: string,
  read: (entry: unknown, place: string) => T,
): T[] {
  return Array.from(readList(value ?? [], place, "entries"), (entry, i) =>
    read(entry, `${place}[${i}]`),
  );
}

const readPosition = (value: unknown, place: string): number => readInteger(value, place, 0);
const readWeights = (value: unknown, place: string): number[] =>
  toArray(readVector(value ?? [], place));

export function readStepProof(value: unknown, place: string): StepProof {
  const fields = readObject(value, place);
  return {
    covers: readEach(fields.covers, `${place}.covers`, (lemmas, where) =>
      readEach(lemmas, where, readPosition),
    ),
    joins: readEach(fields.joins, `${place}.joins`, (join, where) => {
      const { lemma, terms, summand } = readObject(join, where);
      return {
        lemma: readPosition(lemma, `${where}.lemma`),
        terms: readEach(terms, `${where}.terms`, readPosition),
        summand: summand === undefined ? undefined : readPosition(summand, `${where}.summand`),
      };
    }),
    weights: readWeights(fields.weights, `${place}.weights`),
    roundingShare: readNumber(fields.roundingShare ?? 0, `${place}.roundingShare`),
    folds: readEach(fields.folds, `${place}.folds`, (fold, where) => {
      const { weights, mix } = readObject(fold, where);
      return {
        weights: readWeights(weights, `${where}.weights`),
        mix: toRows(readMatrix(mix, `${where}.mix`)),
      };
    }),
    drop: readEach(fields.drop, `${place}.drop`, readPosition),
    keep: readPosition(fields.keep ?? 0, `${place}.keep`),
  };
}

export function readStepClaim(value: unknown, place: string): StepClaim {
  const { logVolume, A, b, axes, thickness } = readObject(value, place);
  const packed = readPacked(value, place);
  // A reader takes whichever form is there, so a form that is not checked must not be.
  const unchecked = packed.A ? [axes, thickness] : [A, b];
  demand(
    unchecked.every((field) => field === undefined || field === null),
    `${place} has the fields of both a solid and a flat ellipsoid.`,
  );
  return { ...packed, logVolume: readNumber(logVolume, `${place}.logVolume`) };
}

export function readBounds(
  value: unknown,
  place: string,
  outputs: number,
): { lower: Float64Array; upper: Float64Array } {
  const { lower, upper } = readObject(value, place);
  return {
    lower: readVector(lower, `${place}.lower`, outputs),
    upper: readVector(upper, `${place}.upper`, outputs),
  };
}

export class StoredLemmas implements Lemmas {
  constructor(
    private readonly list: ArrayLike<unknown>,
    private readonly checkResult: CheckResult,
  ) {}

  posed(lemma: number): Posed {
    const place = `proof.lemmas[${lemma}].posed`;
    const { frame, maps, origins } = readObject(this.fieldsOf(lemma).posed, place);
    return {
      frame: transpose(readMatrix(frame, `${place}.frame`)),
      maps: readEach(maps, `${place}.maps`, (map, where) => readMatrix(map, where)),
      origins: readEach(origins, `${place}.origins`, (origin, where) => readVector(origin, where)),
    };
  }

  async around(lemma: number, set: NormalSet): Promise<PackedEllipsoid> {
    const place = `proof.lemmas[${lemma}].result`;
    const result = readObject(this.fieldsOf(lemma).result, place);
    const { valid, reason } = await this.checkResult(set, result);
    demand(valid, `Lemma ${lemma} does not hold. ${reason}`);
    return readPacked(result.ellipsoid, `${place}.ellipsoid`);
  }

  private fieldsOf(lemma: number): Fields {
    return readObject(this.list[lemma], `proof.lemmas[${lemma}]`);
  }
}
