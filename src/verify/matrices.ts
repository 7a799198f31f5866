// Let R(v) = [[I, v], [vᵀ, 1]] − Σ sⱼGⱼᵀGⱼ = R₀ + Σ vₖRₖ. On the part, the vector [−v/‖v‖; 1]/√2 gives
// 1 − ‖v‖ ≥ λmin(R₀) − ‖v‖·‖(Rₖ)‖. So if R₀ ≻ −εI and Σ ‖Rₖ‖² ≤ ε², then
// ‖v‖ ≤ (1 + ε)/(1 − ε), which is at most 1 + 3ε for ε ≤ 1/3.

import { readMatrix } from "../core/input/matrices.js";
import { readList, readNumber } from "../core/input/values.js";
import type { Fields } from "../core/input/fields.js";
import { identity, range, selectRows, zeros } from "../linalg/matrix.js";
import { type Sized, times } from "./arithmetic.js";
import { normBound } from "./interval.js";
import { demand, demandProven } from "./refusal.js";
import type { System } from "./system.js";

export function matrixTermForm<M extends Sized>(
  system: System<M>,
  slacks: M,
  term: Fields,
  place: string,
): M {
  const { math, size, one } = system;
  const along = range(size - 1);
  const n = along.length + 1;
  const [epsilon, weight] = ["epsilon", "weight"].map((name) =>
    readNumber(term[name], `${place}.${name}`),
  );
  demand(
    epsilon >= 0 && epsilon <= 1 / 3 && weight >= 0,
    `${place} has ε or its weight out of range.`,
  );
  const factors = readList(term.factors, `${place}.factors`, "matrices");
  demand(
    slacks.rows > 0 && factors.length === slacks.rows,
    `${place} needs rows, and one factor for each.`,
  );
  const grams = Array.from(factors, (factor, j) => {
    const G = math.of(readMatrix(factor, `${place}.factors[${j}]`, { cols: n }));
    return math.inner(G, G);
  });
  // Row i of every Gⱼᵀ Gⱼ at once, weighted by the slacks: entry (k, l) is that of zₖ in entry (i, l).
  const weighted = range(n).map((i) =>
    math.inner(slacks, math.stack(grams.map((C) => math.select(C, [i])))),
  );
  const coefficient = (k: number): M => math.stack(weighted.map((part) => math.select(part, [k])));

  const constant = math.add(math.of(identity(n)), math.of(identity(n)), epsilon);
  const residuals = along.map((k) => {
    const wanted = zeros(n, n);
    wanted.data[k * n + n - 1] = wanted.data[(n - 1) * n + k] = 1;
    return math.add(math.of(wanted), coefficient(k), -1);
  });
  const distance = normBound(math.enclose(math.stack([math.of(zeros(0, n)), ...residuals])));
  demandProven(
    distance <= epsilon && math.exceeds(constant, coefficient(size - 1)),
    `${place}: the matrices are farther than ε from what they must add up to.`,
  );

  const v = math.of(selectRows(identity(size), along));
  const radius = math.add(one, times(math, one, epsilon), 3);
  return times(math, math.add(math.inner(radius, radius), math.inner(v, v), -1), weight);
}
