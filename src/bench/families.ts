// Composed sets of any dimension, built from the paper's polytopes and from nearly round ellipsoids.

import { createRandom } from "../core/random.js";
import {
  add,
  apply,
  identity,
  type Matrix,
  range,
  rowNorms,
  scale,
  scaleRows,
  tabulate,
} from "../linalg/matrix.js";
import { ellipsoid, image, intersection, polytope, sum, union } from "../sets/constructors.js";
import { randomPolytope } from "../sets/families.js";
import type { EllipsoidSet, PolytopeSet, SetInput } from "../sets/types.js";

/** How far the ellipsoids' matrices and the polytopes' maps stray from the identity. */
const TILT = 0.3;

class Ingredients {
  private readonly random: ReturnType<typeof createRandom>;

  constructor(
    readonly K: number,
    private seed: number,
  ) {
    this.random = createRandom(seed);
  }

  /** Gaussian rows of about the given length. */
  rows(count: number, length = 1): Matrix {
    return tabulate(count, this.K, () => (length * this.random.normal()) / Math.sqrt(this.K));
  }

  tilted(): Matrix {
    return add(identity(this.K), this.rows(this.K, TILT));
  }

  cutCube(): PolytopeSet {
    return randomPolytope(this.K, 3 * this.K, this.seed++);
  }

  /** Its centre lies about `spread` from the point with every coordinate at `middle`. */
  ball(radius = 1, spread = 1, middle = 0): EllipsoidSet {
    const A = scale(this.tilted(), 1 / radius);
    return ellipsoid(
      A,
      apply(
        A,
        this.rows(1, spread).data.map((x) => -middle - x),
      ),
    );
  }

  /** Halfspaces that all cut deep into the unit ball. */
  cuts(count: number): PolytopeSet {
    const normals = this.rows(count);
    const distances = range(count).map(
      () => (0.05 + 1.45 * this.random.uniform()) / Math.sqrt(this.K),
    );
    return polytope(
      scaleRows(
        normals,
        rowNorms(normals).map((length) => 1 / length),
      ),
      distances,
    );
  }
}

const several = <Item>(count: number, make: () => Item): Item[] => range(count).map(make);

const RECIPES = {
  "projection-half": (make) => image(make.rows(make.K / 2), undefined, make.cutCube()),
  "projection-2": (make) => image(make.rows(2), undefined, make.cutCube()),
  "polytope-sum": (make) =>
    sum(make.cutCube(), image(make.rows(make.K), undefined, make.cutCube())),
  "polytope-plus-ellipsoid": (make) => sum(make.cutCube(), make.ball(0.2 * Math.sqrt(make.K), 0)),
  "ellipsoid-sum": (make) => sum(...several(10, () => make.ball())),
  "cut-cube-in-ellipsoids": (make) => {
    const root = Math.sqrt(make.K);
    return intersection(
      make.cutCube(),
      ...several(2, () => make.ball(0.4 * root, 0.1 * root, 0.5)),
    );
  },
  "cut-ellipsoids": (make) =>
    intersection(make.cuts(3 * make.K), ...several(2, () => make.ball(1, 0.3))),
  "ellipsoid-union": (make) => union(...several(10, () => make.ball())),
  "polytope-union": (make) =>
    union(...several(3, () => image(make.tilted(), make.rows(1).data, make.cutCube()))),
  "many-ellipsoids": (make) => ({ type: "union", sets: several(10_000, () => make.ball(1, 10)) }),
} satisfies Record<string, (make: Ingredients) => SetInput>;

export type ComposedFamily = keyof typeof RECIPES;

export function composedSet(family: ComposedFamily, K: number, seed: number): SetInput {
  return RECIPES[family](new Ingredients(K, seed));
}
