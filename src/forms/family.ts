import type { Term } from "../certificate/proof.js";
import { transposeTimes, multiply, timesTranspose } from "../linalg/lapack.js";
import {
  apply,
  at,
  column,
  dot,
  type Matrix,
  norm,
  range,
  row,
  scale,
  submatrix,
  toArray,
  zeros,
} from "../linalg/matrix.js";
import {
  constant,
  type Expression,
  type Model,
  type Solution,
  sumOf,
  weightedSum,
} from "../model/index.js";
import { ballForm, type Cone, constantForm, formOf, productForm } from "./cone.js";
import { scaleTerms } from "./terms.js";

/** Which forms may be used, besides the balls' own. */
export type FamilyKind =
  /** Products of two rows, and of a row and a ball: Theorems 2 and 4. */
  | "products"
  /** The rows themselves: the S-procedure. */
  | "linear";

/** A family's variables in one model. */
export interface Combination {
  form: Expression;
  /** The solver's values, clipped to their cones. */
  terms(solution: Solution): Term[];
}

interface Violation {
  score: number;
  /** Two rows, or a ball and a row. */
  member: [number, number];
}

/** With this few members, finding the useful ones costs more than solving with all of them. */
const FEW_PAIRS = 70;
const FEW_CONES = 12;
const TILE_ENTRIES = 2 ** 20;

/**
 * The nonnegative combinations of a cone's forms, over a working set of its products. A moment
 * matrix Y from the dual says which others are worth adding: those with ⟨form, Y⟩ < 0.
 */
export class Family {
  private readonly pairs: [number, number][] = [];
  private readonly cones: [number, number][] = [];
  private readonly known = new Set<number>();

  /** `fixed` is one more nonnegative form, such as a start that keeps every program bounded. */
  constructor(
    readonly cone: Cone,
    private readonly kind: FamilyKind,
    private readonly fixed: readonly Term[] = [],
  ) {
    const J = cone.rows.rows;
    if (kind === "linear") return;
    if ((J * (J - 1)) / 2 <= FEW_PAIRS) this.addAllPairs();
    if (J * cone.balls.length <= FEW_CONES) this.addAllCones();
  }

  /** Starts from the working set of a family whose rows come first among these. */
  inherit(other: Family): void {
    for (const pair of other.pairs) this.addPair(...pair);
    for (const cone of other.cones) this.addCone(...cone);
  }

  addAllPairs(): void {
    for (let j = 0; j < this.cone.rows.rows; j++) for (let i = 0; i < j; i++) this.addPair(i, j);
  }

  addAllCones(): void {
    this.cone.balls.forEach((_, i) =>
      range(this.cone.rows.rows).forEach((j) => this.addCone(i, j)),
    );
  }

  /**
   * Adds the most violated products. `excess` is the least θ for which Y + θ·eeᵀ, with more mass at
   * the centre, is nonnegative on every form.
   */
  price(Y: Matrix, negligible: number): { excess: number; added: number } {
    const { size, rows, balls } = this.cone;
    const moments = multiply(rows, Y);
    const before = this.known.size;
    let excess = 0;
    for (const ball of balls) {
      const form = ballForm(ball);
      excess = Math.max(excess, -dot(form.data, Y.data) / at(form, size - 1, size - 1));
    }
    if (this.kind === "linear") {
      for (const slack of column(moments, size - 1)) excess = Math.max(excess, -slack);
    } else {
      excess = Math.max(
        excess,
        this.pricePairs(moments, negligible),
        this.priceCones(moments, negligible),
      );
    }
    return { excess, added: this.known.size - before };
  }

  /** The variables, with the forms written for coordinates z = scaling·z′. */
  addTo(model: Model, scaling: Matrix): Combination {
    const { size } = this.cone;
    const rows = multiply(this.cone.rows, scaling);
    const balls = this.cone.balls.map((ball) => multiply(ball, scaling));
    const one = row(constantForm(size), size - 1);
    const linear = this.kind === "linear" ? range(rows.rows) : [];
    const fixed = this.fixed.length ? [formOf(this.cone, this.fixed)] : [];
    const forms = [
      ...this.pairs.map(([i, j]) => productForm(row(rows, i), row(rows, j))),
      ...linear.map((j) => productForm(row(rows, j), one)),
      ...balls.map(ballForm),
      ...fixed.map((form) => transposeTimes(scaling, multiply(form, scaling))),
    ];
    // Forms of one size keep the solver's Schur matrix well scaled.
    const sizes = forms.map((form) => norm(form.data));
    const weights = model.vector(forms.length);
    model.nonnegative(weights);
    let form = forms.length
      ? weightedSum(
          weights,
          forms.map((each, k) => scale(each, 1 / sizes[k])),
        )
      : constant(zeros(size, size));

    const products = this.cones.map(([i, j]) => {
      const shrink = 1 / norm(row(rows, j));
      const slack = row(rows, j).map((value) => shrink * value);
      const factors = [one, ...range(balls[i].rows).map((k) => row(balls[i], k))];
      const variables = model.vector(factors.length);
      model.secondOrder(variables.entry(0), variables.slice(1, 0, balls[i].rows, 1));
      return {
        shrink,
        variables,
        form: weightedSum(
          variables,
          factors.map((f) => productForm(slack, f)),
        ),
      };
    });
    form = sumOf([form, ...products.map((product) => product.form)]);

    const [pairs, cones] = [[...this.pairs], [...this.cones]];
    const terms = (solution: Solution): Term[] => {
      const values = toArray(solution.value(weights).data).map((w, k) => Math.max(0, w) / sizes[k]);
      const take = (count: number): number[] => values.splice(0, count);
      const found: Term[] = [
        { type: "pairs", pairs, weights: take(pairs.length) },
        { type: "rows", rows: linear, weights: take(linear.length) },
        { type: "ellipsoids", weights: take(balls.length) },
      ];
      const productTerms = products.map(({ shrink, variables }, k): Term => {
        const [kappa, ...alpha] = solution.value(variables).data.map((value) => shrink * value);
        const [ellipsoid, j] = cones[k];
        return { type: "product", ellipsoid, row: j, kappa: Math.max(kappa, norm(alpha)), alpha };
      });
      const used = found.filter((term) => "weights" in term && term.weights.length > 0);
      return [...used, ...productTerms, ...scaleTerms(this.fixed, values[0])];
    };
    return { form, terms };
  }

  private addPair(i: number, j: number): void {
    if (this.isNew(j * this.cone.rows.rows + i)) this.pairs.push([i, j]);
  }

  private addCone(ball: number, j: number): void {
    if (this.isNew(-1 - ball * this.cone.rows.rows - j)) this.cones.push([ball, j]);
  }

  private isNew(key: number): boolean {
    return this.known.size < this.known.add(key).size;
  }

  /** Each row proposes its most violated partners in G = B Y Bᵀ, which is formed in strips. */
  private pricePairs(moments: Matrix, negligible: number): number {
    const { size, rows } = this.cone;
    const J = rows.rows;
    const wanted = Math.max(2 * size, this.pairs.length >> 1);
    const depth = 1 + Math.ceil((2 * wanted) / J);
    const lengths = range(J).map((j) => Math.sqrt(Math.abs(dot(row(moments, j), row(rows, j)))));
    const strip = Math.ceil(TILE_ENTRIES / J);
    const proposed: Violation[] = [];
    let excess = 0;
    for (let top = 0; top < J; top += strip) {
      const G = timesTranspose(submatrix(moments, top, 0, Math.min(strip, J - top), size), rows);
      for (let i = top; i < top + G.rows; i++) {
        const best: Violation[] = [];
        for (let j = 0; j < J; j++) {
          const entry = G.data[(i - top) * J + j];
          if (-entry > excess) excess = -entry;
          if (-entry <= negligible || i === j) continue;
          const score = entry / (lengths[i] * lengths[j]);
          if (best.length === depth && score >= best[depth - 1].score) continue;
          const member: [number, number] = [Math.min(i, j), Math.max(i, j)];
          if (this.known.has(member[1] * J + member[0])) continue;
          best.push({ score, member });
          best.sort(byScore).splice(depth);
        }
        proposed.push(...best);
      }
    }
    const goal = this.pairs.length + wanted;
    for (const { member } of proposed.sort(byScore)) {
      if (this.pairs.length < goal) this.addPair(...member);
    }
    return excess;
  }

  /** Row j and ball i ask that the mean of yᵢ, weighted by the slack sⱼ, lies in the unit ball. */
  private priceCones(moments: Matrix, negligible: number): number {
    const { size, balls } = this.cone;
    const violated: Violation[] = [];
    let excess = 0;
    balls.forEach((ball, i) => {
      const room = 1 - norm(column(ball, size - 1));
      for (let j = 0; j < moments.rows; j++) {
        const [reach, mass] = [norm(apply(ball, row(moments, j))), at(moments, j, size - 1)];
        excess = Math.max(excess, (reach - mass) / room);
        if (reach - mass > negligible * room)
          violated.push({ score: mass / reach, member: [i, j] });
      }
    });
    const goal = this.cones.length + Math.max(size, this.cones.length >> 1);
    for (const { member } of violated.sort(byScore)) {
      if (this.cones.length < goal) this.addCone(...member);
    }
    return excess;
  }
}

function byScore(a: Violation, b: Violation): number {
  return a.score - b.score;
}
