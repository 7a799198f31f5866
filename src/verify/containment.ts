// That the ellipsoid contains the set, part by part.

import { type Fields, readObject } from "../core/input/fields.js";
import { readList, readVector } from "../core/input/values.js";
import type { PackedEllipsoid } from "../ellipsoid/packed.js";
import { type Matrix, sum } from "../linalg/matrix.js";
import {
  bodiesOf,
  type NormalSet,
  offsetCount,
  type Piece,
  soleBody,
} from "../sets/normal-form.js";
import type { Arithmetic, Sized } from "./arithmetic.js";
import { FlatAnswer } from "./flat/answer.js";
import { boundExtent } from "./flat/extent.js";
import { expectedErrors } from "./flat/limits.js";
import type { Frames } from "./frames.js";
import { checkProof, formOfProof, type Goal } from "./proof.js";
import { provesQuickly } from "./quick.js";
import { demand } from "./refusal.js";
import { Systems, type Target } from "./system.js";
import { Constraints } from "./terms.js";
import { checkCloud } from "./vertices/cloud.js";
import { provesWeightedSum } from "./weighted-sum.js";

export interface Containment extends Omit<Goal<never>, "seen"> {
  set: NormalSet;
  ellipsoid: PackedEllipsoid;
  certificate: Fields;
  frames: Frames;
}

/** One translate of a piece, with its proof. */
interface Part {
  offset: number;
  proof: unknown;
  place: string;
}

export async function checkSolidContainment(task: Containment): Promise<void> {
  const { set, ellipsoid, certificate, frames, checker } = task;
  const target = { A: ellipsoid.A!, b: ellipsoid.b!, origin: new Float64Array(set.dimension) };
  const partsByPiece = readParts(set, certificate);
  for (const [p, piece] of set.pieces.entries()) {
    if (bodiesOf(piece).length === 0) await checkCloud(piece, target, checker);
    let systems: Systems | undefined;
    for (const part of partsByPiece[p]) {
      await checker.breathe();
      if (!checker.exact && hasShortcut(task, piece, part, target)) continue;
      const general = (systems ??= new Systems(
        piece,
        await frames.of(bodiesOf(piece)),
        set.dimension,
      ));
      await checker.escalate(general.work, (math) => {
        const system = general.in(math);
        const seen = system.seenFrom(target, part.offset);
        return checkProof(new Constraints(system), { ...task, seen }, part.proof, part.place);
      });
    }
  }
}

function hasShortcut(
  { ellipsoid, frames }: Containment,
  piece: Piece,
  { offset, proof }: Part,
  target: Target,
): boolean {
  const [{ atom, maps }] = piece;
  if (piece.length > 1 || maps.length > 0 || atom.kind === "cloud") {
    return provesWeightedSum(piece, offset, target, proof);
  }
  if (!frames.given) return provesQuickly(atom, ellipsoid.center, target, proof);
  const { flat, origin } = readObject(frames.unchecked(atom), "A frame");
  if (flat !== undefined) return false;
  return provesQuickly(atom, readVector(origin, "A frame's origin", atom.dimension), target, proof);
}

/** Returns the thickness that it proves. */
export async function checkFlatContainment(
  task: Containment,
  limits: Float64Array,
): Promise<Float64Array> {
  const { set, ellipsoid, certificate, frames, checker } = task;
  const { center, axes } = ellipsoid;
  // One body has hull proofs only beside a basis of the whole space, whose errors cross coordinates.
  const body = certificate.hullProofs === undefined && soleBody(set);
  const units = body ? expectedErrors(center, axes!, (await frames.all()).get(body)!) : limits;
  const answer = new FlatAnswer(center, axes!, units);
  const partsByPiece = readParts(set, certificate);
  for (const [p, piece] of set.pieces.entries()) {
    if (bodiesOf(piece).length === 0) {
      await answer.checkCloud(piece, checker);
      continue;
    }
    const systems = new Systems(piece, await frames.all(), set.dimension);
    const { work } = systems;
    let extent: number | undefined;
    for (const { offset, proof, place } of partsByPiece[p]) {
      const { U, remainder } = await checker.escalate(
        work,
        (math) => answer.split(math, systems.in(math).position(offset, answer.center)),
        true,
      );
      await checker.breathe();
      extent ??= await checker.escalate(work, (math) => extentOf(math, task, systems, p, U));
      answer.coverPart(remainder, extent);
      if (U.rows === 0) continue;
      await checker.escalate(work, (math) =>
        checkProof(new Constraints(systems.in(math)), { ...task, seen: math.of(U) }, proof, place),
      );
    }
  }
  return answer.thickness;
}

/** A bound on ‖v‖. One body is bounded by ‖U z‖ ≤ 1 itself, while maps can hide directions. */
function extentOf<M extends Sized>(
  math: Arithmetic<M>,
  { set, certificate }: Containment,
  systems: Systems,
  index: number,
  U: Matrix,
): number {
  const system = systems.in(math);
  const { one, size } = system;
  if (size === 1) return 0;
  if (soleBody(set)) {
    const form = math.add(math.inner(one, one), math.inner(math.of(U), math.of(U)), -1);
    return boundExtent(math, form, "The set is not as flat as the ellipsoid.");
  }
  const proofs = readList(certificate.hullProofs, "certificate.hullProofs", "proofs");
  const place = `certificate.hullProofs[${index}]`;
  const form = formOfProof(new Constraints(system), readObject(proofs[index], place), place);
  return boundExtent(math, form, `${place} does not prove that the set is bounded.`);
}

/** A piece with no body has a proof that says nothing, and no parts. */
function readParts({ pieces }: NormalSet, certificate: Fields): Part[][] {
  const proofs = readList(certificate.proofs, "certificate.proofs", "proofs");
  const counts = pieces.map((piece) => (bodiesOf(piece).length > 0 ? offsetCount(piece) : 0));
  const needed = sum(counts.map((count) => Math.max(1, count)));
  demand(
    needed === proofs.length,
    `certificate.proofs has ${proofs.length} proofs where the set needs ${needed}.`,
  );
  let next = 0;
  return counts.map((count) => {
    const parts: Part[] = [];
    for (let offset = 0; offset < count; offset++) {
      const k = next + offset;
      parts.push({ offset, proof: proofs[k], place: `certificate.proofs[${k}]` });
    }
    next += Math.max(1, count);
    return parts;
  });
}
