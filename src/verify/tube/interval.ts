import type { Pace } from "../../core/pace.js";
import { LinearMap } from "../../linalg/linear-map.js";
import type { Matrix } from "../../linalg/matrix.js";
import { absolute, type Box, gamma, magnitudes, inflate, widen } from "./rounding.js";

/** An unknown matrix, whose entries are within `radius` of those of `middle`. */
export class IntervalMap {
  readonly middle: LinearMap;
  private readonly size: LinearMap;
  readonly radius?: LinearMap;

  constructor(middle: Matrix, radius?: Matrix) {
    this.middle = new LinearMap(middle);
    this.size = new LinearMap(absolute(middle));
    this.radius = radius && new LinearMap(radius);
  }

  /** Holds middle·x for x in the box. */
  image(box: Box): Box {
    return magnitudes(this.size.apply(box));
  }

  /** Holds (the matrix − middle)·x for x in the box. */
  doubt(box: Box): Box {
    return this.radius ? magnitudes(this.radius.apply(box)) : new Float64Array(this.rows);
  }

  /** Holds what separates the true product with x from one with `middle` in sums of `terms` terms. */
  error(box: Box, terms: number): Box {
    return widen(this.doubt(box), this.image(box), gamma(terms));
  }

  get rows(): number {
    return this.middle.matrix.rows;
  }

  /**
   * X times the matrix M. With X = x ± r and M = m ± s, XM − fl(xm) is within
   * (r + γ|x|)·|m| + (|x| + r)·s.
   */
  async pull(X: UncertainMatrix, pace: Pace): Promise<Required<UncertainMatrix>> {
    const middle = await this.middle.paced("pull", X.middle, pace);
    const rounding = gamma(this.middle.depth);
    const own = await this.size.paced("pull", spread(X, rounding), pace);
    if (!this.radius) return { middle, radius: absolute(own) };
    const inherited = await this.radius.paced("pull", spread(X, 1), pace);
    const { data } = own;
    for (let e = 0; e < data.length; e++) data[e] = inflate(data[e] + inherited.data[e]);
    return { middle, radius: own };
  }

  get interval(): UncertainMatrix {
    return { middle: this.middle.matrix, radius: this.radius?.matrix };
  }
}

export interface UncertainMatrix {
  middle: Matrix;
  radius?: Matrix;
}

export function asMap({ middle, radius }: UncertainMatrix): IntervalMap {
  return new IntervalMap(middle, radius);
}

/** radius + factor·|middle| */
function spread({ middle, radius }: UncertainMatrix, factor: number): Matrix {
  const data = new Float64Array(middle.data.length);
  for (let e = 0; e < data.length; e++) {
    data[e] = inflate(factor * inflate(Math.abs(middle.data[e])) + (radius ? radius.data[e] : 0));
  }
  return { ...middle, data };
}
