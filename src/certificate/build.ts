// The inverse of preparation for proofs: from the rows of the prepared frames to the caller's own.

import { coneOf, startTerms } from "../forms/cone.js";
import { scaleTerms } from "../forms/terms.js";
import { LoewnerError } from "../core/errors.js";
import { norm } from "../linalg/matrix.js";
import { partCount } from "../methods/geometry.js";
import type { Inscription } from "../methods/smvie/inscribe.js";
import type { Problem, PreparedPiece } from "../prepare/problem.js";
import { describeFrame } from "./frame.js";
import type { Certificate, Proof, Term } from "./proof.js";

/** Keeps ‖α‖ ≤ κ true in exact arithmetic after scaling has rounded both. */
const CONE_PADDING = 1 + 1e-13;
/** Below this, doubles begin to lose digits. */
const SMALLEST_WEIGHT = 1e-305;

/** Row j of a piece's cone is the caller's row `index` over `slack`. */
interface RowOrigin {
  index: number;
  slack: number;
}

export interface Adjustments {
  inner: boolean;
  /** Turns the enclosure's proofs into ones for the rounded ellipsoid. */
  proofScale: number;
  /** The weight of a strictly concave form that is added to each proof, to make up for rounding. */
  strictness: number;
}

export function buildCertificate(
  problem: Problem,
  enclosure: Inscription,
  { inner, proofScale, strictness }: Adjustments,
): Certificate {
  const certificate: Certificate = { proofs: [] };
  const flat = problem.rank < problem.set.dimension;
  if (enclosure.corners) return { ...certificate, corners: enclosure.corners };
  for (const piece of inner ? [] : problem.pieces) {
    const extra = strictness > 0 ? scaleTerms(startTerms(coneOf(piece.bodies)), strictness) : [];
    for (let part = partCount(piece); part > 0; part--) {
      const proof = enclosure.proofs[certificate.proofs.length];
      certificate.proofs.push(translate(proof, piece, proofScale, extra));
    }
  }
  const usesFrame = enclosure.bodyFrame || enclosure.proofs[0]?.type !== "forms";
  if ((flat || !problem.direct || (!inner && usesFrame)) && problem.bodies.length > 0) {
    certificate.frames = problem.bodies.map((body) =>
      describeFrame(body, (!inner && enclosure.bodyFrame) || body),
    );
  }
  if (flat && !inner && !problem.direct) certificate.hullProofs = problem.pieces.map(hullProof);
  return certificate;
}

function hullProof(piece: PreparedPiece): Proof {
  if (piece.bodies.length === 0) return { type: "vertices" };
  const terms = startTerms(coneOf(piece.bodies));
  return translate({ type: "forms", terms }, piece, 1, []);
}

/** Rows that a proof adds come after the cone's, and are not scaled. */
function rowOrigins({ bodies }: PreparedPiece): (j: number) => RowOrigin {
  return (j) => {
    let first = 0;
    for (const { rowIndex, slacks, source } of bodies) {
      if (j < rowIndex.length) return { index: first + rowIndex[j], slack: slacks[j] };
      j -= rowIndex.length;
      first += source.inequalities.S.rows;
    }
    return { index: first + j, slack: 1 };
  };
}

function translate(proof: Proof, piece: PreparedPiece, factor: number, extra: Term[]): Proof {
  if (proof.type === "vertices" || proof.type === "shadow") return proof;
  if (proof.type === "split") {
    const [below, above] = proof.sides.map((side) => translate(side, piece, factor, extra));
    return { type: "split", cut: proof.cut, sides: [below, above] };
  }
  const origins = rowOrigins(piece);
  const terms = [...scaleTerms(proof.terms, factor), ...extra].map((term) =>
    translateTerm(term, origins),
  );
  const tangents = proof.tangents?.map(({ ellipsoid, alpha }) => ({
    ellipsoid,
    alpha: alpha.map((value) => value / CONE_PADDING),
  }));
  return { type: "forms", terms, ...(tangents && { tangents }) };
}

function translateTerm(term: Term, origins: (j: number) => RowOrigin): Term {
  const over = (values: number[], divisor: number): number[] => values.map((x) => x / divisor + 0);
  if (term.type === "ellipsoids") return term;
  if (term.type === "pairs") {
    const ends = term.pairs.map(([i, j]) => [origins(i), origins(j)]);
    const weights = ends.map(([i, j], p) => term.weights[p] / i.slack / j.slack);
    const lost = weights.findIndex(
      (weight, p) => term.weights[p] > 0 && !(weight > SMALLEST_WEIGHT && weight < Infinity),
    );
    if (lost >= 0) {
      const [i, j] = ends[lost];
      throw new LoewnerError(
        "UNSUPPORTED",
        `Rows ${i.index} and ${j.index} have slacks whose product is beyond double precision. Change the units.`,
      );
    }
    return { type: "pairs", pairs: ends.map(([i, j]) => [i.index, j.index]), weights };
  }
  if (term.type === "product") {
    const { index, slack } = origins(term.row);
    const alpha = over(term.alpha, slack);
    return {
      ...term,
      row: index,
      // In a thin cap κ and ‖α‖ cancel to many digits, so κ is raised by the norm's roundings only.
      kappa: Math.max(
        term.kappa / slack,
        norm(alpha) * (1 + (alpha.length / 4 + 2) * Number.EPSILON),
      ),
      alpha,
    };
  }
  const used = term.rows.map(origins);
  const rows = used.map(({ index }) => index);
  const perSlack = (values: number[]): number[] => values.map((x, k) => x / used[k].slack);
  if (term.type === "lorentz") {
    const Lambda = term.Lambda.map((x, k) => over(x, CONE_PADDING * used[k].slack));
    return { ...term, rows, rho: perSlack(term.rho), Lambda };
  }
  if (term.type === "matrices") {
    const factors = term.factors.map((G, k) => G.map((x) => over(x, Math.sqrt(used[k].slack))));
    return { ...term, rows, factors };
  }
  return { ...term, rows, weights: perSlack(term.weights) };
}
