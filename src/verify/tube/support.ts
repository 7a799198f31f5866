// An upper bound on ℓᵀx over a body, by weak duality.
//
// For halfspaces aⱼᵀx ≤ tⱼ that hold the body and any λ ≥ 0, ℓᵀx ≤ Σ λⱼtⱼ + rᵀx with r = ℓ − Σ λⱼaⱼ,
// and a box around the body bounds rᵀx. The dual simplex method, started from that box, only
// proposes λ. An ellipsoid brings its tangent halfspaces as they are needed.

import type { Pace } from "../../core/pace.js";
import { addVectors, apply, applyTransposed, dot, norm, range, row } from "../../linalg/matrix.js";
import { dense } from "../../linalg/sparse.js";
import type { Ball, Body, Rows } from "../../sets/normal-form.js";
import type { Cover } from "./cover.js";
import { boxImage, gamma, magnitudes, lengthBound, inflate, widen } from "./rounding.js";

/** A halfspace that is missed by less than this share of the box's width counts as met. */
const MET = 1e-12;
/** Tangents close in on a curved body only step by step. */
const MET_BY_TANGENT = 1e-10;
const SMALLEST_PIVOT = 1e-9;
/** Ends a cycle. The bound holds wherever the method stops. */
const MOST_PIVOTS_PER_COORDINATE = 400;

interface Halfspace {
  normal: Float64Array;
  side: number;
  /** How far normalᵀx varies over the box. */
  span: number;
}

/** A constraint of the basis, with its multiplier and its column of the basis's inverse. */
interface Tight {
  /** None for a side of the box. */
  halfspace?: Halfspace;
  multiplier: number;
  column: Float64Array;
}

export class BodySupport {
  private readonly halfspaces: Halfspace[];

  constructor(
    private readonly body: Body,
    private readonly cover: Cover,
  ) {
    const { inequalities, equalities } = body;
    this.halfspaces = [
      ...this.halfspacesOf(inequalities, 1),
      ...this.halfspacesOf(equalities, 1),
      ...this.halfspacesOf(equalities, -1),
    ];
  }

  /** ℓᵀx ≤ value + error. */
  async bound(direction: Float64Array, pace: Pace): Promise<{ value: number; error: number }> {
    const { sum, width, extent } = this.cover;
    let residual = direction;
    let value = 0;
    const size = dot(magnitudes(direction), extent);
    let terms = size;
    for (const { halfspace, multiplier } of await this.optimalBasis(direction, pace)) {
      if (!halfspace || !(multiplier > 0)) continue;
      const weight = multiplier / halfspace.span;
      residual = addVectors(residual, halfspace.normal, -weight);
      value += weight * halfspace.side;
      const sizes = inflate(Math.abs(halfspace.side) + dot(magnitudes(halfspace.normal), extent));
      terms += inflate(weight) * sizes;
    }
    value += dot(residual, sum.center) + dot(magnitudes(residual), width);
    // Another machine may stop at another basis, so the error has room for the tolerance too.
    const stopping = (this.body.balls.length > 0 ? MET_BY_TANGENT : MET) * size;
    return { value, error: inflate(gamma(4 * direction.length + 8) * terms + stopping) };
  }

  /** Halfspaces are scaled to a span of 1 here, and so are the sides of the box. */
  private async optimalBasis(direction: Float64Array, pace: Pace): Promise<Tight[]> {
    const { sum, width } = this.cover;
    const K = direction.length;
    const corner = width.map((size, k) => (direction[k] < 0 ? -size : size));
    const basis = range(K).map((k): Tight => {
      const column = new Float64Array(K);
      column[k] = corner[k];
      return { multiplier: direction[k] * corner[k], column };
    });
    let x = addVectors(sum.center, corner);
    for (let pivots = 0; pivots < MOST_PIVOTS_PER_COORDINATE * K; pivots++) {
      await pace.breathe();
      const missed = this.mostMissed(x);
      const entered = missed && pivot(basis, missed);
      if (!missed || !entered) break;
      x = addVectors(x, entered.column, -missedBy(missed, x));
    }
    return basis;
  }

  private mostMissed(x: Float64Array): Halfspace | undefined {
    const tangents = this.body.balls.map((ball) => this.tangent(ball, x));
    let [worst, most]: [Halfspace | undefined, number] = [undefined, MET];
    for (const halfspace of [...this.halfspaces, ...tangents]) {
      const excess = missedBy(halfspace, x);
      const least = tangents.includes(halfspace) ? MET_BY_TANGENT : MET;
      if (halfspace.span > 0 && excess > Math.max(most, least)) [worst, most] = [halfspace, excess];
    }
    return worst;
  }

  /**
   * Over ‖Q(x − c) + q‖ ≤ 1, (Qᵀz)ᵀ(x − c) is at most ‖z‖ − zᵀq. Over an ellipsoid that was given by
   * its shape or axes, aᵀ(x − c) is at most √(aᵀ·shape·a) or ‖axes·a‖.
   */
  private tangent({ Q, q, center, shape, axes }: Ball, x: Float64Array): Halfspace {
    const z = addVectors(apply(Q, addVectors(x, center, -1)), q);
    const normal = applyTransposed(Q, z);
    const rounding = gamma(2 * (Q.rows + Q.cols) + 8);
    const sizes = magnitudes(normal);
    let [reach, terms] = [norm(z) - dot(z, q), dot(sizes, magnitudes(center))];
    if (shape) {
      const doubt = inflate(rounding * dot(sizes, boxImage(shape, sizes)));
      reach = Math.sqrt(Math.max(0, dot(normal, apply(shape, normal))) + doubt);
      terms += reach;
    } else if (axes) {
      reach = norm(apply(axes, normal));
      terms += lengthBound(boxImage(axes, sizes));
    } else {
      const offsets = widen(this.cover.extent, magnitudes(center));
      terms += lengthBound(z) + dot(magnitudes(z), widen(boxImage(Q, offsets), magnitudes(q)));
    }
    return this.halfspace(normal, dot(normal, center) + reach + inflate(rounding * terms));
  }

  private halfspacesOf({ S, t }: Rows, sign: number): Halfspace[] {
    const normals = dense(S);
    return range(t.length).map((j) =>
      this.halfspace(
        row(normals, j).map((value) => sign * value),
        sign * t[j],
      ),
    );
  }

  private halfspace(normal: Float64Array, side: number): Halfspace {
    return { normal, side, span: dot(magnitudes(normal), this.cover.width) };
  }
}

function missedBy({ normal, side, span }: Halfspace, x: Float64Array): number {
  return (dot(normal, x) - side) / span;
}

/** Swaps the halfspace for the constraint whose multiplier reaches zero first as its own rises. */
function pivot(basis: Tight[], halfspace: Halfspace): Tight | undefined {
  const rates = basis.map(({ column }) => dot(column, halfspace.normal) / halfspace.span);
  let [leaving, step] = [-1, Infinity];
  rates.forEach((rate, i) => {
    const ratio = Math.max(0, basis[i].multiplier) / rate;
    const isFirst = ratio < step || (ratio === step && rate > rates[leaving]);
    if (rate > SMALLEST_PIVOT && isFirst) [leaving, step] = [i, ratio];
  });
  if (leaving < 0) return undefined;
  const column = basis[leaving].column.map((value) => value / rates[leaving]);
  basis.forEach((tight, i) => {
    if (rates[i] === 0) return;
    tight.multiplier -= step * rates[i];
    for (let k = 0; k < column.length; k++) tight.column[k] -= rates[i] * column[k];
  });
  return (basis[leaving] = { halfspace, multiplier: step, column });
}
