import { readList, readVector } from "../core/input/values.js";
import { readChoice, readObject } from "../core/input/fields.js";
import { asRow, at, largest, type Matrix, range, row } from "../linalg/matrix.js";
import { type Sized, times } from "./arithmetic.js";
import { hullCoordinates } from "./hull.js";
import { demand } from "./refusal.js";
import type { System } from "./system.js";
import { type Constraints, sumOfTerms } from "./terms.js";
import { checkVertices } from "./vertices.js";

const MOST_SPLITS = 200;

/** Checks that ‖seen·z‖ ≤ 1 wherever the constraints hold. */
export async function checkProof<M extends Sized>(
  constraints: Constraints<M>,
  seen: M,
  value: unknown,
  place: string,
  depth = 0,
): Promise<void> {
  const { system } = constraints;
  const { math, one, size } = system;
  const proof = readObject(value, place);
  const type = readChoice(proof.type, `${place}.type`, ["forms", "vertices", "split"]);
  if (type === "vertices") return checkVertices(system, seen);

  if (type === "split") {
    const cut = math.of(asRow(readVector(proof.cut, `${place}.cut`, size)));
    const sides = readList(proof.sides, `${place}.sides`, "proofs");
    demand(
      sides.length === 2 && depth < MOST_SPLITS,
      `${place} needs two sides, at most ${MOST_SPLITS} deep.`,
    );
    for (const [k, sign] of [1, -1].entries()) {
      await checkProof(
        constraints.with([times(math, cut, sign)]),
        seen,
        sides[k],
        `${place}.sides[${k}]`,
        depth + 1,
      );
    }
    return;
  }

  const tangents = Array.from(
    readList(proof.tangents ?? [], `${place}.tangents`, "tangents"),
    (tangent, k) => {
      const where = `${place}.tangents[${k}]`;
      return constraints.supportRow(readObject(tangent, where), 1, -1, where);
    },
  );
  const form = sumOfTerms(constraints.with(tangents), proof.terms, `${place}.terms`);
  const needed = math.add(math.inner(seen, seen), form, 1);
  demand(
    exceedsOnHull(system, math.inner(one, one), needed),
    `${place} does not prove that the ellipsoid contains the set.`,
  );
}

/**
 * A − B is definite, after adding any multiple of the form that is at most zero on the set. A strict
 * inequality also shows that the frames are invertible, so every point of the set has coordinates.
 */
function exceedsOnHull<M extends Sized>(system: System<M>, A: M, B: M): boolean {
  const { math, offHull } = system;
  if (!offHull) return math.exceeds(A, B);
  const least = leastStiffness(system, math.approximate(B), math.approximate(offHull));
  const tried = range(16).map((step) => least * 100 ** step);
  return tried.some(
    (stiffness) => Number.isFinite(stiffness) && math.exceeds(math.add(A, offHull, stiffness), B),
  );
}

/** The multiple at which the form begins to outweigh B across the hull. */
function leastStiffness<M extends Sized>(system: System<M>, B: Matrix, offHull: Matrix): number {
  const along = [...hullCoordinates(system), system.size - 1];
  const across = range(system.size).filter((k) => !along.includes(k));
  const weight = (k: number): number =>
    Math.abs(at(B, k, k)) + along.reduce((total, l) => total + row(B, k)[l] ** 2, 0);
  return (
    largest(
      across.map((k) => weight(k) / at(offHull, k, k)),
      0,
    ) || 1
  );
}
