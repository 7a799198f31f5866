import type { Term } from "../certificate/proof.js";
import { transposeTimes, multiply } from "../linalg/lapack.js";
import {
  column,
  dot,
  largest,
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
import type { FrameBall } from "./region.js";
import { boost, roomOf, unboost } from "./boost.js";
import { ballForm, type Cone, constantForm, formOf, productForm } from "./cone.js";
import { type Violation, violatedPairs, violatedProducts } from "./pricing.js";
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
  /** The solver's values, clipped to where they are valid. */
  terms(solution: Solution): Term[];
}

export interface Prices {
  /** The least θ for which Y + θ·eeᵀ, with more mass at the centre, is nonnegative on every form. */
  excess: number;
  pairs: Violation[];
  products: Violation[];
}

/** With this few members, finding the useful ones costs more than solving with all of them. */
const FEW_PAIRS = 70;
const FEW_PRODUCTS = 12;

/**
 * The nonnegative combinations of a cone's forms, over a working set of its products. A moment
 * matrix Y from the dual says which others are worth adding: those with ⟨form, Y⟩ < 0.
 */
export class Family {
  private readonly pairs: [number, number][] = [];
  private readonly products: [number, number][] = [];
  private readonly knownPairs = new Set<number>();
  private readonly knownProducts = new Set<number>();
  /** Each ball as the rows τ and η, which stay well scaled in a thin cap. */
  private readonly boosted: Matrix[];
  private readonly centred: FrameBall[];

  /** `fixed` is one more nonnegative form, such as a start that keeps every program bounded. */
  constructor(
    readonly cone: Cone,
    private readonly kind: FamilyKind,
    private readonly fixed: readonly Term[] = [],
  ) {
    const last = cone.size - 1;
    this.centred = cone.balls.map((ball, i) => ({
      Q: submatrix(ball, 0, 0, ball.rows, last),
      q: column(ball, last),
      room: cone.rooms[i],
    }));
    this.boosted = this.centred.map(boost);
    const J = cone.rows.rows;
    if (kind === "linear") return;
    if ((J * (J - 1)) / 2 <= FEW_PAIRS) this.addAllPairs();
    if (J * cone.balls.length <= FEW_PRODUCTS) this.addAllProducts();
  }

  /** Starts from the working set of a family whose rows come first among these. */
  inherit(other: Family): void {
    for (const pair of other.pairs) this.addPair(...pair);
    for (const product of other.products) this.addProduct(...product);
  }

  addAllPairs(): void {
    for (let j = 0; j < this.cone.rows.rows; j++) for (let i = 0; i < j; i++) this.addPair(i, j);
  }

  addAllProducts(): void {
    this.cone.balls.forEach((_, i) =>
      range(this.cone.rows.rows).forEach((j) => this.addProduct(i, j)),
    );
  }

  /** Changes nothing. Violations that `negligible` more mass would mend are not listed. */
  inspect(Y: Matrix, negligible: number): Prices {
    const { size, rows, rooms } = this.cone;
    const moments = multiply(rows, Y);
    const ofBalls = largest(
      this.cone.balls.map(
        (ball, i) => -dot(ballForm(ball, rooms[i]).data, Y.data) / roomOf(this.centred[i]),
      ),
      0,
    );
    if (this.kind === "linear") {
      const ofRows = largest(column(moments, size - 1).map((slack) => -slack));
      return { excess: Math.max(ofBalls, ofRows), pairs: [], products: [] };
    }
    const pairs = violatedPairs(rows, moments, {
      negligible,
      depth: 1 + Math.ceil((2 * this.pairsWanted()) / rows.rows),
      isKnown: (i, j) => this.knownPairs.has(this.pairKey(i, j)),
    });
    const products = violatedProducts(this.boosted, moments, negligible);
    const excess = Math.max(ofBalls, pairs.excess, products.excess);
    return { excess, pairs: pairs.found, products: products.found };
  }

  /** Adds the most violated members, and tells how many. */
  admit({ pairs, products }: Prices): number {
    const before = this.pairs.length + this.products.length;
    const mostPairs = this.pairs.length + this.pairsWanted();
    const mostProducts = this.products.length + Math.max(this.cone.size, this.products.length >> 1);
    for (const { member } of pairs) if (this.pairs.length < mostPairs) this.addPair(...member);
    for (const { member } of products) {
      if (this.products.length < mostProducts) this.addProduct(...member);
    }
    return this.pairs.length + this.products.length - before;
  }

  /** Both steps at once. */
  price(Y: Matrix, negligible: number): { excess: number; added: number } {
    const prices = this.inspect(Y, negligible);
    return { excess: prices.excess, added: this.admit(prices) };
  }

  /** The variables, with the forms written for coordinates z = scaling·z′. */
  addTo(model: Model, scaling: Matrix): Combination {
    const { size, rooms } = this.cone;
    const rows = multiply(this.cone.rows, scaling);
    const balls = this.boosted.map((ball) => multiply(ball, scaling));
    const one = row(constantForm(size), size - 1);
    const linear = this.kind === "linear" ? range(rows.rows) : [];
    const fixed = this.fixed.length ? [formOf(this.cone, this.fixed)] : [];
    const scaled = (form: Matrix): Matrix => transposeTimes(scaling, multiply(form, scaling));
    const forms = [
      ...this.pairs.map(([i, j]) => productForm(row(rows, i), row(rows, j))),
      ...linear.map((j) => productForm(row(rows, j), one)),
      ...this.cone.balls.map((ball, i) =>
        rooms[i] === undefined
          ? ballForm(multiply(ball, scaling))
          : scaled(ballForm(ball, rooms[i])),
      ),
      ...fixed.map(scaled),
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

    const products = this.products.map(([i, j]) => {
      const shrink = 1 / norm(row(rows, j));
      const slack = row(rows, j).map((value) => shrink * value);
      const factors = range(balls[i].rows).map((k) => row(balls[i], k));
      const variables = model.vector(factors.length);
      model.secondOrder(variables.entry(0), variables.slice(1, 0, factors.length - 1, 1));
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

    const [pairs, members] = [[...this.pairs], [...this.products]];
    const terms = (solution: Solution): Term[] => {
      const values = toArray(solution.value(weights).data).map((w, k) => Math.max(0, w) / sizes[k]);
      const take = (count: number): number[] => values.splice(0, count);
      const found: Term[] = [
        { type: "pairs", pairs, weights: take(pairs.length) },
        { type: "rows", rows: linear, weights: take(linear.length) },
        {
          type: "ellipsoids",
          weights: take(balls.length),
        },
      ];
      const productTerms = products.map(({ shrink, variables }, k): Term => {
        const own = solution.value(variables).data.map((value) => shrink * value);
        own[0] = Math.max(own[0], norm(own.subarray(1)));
        const [ellipsoid, j] = members[k];
        return { type: "product", ellipsoid, row: j, ...unboost(this.centred[ellipsoid], own) };
      });
      const used = found.filter((term) => "weights" in term && term.weights.length > 0);
      return [...used, ...productTerms, ...scaleTerms(this.fixed, values[0])];
    };
    return { form, terms };
  }

  private addPair(i: number, j: number): void {
    if (this.knownPairs.has(this.pairKey(i, j))) return;
    this.knownPairs.add(this.pairKey(i, j));
    this.pairs.push([i, j]);
  }

  private pairKey(i: number, j: number): number {
    return j * this.cone.rows.rows + i;
  }

  private addProduct(ball: number, j: number): void {
    const key = ball * this.cone.rows.rows + j;
    if (this.knownProducts.has(key)) return;
    this.knownProducts.add(key);
    this.products.push([ball, j]);
  }

  private pairsWanted(): number {
    return Math.max(2 * this.cone.size, this.pairs.length >> 1);
  }
}
