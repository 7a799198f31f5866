import type { Term } from "../certificate/proof.js";

/** `factor` times the sum of the terms. */
export function scaleTerms(terms: readonly Term[], factor: number): Term[] {
  const root = Math.sqrt(factor);
  const times = (values: number[], by: number): number[] => values.map((value) => by * value);
  return terms.map((term): Term => {
    switch (term.type) {
      case "allPairs":
        return { ...term, weights: times(term.weights, root) };
      case "product":
        return { ...term, kappa: factor * term.kappa, alpha: times(term.alpha, factor) };
      case "lorentz":
        return {
          ...term,
          rho: times(term.rho, root),
          Lambda: term.Lambda.map((x) => times(x, root)),
        };
      case "matrices":
        return { ...term, weight: factor * term.weight };
      default:
        return { ...term, weights: times(term.weights, factor) };
    }
  });
}
