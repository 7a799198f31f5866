import { invalidInput } from "../core/errors.js";
import { readMatrix } from "../core/input/matrices.js";
import { readNumber, readVector } from "../core/input/values.js";
import { readStored } from "../core/input/fields.js";
import { combine, nearestWeights, plus } from "../linalg/ball.js";
import { applyAffine, multiplyAccurately } from "../linalg/lapack.js";
import {
  addVectors,
  applyMagnitudes,
  applyTransposed,
  dot,
  type Matrix,
  norm,
  rowNorms,
  selectRows,
  toArray,
  toRows,
  transpose,
} from "../linalg/matrix.js";
import { shapeRoot } from "../linalg/shape.js";
import { callRoutine } from "../runtime/addon.js";
import type { MatrixInput, VectorInput } from "../sets/types.js";
import { Gauge } from "./gauge.js";
import { fromGenerator, generatorOf, solveForm } from "./generator.js";
import { type EllipsoidData, unpack } from "./packed.js";
import { readPacked } from "./read.js";

declare module "../runtime/routines.js" {
  interface Routines {
    principalAxes(input: { generator: Matrix }): { lengths: Float64Array; directions: Matrix };
  }
}

interface Geometry {
  center: Float64Array;
  /** The ellipsoid is {center + generator·u : ‖u‖ ≤ 1}. */
  generator: Matrix;
}

export type EllipsoidLike =
  EllipsoidData | { center: VectorInput; shape: MatrixInput } | { A: MatrixInput; b: VectorInput };

/** An ellipsoid of any rank. Its fields are plain data, and it can stand wherever a set can. */
export class Ellipsoid implements EllipsoidData {
  declare readonly dimension: number;
  declare readonly rank: number;
  declare readonly center: number[];
  declare readonly shape: number[][];
  declare readonly A: number[][] | null;
  declare readonly b: number[] | null;
  declare readonly axes?: number[][];
  declare readonly thickness?: number[];
  declare readonly radius: number;
  declare readonly logVolume: number;
  #geometry?: Geometry;
  #gauge?: Gauge;
  #semiAxes?: number[][];

  /** Takes the fields on trust. `Ellipsoid.fromJSON` checks them and fills in the missing ones. */
  constructor(data: EllipsoidData) {
    // Copying descriptors leaves a flat ellipsoid's `shape` unread.
    Object.defineProperties(this, Object.getOwnPropertyDescriptors(data));
  }

  get type(): "ellipsoid" {
    return "ellipsoid";
  }

  /** From what `toJSON` gave, from `{center, shape}`, or from `{A, b}`; as an object or as text. */
  static fromJSON(value: unknown): Ellipsoid {
    const fields = readStored(value, "ellipsoid");
    if (fields.rank !== undefined) return new Ellipsoid(unpack(readPacked(fields, "ellipsoid")));
    if (fields.shape === undefined) {
      const A = readMatrix(fields.A, "ellipsoid.A");
      const { center, generator } = solveForm(A, readVector(fields.b, "ellipsoid.b", A.rows));
      return new Ellipsoid(fromGenerator(center, generator));
    }
    const center = readVector(fields.center, "ellipsoid.center");
    const shape = readMatrix(fields.shape, "ellipsoid.shape", {
      rows: center.length,
      cols: center.length,
    });
    return new Ellipsoid(
      fromGenerator(center, transpose(shapeRoot(shape, "ellipsoid.shape").axes)),
    );
  }

  toJSON(): EllipsoidData {
    return { ...this };
  }

  /** Within its affine hull. */
  volume(): number {
    return Math.exp(this.logVolume);
  }

  /** 0 at the centre, 1 on the boundary, and infinite off the hull of a flat ellipsoid. */
  gauge(point: VectorInput): number {
    return this.#measure().ofPoint(toArray(readVector(point, "point", this.dimension)));
  }

  /** `tolerance` is relative to the ellipsoid's size. */
  contains(point: VectorInput, tolerance = 1e-9): boolean {
    return this.gauge(point) <= 1 + readNumber(tolerance, "tolerance");
  }

  /** Whether the two have a point in common. Touching counts, up to the relative `tolerance`. */
  intersects(other: EllipsoidLike, tolerance = 1e-9): boolean {
    const limit = 1 + readNumber(tolerance, "tolerance");
    return this.#measure().separation(this.#measureOther(other)) <= limit;
  }

  /** Whether this one `contains` every point of the other. */
  covers(other: EllipsoidLike, tolerance = 1e-9): boolean {
    const limit = 1 + readNumber(tolerance, "tolerance");
    return this.#measure().mostOn(this.#measureOther(other)) <= limit;
  }

  /** The point of the ellipsoid that is nearest. A point inside is its own. */
  nearestPoint(point: VectorInput): number[] {
    const x = toArray(readVector(point, "point", this.dimension));
    if (this.rank === this.dimension && this.#measure().ofPoint(x) <= 1) return x;
    if (!this.#semiAxes) {
      const { lengths, directions } = this.semiAxes();
      this.#semiAxes = directions.map((unit, i) => unit.map((value) => lengths[i] * value));
    }
    const weights = nearestWeights(this.#semiAxes, plus(this.center, x, -1));
    return combine(this.center, this.#semiAxes, weights);
  }

  /** The largest value of directionᵀx. */
  support(direction: VectorInput): number {
    const { center, generator } = this.#generated();
    const along = readVector(direction, "direction", this.dimension);
    const across = this.thickness ? dot(along.map(Math.abs), this.thickness) : 0;
    return dot(along, center) + norm(applyTransposed(generator, along)) + across;
  }

  /** The `rank` nonzero semi-axes, longest first, with their unit directions as rows. */
  semiAxes(): { lengths: number[]; directions: number[][] } {
    const { generator } = this.#generated();
    const { lengths, directions } = callRoutine("principalAxes", { generator });
    return { lengths: toArray(lengths), directions: toRows(directions) };
  }

  boundingBox(): { lower: number[]; upper: number[] } {
    const { center, generator } = this.#generated();
    const reach = rowNorms(generator).map((extent, k) => extent + (this.thickness?.[k] ?? 0));
    return {
      lower: toArray(addVectors(center, reach, -1)),
      upper: toArray(addVectors(center, reach)),
    };
  }

  /** {C x + d}, rounded outward. */
  map(C: MatrixInput, d?: VectorInput): Ellipsoid {
    const { center, generator } = this.#generated();
    const linear = readMatrix(C, "C", { cols: this.dimension });
    if (linear.rows === 0) throw invalidInput("C needs at least one row.");
    const shift = d === undefined ? new Float64Array(linear.rows) : readVector(d, "d", linear.rows);
    const magnitudes = applyMagnitudes(linear, rowNorms(generator));
    const image = multiplyAccurately(linear, generator);
    return new Ellipsoid(fromGenerator(applyAffine(linear, center, shift), image, magnitudes));
  }

  /** The shadow on these coordinates, counted from 0. */
  project(coordinates: VectorInput): Ellipsoid {
    const chosen = readVector(coordinates, "coordinates");
    const stray = chosen.find((k) => !Number.isInteger(k) || k < 0 || k >= this.dimension);
    if (stray !== undefined || chosen.length === 0) {
      throw invalidInput(`coordinates must be whole numbers from 0 to ${this.dimension - 1}.`);
    }
    const { center, generator } = this.#generated();
    return new Ellipsoid(
      fromGenerator(
        chosen.map((k) => center[k]),
        selectRows(generator, chosen),
      ),
    );
  }

  #generated(): Geometry {
    return (this.#geometry ??= {
      center: Float64Array.from(this.center),
      generator: generatorOf(this),
    });
  }

  #measure(): Gauge {
    return (this.#gauge ??= new Gauge(this));
  }

  /** Takes stored ellipsoids and `{center, shape}` too. */
  #measureOther(other: EllipsoidLike): Gauge {
    const checked = other instanceof Ellipsoid ? other : Ellipsoid.fromJSON(other);
    if (checked.dimension === this.dimension) return checked.#measure();
    throw invalidInput(
      `The other ellipsoid has dimension ${checked.dimension}, and this one ${this.dimension}.`,
    );
  }
}
