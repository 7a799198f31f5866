// Linear programs in whole numbers, by Bland's rule. It shares nothing with the product.

/** A fraction [top, bottom] with bottom > 0. It is never reduced. */
export type Fraction = [bigint, bigint];

export function fraction(x: number): Fraction {
  let doublings = 0;
  for (; !Number.isInteger(x); doublings++) x *= 2;
  return [BigInt(x), 1n << BigInt(doublings)];
}
export const add = ([a, b], [c, d]): Fraction => (b === d ? [a + c, b] : [a * d + c * b, b * d]);
export const subtract = (x, [c, d]): Fraction => add(x, [-c, d]);
export const times = ([a, b], [c, d]): Fraction => [a * c, b * d];
export const over = ([a, b], [c, d]): Fraction => (c < 0n ? [-a * d, -b * c] : [a * d, b * c]);
export const size = ([a, b]): Fraction => [a < 0n ? -a : a, b];
export const total = (terms): Fraction => terms.reduce(add, [0n, 1n]);
export const atMost = (x, y) => subtract(x, y)[0] <= 0n;
export const toNumber = ([a, b]) => Number((a << 400n) / b) / 2 ** 400;

function wholeNumbers(values: number[]): bigint[] {
  const parts = values.map(fraction);
  const bottom = parts.reduce((most, [, b]) => (b > most ? b : most), 1n);
  return parts.map(([a, b]) => a * (bottom / b));
}

/** {S x ≤ t, E x = f}, which must be bounded. Each line is determinant·variable = [constant, ...columns]. */
export class ExactPolytope {
  readonly isEmpty: boolean;
  /** The dimension of the solutions of the equalities alone. */
  readonly freedom: number;
  private determinant = 1n;
  private slacks: { name: number; line: bigint[] }[];
  private coordinates: bigint[][];
  private extra: bigint[][];
  /** A column's slack, or "x" for a coordinate, or "zero" for an equality. */
  private columns: (number | string)[];

  constructor({ S, t, equalities }) {
    const n = (S[0] ?? equalities.S[0]).length;
    const lines = ({ S, t }) => S.map((row, j) => wholeNumbers([t[j], ...row.map((x) => -x)]));
    this.columns = ["constant", ...Array(n).fill("x")];
    this.coordinates = this.columns
      .slice(1)
      .map((_, k) => this.columns.map((_, l) => BigInt(l === k + 1)));
    this.slacks = lines({ S, t }).map((line, name) => ({ name, line }));
    this.extra = lines(equalities);
    let consistent = true;
    while (this.extra.length > 0) {
      const line = this.extra.at(-1)!;
      const k = line.findIndex((a, l) => a !== 0n && this.columns[l] === "x");
      if (k < 0) consistent &&= line[0] === 0n;
      else this.pivot(line, k, "zero");
      this.extra.pop();
    }
    this.freedom = this.columns.filter((column) => column === "x").length;
    for (let k = 1; k <= n; k++) {
      const slack = this.columns[k] === "x" && this.slacks.find(({ line }) => line[k] !== 0n);
      if (!slack) continue;
      this.pivot(slack.line, k, slack.name);
      this.slacks.splice(this.slacks.indexOf(slack), 1);
    }
    this.isEmpty = !consistent || !this.reachVertex();
  }

  /** A vertex that maximises direction·x, or nothing if there is no maximum. */
  farthest(direction: number[]): Fraction[] | undefined {
    const weights = wholeNumbers(direction);
    const goal = this.columns.map((_, l) =>
      weights.reduce((sum, weight, k) => sum + weight * this.coordinates[k][l], 0n),
    );
    this.extra = [goal];
    if (goal.some((a, l) => a !== 0n && this.columns[l] === "x")) return undefined;
    for (let k; (k = this.firstRising(goal));) {
      const [leaving] = this.slacks
        .filter(({ line }) => line[k] < 0n)
        .sort((p, q) => Number(q.line[0] * p.line[k] - p.line[0] * q.line[k]) || p.name - q.name);
      if (!leaving) return undefined;
      this.exchange(leaving, k);
    }
    return this.coordinates.map((line) => [line[0], this.determinant]);
  }

  private reachVertex(): boolean {
    for (;;) {
      const [broken] = this.slacks
        .filter(({ line }) => line[0] < 0n)
        .sort((p, q) => p.name - q.name);
      const k = broken && this.firstRising(broken.line);
      if (!k) return !broken;
      this.exchange(broken, k);
    }
  }

  private firstRising(line: bigint[]): number | undefined {
    const rising = line.flatMap((a, l) =>
      a > 0n && typeof this.columns[l] === "number" ? [l] : [],
    );
    return rising.sort((k, l) => +this.columns[k] - +this.columns[l])[0];
  }

  private exchange(slack, k: number): void {
    const entering = this.columns[k];
    this.pivot(slack.line, k, slack.name);
    slack.name = entering;
  }

  private pivot(source: bigint[], k: number, name: number | string): void {
    const [a, d] = [source[k], this.determinant];
    const sign = a < 0n ? -1n : 1n;
    for (const line of [
      ...this.slacks.map(({ line }) => line),
      ...this.coordinates,
      ...this.extra,
    ]) {
      if (line === source) continue;
      const factor = line[k];
      line.forEach((b, l) => (line[l] = sign * (l === k ? b : (b * a - factor * source[l]) / d)));
    }
    source.forEach((b, l) => (source[l] = sign * (l === k ? d : -b)));
    this.determinant = sign * a;
    this.columns[k] = name;
  }
}
