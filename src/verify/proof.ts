import { type Fields, readChoice, readObject } from "../core/input/fields.js";
import { readList, readVector } from "../core/input/values.js";
import { asRow, sum } from "../linalg/matrix.js";
import type { Enumerated } from "../solvers/kernels/vertices.js";
import { type Sized, times } from "./arithmetic.js";
import type { Checker } from "./checker.js";
import { demand, demandProven } from "./refusal.js";
import { checkShadow } from "./shadow.js";
import type { System } from "./system.js";
import { type Constraints, sumOfTerms } from "./terms.js";
import { checkVertices } from "./vertices/vertices.js";

const MOST_SPLITS = 200;

/** One part to be proven inside the ball ‖seen·z‖ ≤ 1. */
export interface Goal<M> {
  seen: M;
  checker: Checker;
  /** What our own solver proved while it listed the vertices. Never from a stored result. */
  enumerated?: Enumerated;
}

/** Checks that ‖seen·z‖ ≤ 1 wherever the constraints hold. */
export async function checkProof<M extends Sized>(
  constraints: Constraints<M>,
  goal: Goal<M>,
  value: unknown,
  place: string,
  depth = 0,
): Promise<void> {
  const { system } = constraints;
  const { math, one } = system;
  const { seen, checker } = goal;
  const proof = readObject(value, place);
  const type = readChoice(proof.type, `${place}.type`, ["forms", "vertices", "shadow", "split"]);
  await checker.breathe();
  if (type === "vertices") return checkVertices(system, seen, checker, goal.enumerated);
  if (type === "shadow") return checkShadow(system, seen, proof, place, checker);

  if (type === "split") {
    const cut = readCut(system, proof.cut, `${place}.cut`);
    const sides = readList(proof.sides, `${place}.sides`, "proofs");
    demand(
      sides.length === 2 && depth < MOST_SPLITS,
      `${place} needs two sides, at most ${MOST_SPLITS} deep.`,
    );
    for (const [k, row] of [cut, times(math, cut, -1)].entries()) {
      await checkProof(constraints.with([row]), goal, sides[k], `${place}.sides[${k}]`, depth + 1);
    }
    return;
  }

  // The terms are nonnegative on the part, so there 1 − ‖seen·z‖² is too.
  const needed = math.add(math.inner(seen, seen), formOfProof(constraints, proof, place), 1);
  demandProven(
    math.exceeds(math.inner(one, one), needed),
    `${place} does not prove that the ellipsoid contains the set.`,
  );
}

/** The sum of a proof's terms, with its tangents as further rows. */
export function formOfProof<M extends Sized>(
  constraints: Constraints<M>,
  proof: Fields,
  place: string,
): M {
  const list = readList(proof.tangents ?? [], `${place}.tangents`, "tangents");
  const tangents = Array.from(list, (tangent, k) => {
    const where = `${place}.tangents[${k}]`;
    return constraints.supportRow(readObject(tangent, where), 1, -1, where);
  });
  return sumOfTerms(constraints.with(tangents), proof.terms, `${place}.terms`);
}

/** A cut may also have entries across the hulls of flat bodies. Any cut is sound, so they are dropped. */
function readCut<M extends Sized>(system: System<M>, value: unknown, place: string): M {
  const { math, size, bodies } = system;
  const widest = 1 + sum(bodies.map(({ body }) => body.dimension));
  if (readList(value, place, "numbers").length !== widest) {
    return math.of(asRow(readVector(value, place, size)));
  }
  const rest = Array.from(readVector(value, place));
  const along = bodies.flatMap(({ body, frame }) =>
    rest.splice(0, body.dimension).slice(0, frame.rank),
  );
  return math.of(asRow(Float64Array.from([...along, ...rest])));
}
