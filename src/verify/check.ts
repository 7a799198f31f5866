// Checks a result against the caller's own numbers. Nothing here comes from preparation, the methods
// or the solvers: it shares with them only the reading of sets and dense linear algebra.

import type { PackedEllipsoid } from "../ellipsoid/to-doubles.js";
import { LoewnerError } from "../core/errors.js";
import { readList } from "../core/input/values.js";
import { type Fields, readObject } from "../core/input/fields.js";
import { columnMaxAbs, largest, maxAbs, scale } from "../linalg/matrix.js";
import { magnitudesThrough } from "../sets/magnitude.js";
import {
  allBodies,
  type Body,
  bodiesOf,
  type NormalSet,
  offsetCount,
  soleBody,
} from "../sets/normal-form.js";
import { THICKNESS } from "../core/tolerances.js";
import type { Arithmetic, Sized } from "./arithmetic.js";
import { DOUBLE_DOUBLES } from "./interval.js";
import { EXACT } from "./dyadic.js";
import { type CheckedEllipsoid, checkShape, checkSize } from "./ellipsoid.js";
import { checkInner } from "./inner.js";
import { checkLowerBound } from "./lower-bound.js";
import { checkProof } from "./proof.js";
import { demand, Refusal } from "./refusal.js";
import { type CheckedFrame, readFrame, System, type Target } from "./system.js";
import { Constraints } from "./terms.js";
import { checkCloud } from "./vertices.js";

declare module "../runtime/pool/tasks.js" {
  interface Tasks {
    "verify/check#checkClaim": typeof checkClaim;
  }
}

export interface Verdict {
  /** The certificate proves that the ellipsoid contains the set, and any lower bound that is claimed. */
  valid: boolean;
  /** Containment was checked in exact arithmetic. */
  exact: boolean;
  /** Why it is not valid. */
  reason?: string;
  /** For a flat ellipsoid: the set lies within this distance of its affine hull. */
  thickness?: number;
  /** The result's lower bound, once checked. */
  lowerBound?: number;
}

export interface Claim {
  set: NormalSet;
  ellipsoid: PackedEllipsoid;
  /** The result's other fields, as they came. */
  fields: Fields;
  exact: boolean;
  inner: boolean;
}

/** Stands in for the size of a set that is the origin alone. */
const TINY = 1e-30;

export async function checkClaim(claim: Claim): Promise<Verdict> {
  const { set, ellipsoid, fields, exact, inner } = claim;
  try {
    const K = ellipsoid.center.length;
    demand(K === set.dimension, `The ellipsoid has dimension ${K} and the set ${set.dimension}.`);
    const checked = checkSize(ellipsoid, fields.logVolume);
    if (inner) {
      checkInner(set, ellipsoid, checked);
      return { valid: true, exact: false };
    }
    demand(
      fields.method !== "inscribe",
      "This ellipsoid is inscribed, and does not contain the set. Check it with `inner`.",
    );
    const certificate = readObject(fields.certificate, "certificate");
    const thickness = await (exact
      ? checkContainment(EXACT, claim, checked, certificate)
      : checkContainment(DOUBLE_DOUBLES, claim, checked, certificate));
    const verdict: Verdict = { valid: true, exact, ...(thickness !== undefined && { thickness }) };
    if (fields.lowerBound === undefined || fields.lowerBound === null) return verdict;
    checkLowerBound(set, ellipsoid, fields.lowerBound, certificate);
    return { ...verdict, lowerBound: fields.lowerBound as number };
  } catch (error) {
    // A malformed or overflowing certificate proves nothing, like a wrong one.
    const failed =
      error instanceof LoewnerError && ["INVALID_INPUT", "SOLVER_FAILED"].includes(error.code);
    if (!failed && !(error instanceof Refusal || error instanceof RangeError)) throw error;
    return { valid: false, exact, reason: (error as Error).message };
  }
}

async function checkContainment<M extends Sized>(
  math: Arithmetic<M>,
  { set, ellipsoid }: Claim,
  { target, generator, normals }: CheckedEllipsoid,
  certificate: Fields,
): Promise<number | undefined> {
  const derived = math.exact && allBodies(set).some((body) => body.derived);
  demand(
    !derived,
    "The set has a flat ellipsoid, whose hull is known only to rounding. Give it as the image of a ball.",
  );
  const own = soleBody(set);
  const frames =
    own && !normals && certificate.frames === undefined
      ? new Map([[own, { origin: ellipsoid.center, basis: generator, rank: ellipsoid.rank }]])
      : readFrames(set, certificate.frames ?? []);
  const systems = set.pieces.map((piece) => new System(math, piece, frames));
  if (ellipsoid.rank > 0)
    await checkParts(systems, target, certificate.proofs, "certificate.proofs", true);
  checkShape(math, ellipsoid);
  if (!normals) return undefined;

  const thickness =
    THICKNESS *
    (largest([maxAbs(ellipsoid.center), maxAbs(generator.data), cloudMagnitude(set)]) || TINY);
  const slab = {
    A: scale(normals, 1 / thickness),
    b: new Float64Array(normals.rows),
    origin: ellipsoid.center,
  };
  await checkParts(systems, slab, certificate.hullProofs, "certificate.hullProofs", false);
  return thickness;
}

function readFrames(set: NormalSet, value: unknown): Map<Body, CheckedFrame> {
  const [bodies, list] = [allBodies(set), readList(value, "certificate.frames", "frames")];
  demand(
    list.length === bodies.length,
    `The certificate has ${list.length} frames for ${bodies.length} bodies.`,
  );
  return new Map(
    bodies.map((body, k) => [body, readFrame(list[k], `certificate.frames[${k}]`, body)]),
  );
}

/** With `perPart` each translate of a piece has a proof of its own; otherwise they share one. */
async function checkParts<M extends Sized>(
  systems: System<M>[],
  target: Target,
  value: unknown,
  place: string,
  perPart: boolean,
): Promise<void> {
  const proofs = readList(value, place, "proofs");
  let next = 0;
  for (const system of systems) {
    const { math, piece } = system;
    const translates = bodiesOf(piece).length > 0 ? offsetCount(piece) : 0;
    if (translates === 0) await checkCloud(math, piece, target);
    for (let offset = 0; offset < translates; offset++) {
      const k = next + (perPart ? offset : 0);
      await checkProof(
        new Constraints(system),
        system.seenFrom(target, offset),
        proofs[k],
        `${place}[${k}]`,
      );
    }
    next += perPart ? Math.max(1, translates) : 1;
  }
  demand(
    next === proofs.length,
    `${place} has ${proofs.length} proofs where the set needs ${next}.`,
  );
}

/** Points and shifts may cancel, and leave their own rounding in a much smaller set. */
function cloudMagnitude({ pieces }: NormalSet): number {
  const sizes = pieces
    .flat()
    .map(({ atom, maps }) =>
      atom.kind === "cloud" ? maxAbs(magnitudesThrough(maps, columnMaxAbs(atom.points))) : 0,
    );
  return largest(sizes);
}
