// Checks a result against the caller's own numbers. It shares with preparation, the methods and the
// solvers only the reading of sets, linear algebra, and the listing of vertices, which proves itself.

import { type Context, isTimeout } from "../core/context.js";
import { LoewnerError } from "../core/errors.js";
import { type Fields, readObject } from "../core/input/fields.js";
import type { PackedEllipsoid } from "../ellipsoid/packed.js";
import { addVectors, asRow, toArray } from "../linalg/matrix.js";
import { type NormalSet, soleBody } from "../sets/normal-form.js";
import { Checker } from "./checker.js";
import { checkFlatContainment, checkSolidContainment, type Containment } from "./containment.js";
import { checkSolidFields } from "./ellipsoid.js";
import { checkFlatShape, checkFlatSize, demandThin } from "./flat/fields.js";
import { inscribedSpill, thicknessLimits, widenForDenseBasis } from "./flat/limits.js";
import { Frames } from "./frames.js";
import { checkInner } from "./inner/inner.js";
import { normBound } from "./interval.js";
import { checkLowerBound } from "./lower-bound/lower-bound.js";
import { demand, Refusal } from "./refusal.js";
import { demandLogVolume } from "./size.js";

declare module "../runtime/pool/tasks.js" {
  interface Tasks {
    "verify/check#checkClaim": typeof checkClaim;
  }
}

export interface Verdict {
  /** It is proven that the ellipsoid contains the set, and that any lower bound holds. */
  valid: boolean;
  /** The proofs were checked in exact arithmetic. Otherwise every rounding error was bounded. */
  exact: boolean;
  /** Why it is not valid. */
  reason?: string;
  /** Why `exact` is false, although it was asked for. */
  note?: string;
  /** For a flat ellipsoid: every point of the set is within this distance of it. */
  thickness?: number;
  /** The same for each coordinate. */
  thicknesses?: number[];
  /** The result's lower bound, once checked. */
  lowerBound?: number;
  /** Of a tube: how many steps were checked. */
  steps?: number;
}

export interface Claim {
  set: NormalSet;
  ellipsoid: PackedEllipsoid;
  /** The result's other fields, as they came. */
  fields: Fields;
  exact: boolean;
  inner: boolean;
}

const TOO_LARGE_FOR_EXACT =
  "The set is too large for exact arithmetic, so double-double intervals were used. That is a proof too.";

export async function checkClaim(claim: Claim, context: Context): Promise<Verdict> {
  const checker = new Checker(context, claim.exact);
  const outcome = await judge(claim, checker).catch((error: unknown) => {
    if (!provesNothing(error)) throw error;
    return { valid: false, reason: error.message };
  });
  const { valid, ...details } = outcome;
  if (checker.leftExact) return { valid, exact: false, note: TOO_LARGE_FOR_EXACT, ...details };
  return { valid, exact: claim.exact, ...details };
}

/** A malformed or overflowing certificate proves nothing, like a wrong one. */
export function provesNothing(error: unknown): error is Error {
  if (error instanceof Refusal || error instanceof RangeError) return true;
  const failed =
    error instanceof LoewnerError && ["INVALID_INPUT", "SOLVER_FAILED"].includes(error.code);
  return failed && !isTimeout(error);
}

async function judge(claim: Claim, checker: Checker): Promise<Omit<Verdict, "exact">> {
  const { set, ellipsoid, fields, inner } = claim;
  const K = ellipsoid.center.length;
  demand(K === set.dimension, `The ellipsoid has dimension ${K} and the set ${set.dimension}.`);
  demand(
    inner || fields.method !== "inscribe",
    "This ellipsoid is inscribed, and does not contain the set. Check it with `inner`.",
  );
  demand(
    !fields.stray,
    `ellipsoid.${String(fields.stray)} does not belong to an ellipsoid of its rank.`,
  );
  const certificate = readObject(fields.certificate ?? (inner ? {} : undefined), "certificate");
  const frames = new Frames(set, certificate, checker, ellipsoid);
  if (frames.given) await frames.all();
  const thickness = await proveEllipsoid({ set, ellipsoid, certificate, frames, checker }, inner);
  demandLogVolume(ellipsoid, fields.logVolume);

  const verdict = {
    valid: true,
    ...(thickness && { thickness: normBound(asRow(thickness)), thicknesses: toArray(thickness) }),
  };
  if (fields.lowerBound === undefined || fields.lowerBound === null) return verdict;
  demand(!inner, "An inscribed ellipsoid has no lowerBound.");
  await checkLowerBound({ set, ellipsoid, certificate, frames, checker }, fields.lowerBound);
  return { ...verdict, lowerBound: fields.lowerBound as number };
}

/** Proves the ellipsoid's fields, and that it contains the set or lies in it. Returns a flat one's thickness. */
export async function proveEllipsoid(
  task: Containment,
  inner: boolean,
): Promise<Float64Array | undefined> {
  const { set, ellipsoid, frames, checker } = task;
  const { center, axes, shape } = ellipsoid;
  if (!axes) {
    await checkSolidFields(ellipsoid, inner, checker);
    await (inner ? checkInner(task) : checkSolidContainment(task));
    return undefined;
  }
  await checkFlatSize(ellipsoid, checker);
  const limits = thicknessLimits(
    set,
    center,
    axes,
    inner && !frames.given ? undefined : await frames.all(),
  );
  const sole = soleBody(set);
  if (sole && !ellipsoid.thickness && task.certificate.hullProofs !== undefined) {
    widenForDenseBasis(limits, sole, (await frames.all()).get(sole)!, axes);
  }
  if (sole && inner) {
    const spill = inscribedSpill(ellipsoid, frames.given);
    limits.forEach((limit, k) => (limits[k] = Math.max(limit, spill)));
  }
  let thickness = inner ? (await checkInner(task))! : await checkFlatContainment(task, limits);
  if (shape) {
    thickness = addVectors(
      thickness,
      await checkFlatShape({ center, axes, shape }, limits, inner, checker),
    );
  }
  demandThin(thickness, limits, ellipsoid.thickness);
  return thickness;
}
