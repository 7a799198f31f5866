import fc from "fast-check";
import { gaussian, identity, range, seeds } from "../support/sets.js";

/**
 * Steady states of a random reaction network. Dead ends block some reactions, some coefficients are
 * as small as those of trace metals in a biomass reaction, and a maintenance flux may be forced.
 */
export function network(species: number, seed: number) {
  const { uniform } = gaussian(seed);
  const pick = (choices) => choices[Math.floor(uniform() * choices.length)];
  const n = species + 2 + Math.floor(uniform() * species);
  const far = pick([1000, 1e6]);
  const coefficient = () =>
    uniform() < 0.15 ? +(10 ** (8 * uniform() - 6)).toPrecision(3) : pick([1, 1, 1, 1, 2, 0.5, 3]);
  const E = range(species).map(() => range(n).map(() => 0));
  for (const k of range(n)) {
    for (const side of pick([[1], [-1], [1, -1], [1, -1], [1, -1], [1, -1, -1], [1, 1, -1, -1]])) {
      pick(E)[k] = side * coefficient();
    }
  }
  const lower = range(n).map(() => pick([0, 0, 0, 0, -far, -far, -10]));
  const upper = range(n).map(() => (uniform() < 0.05 ? 0 : far));
  if (uniform() < 0.3 && upper[0] > 0) lower[0] = 8.39;
  return { lower, upper, equalities: { S: E, t: E.map(() => 0) } };
}

export const networks = (most) =>
  fc
    .tuple(fc.integer({ min: 2, max: most }), seeds)
    .map(([species, seed]) => network(species, seed));

/** The same set with its bounds as rows: for each coordinate the lower, and then the upper. */
export const withBoundRows = ({ lower, upper, equalities }) => ({
  S: identity(lower.length).flatMap((unit) => [unit.map((x) => 0 - x), unit]),
  t: lower.flatMap((least, k) => [0 - least, upper[k]]),
  equalities,
});
