// A box that is mapped and boxed again grows exponentially, even under a rotation. An ellipsoid is
// mapped exactly. So a sum of n boxes Bⱼ under maps Mⱼ is bounded through G = Σ Mⱼ Dⱼ Mⱼᵀ, where the
// ellipsoid of shape Dⱼ holds Bⱼ: by Cauchy and Schwarz, coordinate k of the sum is within √(n·Gₖₖ).

import type { Pace } from "../../core/pace.js";
import { type Matrix, transpose, zeros } from "../../linalg/matrix.js";
import type { IntervalMap } from "./interval.js";
import { type Box, gamma, inflate, UNIT } from "./rounding.js";

/** A symmetric matrix that exceeds the true G in the semidefinite order. */
export class Gramian {
  private constructor(private readonly G: Matrix) {}

  /** Of the box times √weight. With c coordinates that are not zero, its shape is c·diag(box²). */
  static ofBox(box: Box, weight = 1): Gramian {
    const count = box.reduce((total, size) => total + (size === 0 ? 0 : 1), 0);
    const G = zeros(box.length, box.length);
    box.forEach((size, k) => (G.data[k * (box.length + 1)] = weight * count * inflate(size) ** 2));
    return new Gramian(G);
  }

  /** Holds a sum of `count` of its boxes. */
  box(count = 1): Box {
    const { rows, data } = this.G;
    return new Float64Array(rows).map((_, k) => inflate(Math.sqrt(count * data[k * (rows + 1)])));
  }

  /**
   * A symmetric error with entries within ε·gᵢgⱼ is below K·ε·diag(g²). Here g² is the diagonal of
   * the sum, and one more rounding of it pays for the padding's own.
   */
  plus(other: Gramian): Gramian {
    const K = this.G.rows;
    const G = zeros(K, K);
    for (let e = 0; e < G.data.length; e++) G.data[e] = this.G.data[e] + other.G.data[e];
    for (let e = 0; e < G.data.length; e += K + 1) G.data[e] *= 1 + 2 * (K + 2) * UNIT;
    return new Gramian(G);
  }

  /**
   * With the map m + Δ, the image is below (1 + η)·m G mᵀ + (1 + 1/η)·Δ G Δᵀ for any η > 0. For
   * g = √diag(G), the entries of Δ G Δᵀ are within dᵢdⱼ where d = |Δ|·g, and those of the products'
   * rounding within γ·tᵢtⱼ where t = |m|·g. Both go to the diagonal as in `plus`.
   * `repeats` is how often this will be done in a row, and η = 1/repeats keeps the growth below e.
   */
  async mapped(map: IntervalMap, repeats: number, pace: Pace): Promise<Gramian> {
    const K = map.rows;
    const half = await map.middle.paced("applyToRows", this.G, pace);
    const G = await map.middle.paced("applyToRows", transpose(half), pace);
    const growth = map.radius ? 1 + 1 / repeats + 4 * UNIT : 1;
    const { data } = G;
    for (let i = 0; i < K; i++) {
      for (let j = 0; j <= i; j++) data[j * K + i] = data[i * K + j] *= growth;
    }
    const g = this.box();
    const [t, d] = [map.image(g), map.doubt(g)];
    const rounding = growth * gamma(2 * map.middle.depth + 4);
    for (let k = 0; k < K; k++) {
      data[k * K + k] += K * (rounding * t[k] ** 2 + 2 * (1 + repeats) * d[k] ** 2);
    }
    return new Gramian(G);
  }
}
