// A multifrontal Cholesky factorisation of a sum of small dense matrices.

import { requireMemory } from "../../../core/limits.js";
import { cholesky, transposeTimes, solveLower } from "../../../linalg/lapack.js";
import { type Matrix, sum, zeros } from "../../../linalg/matrix.js";

/** A dense step, which eliminates `pivots` and leaves an update on `border` to a later front. */
interface Front {
  pivots: number[];
  border: number[];
  /** The terms of the sum, and the earlier fronts, that are added into it. */
  terms: number[];
  children: Front[];
}

/** A term, or a front's update, that no front has taken yet. */
interface Element {
  variables: number[];
  term?: number;
  front?: Front;
}

interface Step {
  pivots: Int32Array;
  border: Int32Array;
  /** For each source, the place of each of its variables in the front. Fronts follow the terms. */
  sources: { index: number; places: Int32Array }[];
  /** The pivots' block, the block across and the border's block. They are reused. */
  blocks: [Matrix, Matrix, Matrix];
}

/** A front with fewer pivots than this share of its border costs more to pass on than to merge. */
const THIN_FRONT = 0.5;
/** Shares of the diagonal, tried in turn. Refinement makes up for them. */
const SHIFTS = [1e-15, 1e-13, 1e-11, 1e-9, 1e-7];

/** Minimum degree: always the variable whose elements together have the fewest variables. */
function planFronts(cliques: readonly Int32Array[], count: number): Front[] {
  const holders = Array.from({ length: count }, () => new Set<Element>());
  const enter = (element: Element): void =>
    element.variables.forEach((k) => holders[k].add(element));
  cliques.forEach((variables, term) => enter({ variables: Array.from(variables), term }));

  const seen = new Int32Array(count);
  let stamp = 0;
  const reach = (k: number): number[] => {
    const found: number[] = [];
    stamp++;
    for (const { variables } of holders[k]) {
      for (const v of variables) {
        if (seen[v] !== stamp) found.push(v);
        seen[v] = stamp;
      }
    }
    return found;
  };
  // Degrees mostly grow, so a stale one is only renewed when it comes up as the least.
  const degrees = Float64Array.from(holders, (held) =>
    held.size ? Math.max(...Array.from(held, ({ variables }) => variables.length)) : Infinity,
  );
  const fronts = new Set<Front>();
  for (;;) {
    let next = 0;
    for (let k = 1; k < count; k++) if (degrees[k] < degrees[next]) next = k;
    if (!(degrees[next] < Infinity)) return [...fronts];
    const members = reach(next);
    if (members.length > degrees[next]) {
      const own = [...holders[next]];
      for (const k of members) {
        if (degrees[k] < members.length && own.every((e) => holders[k].has(e)))
          degrees[k] = members.length;
      }
      continue;
    }
    const nearby = new Set(members.flatMap((k) => [...holders[k]]));
    const taken = [...nearby].filter(({ variables }) => variables.every((k) => seen[k] === stamp));
    for (const element of taken) for (const k of element.variables) holders[k].delete(element);
    const front: Front = {
      pivots: members.filter((k) => holders[k].size === 0),
      border: members.filter((k) => holders[k].size > 0),
      terms: taken.flatMap(({ term }) => term ?? []),
      children: [],
    };
    for (const k of front.pivots) degrees[k] = Infinity;
    for (const child of taken.flatMap((element) => element.front ?? [])) {
      const isThin = child.pivots.length < THIN_FRONT * child.border.length;
      if (!isThin || 2 * child.border.length < members.length) front.children.push(child);
      else {
        fronts.delete(child);
        for (const part of ["pivots", "terms"] as const) front[part].push(...child[part]);
        front.children.push(...child.children);
      }
    }
    fronts.add(front);
    enter({ variables: front.border, front });
  }
}

export class FrontalSystem {
  private readonly steps: Step[];
  private factors: { L: Matrix; across: Matrix }[] = [];

  /** Term t of the sum acts on the variables `cliques[t]`. */
  constructor(cliques: readonly Int32Array[], count: number) {
    const fronts = planFronts(cliques, count);
    const sizes = fronts.map(({ pivots, border }) => (pivots.length + border.length) ** 2);
    requireMemory(24 * sum(sizes), "The model", "Use fewer cells or a static rule.");
    const indices = new Map(fronts.map((front, f) => [front, cliques.length + f]));
    const placeOf = new Int32Array(count);
    this.steps = fronts.map(({ pivots, border, terms, children }) => {
      [...pivots, ...border].forEach((k, place) => (placeOf[k] = place));
      const source = (index: number, variables: ArrayLike<number>): Step["sources"][number] => ({
        index,
        places: Int32Array.from(variables).map((k) => placeOf[k]),
      });
      const [p, b] = [pivots.length, border.length];
      return {
        pivots: Int32Array.from(pivots),
        border: Int32Array.from(border),
        sources: [
          ...terms.map((term) => source(term, cliques[term])),
          ...children.map((child) => source(indices.get(child)!, child.border)),
        ],
        blocks: [zeros(p, p), zeros(p, b), zeros(b, b)],
      };
    });
  }

  /** Says whether the sum was definite, or nearly so. */
  factor(terms: readonly Matrix[]): boolean {
    return SHIFTS.some((shift) => this.factorShifted(terms, shift));
  }

  solve(right: Float64Array): Float64Array {
    const x = right.slice();
    const halves = this.steps.map((step, f) => forward(step, this.factors[f], x));
    for (let f = this.steps.length - 1; f >= 0; f--)
      backward(this.steps[f], this.factors[f], halves[f], x);
    return x;
  }

  private factorShifted(terms: readonly Matrix[], shift: number): boolean {
    const available = [...terms];
    this.factors = [];
    for (const { sources, blocks } of this.steps) {
      for (const { data } of blocks) data.fill(0);
      for (const { index, places } of sources) {
        addInto(blocks, available[index].data, places, index < terms.length ? shift : 0);
      }
      const [top, side, rest] = blocks;
      const L = cholesky(top);
      if (!L) return false;
      const across = rest.rows > 0 ? solveLower(L, side) : side;
      if (rest.rows > 0) subtract(rest.data, transposeTimes(across).data);
      this.factors.push({ L, across });
      available.push(rest);
    }
    return true;
  }
}

function subtract(target: Float64Array, values: Float64Array): void {
  for (let e = 0; e < target.length; e++) target[e] -= values[e];
}

function addInto(
  [top, side, rest]: Step["blocks"],
  values: Float64Array,
  places: Int32Array,
  shift: number,
): void {
  const n = places.length;
  const [p, b] = [top.rows, rest.rows];
  for (let i = 0; i < n; i++) {
    const place = places[i];
    const right = place < p ? side.data : rest.data;
    const start = (place < p ? place : place - p) * b - p;
    for (let j = 0; j < n; j++) {
      const other = places[j];
      if (other >= p) right[start + other] += values[i * n + j];
      else if (place < p) top.data[place * p + other] += values[i * n + j];
    }
    if (place < p) top.data[place * p + place] += shift * values[i * n + i];
    else right[start + place] += shift * values[i * n + i];
  }
}

type Factor = { L: Matrix; across: Matrix };

function forward({ pivots, border }: Step, { L, across }: Factor, x: Float64Array): Float64Array {
  const [p, b] = [pivots.length, border.length];
  const half = new Float64Array(p);
  for (let i = 0; i < p; i++) {
    let value = x[pivots[i]];
    for (let j = 0; j < i; j++) value -= L.data[i * p + j] * half[j];
    half[i] = value /= L.data[i * p + i];
    for (let j = 0; j < b; j++) x[border[j]] -= across.data[i * b + j] * value;
  }
  return half;
}

function backward(
  { pivots, border }: Step,
  { L, across }: Factor,
  half: Float64Array,
  x: Float64Array,
): void {
  const [p, b] = [pivots.length, border.length];
  for (let i = p - 1; i >= 0; i--) {
    let value = half[i];
    for (let j = 0; j < b; j++) value -= across.data[i * b + j] * x[border[j]];
    x[pivots[i]] = value /= L.data[i * p + i];
    for (let j = 0; j < i; j++) half[j] -= L.data[i * p + j] * value;
  }
}
