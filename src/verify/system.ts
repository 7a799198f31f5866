// A piece's constraints in the certificate's coordinates z = [v; 1], built from the caller's numbers.

import { readMatrix } from "../core/input/matrices.js";
import { readVector } from "../core/input/values.js";
import { readInteger, readObject } from "../core/input/fields.js";
import {
  appendColumn,
  asColumn,
  asRow,
  identity,
  type Matrix,
  range,
  row,
  selectRows,
  setBlock,
  sum,
  transpose,
  zeros,
} from "../linalg/matrix.js";
import {
  type Ball,
  type Body,
  bodiesOf,
  offsetChoices,
  type Piece,
  type Rows,
} from "../sets/normal-form.js";
import { type Arithmetic, pickRows, type Sized, symmetricInner } from "./arithmetic.js";
import { demand } from "./refusal.js";
import { dense } from "../linalg/sparse.js";

/** x = origin + basis·v. Beyond `rank`, the coordinates run across a flat body's hull. */
export interface CheckedFrame {
  origin: Float64Array;
  basis: Matrix;
  rank: number;
  flat?: Record<"inequalityWeights" | "equalityWeights" | "equalityScales", Float64Array> & {
    constantRows: Set<number>;
  };
}

/** The unit ball around 0 for y = A(x − origin) + b. */
export interface Target {
  A: Matrix;
  b: Float64Array;
  origin: Float64Array;
}

export function readFrame(value: unknown, place: string, body: Body): CheckedFrame {
  const fields = readObject(value, place);
  const n = body.dimension;
  const origin = readVector(fields.origin, `${place}.origin`, n);
  const basis = transpose(readMatrix(fields.basis, `${place}.basis`, { rows: n, cols: n }));
  if (fields.flat === undefined) return { origin, basis, rank: n };
  const flat = readObject(fields.flat, `${place}.flat`);
  const read = (name: string, { t }: Rows): Float64Array =>
    readVector(flat[name], `${place}.flat.${name}`, t.length);
  const inequalityWeights = read("inequalityWeights", body.inequalities);
  const rank = readInteger(flat.rank, `${place}.flat.rank`, 0);
  demand(rank <= n, `${place}.flat.rank is above the dimension.`);
  demand(
    inequalityWeights.every((weight) => weight >= 0),
    `${place}.flat has a negative weight.`,
  );
  const [equalityWeights, equalityScales] = ["equalityWeights", "equalityScales"].map((name) =>
    read(name, body.equalities),
  );
  const constantRows = new Set(readVector(flat.constantRows, `${place}.flat.constantRows`));
  return {
    origin,
    basis,
    rank,
    flat: { inequalityWeights, equalityWeights, equalityScales, constantRows },
  };
}

export interface FramedBody<M> {
  body: Body;
  frame: CheckedFrame;
  /** Where its coordinates start within z, and its rows within the piece's. */
  left: number;
  firstRow: number;
  /** Times z, this is [x; 1]. */
  lifted: M;
}

export class System<M extends Sized> {
  /** The length of z. */
  readonly size: number;
  readonly bodies: FramedBody<M>[];
  readonly rowCount: number;
  /** Times z, this is 1. */
  readonly one: M;
  /** Times z, each is a vector of norm at most 1. */
  readonly balls: M[];
  /** A form that is at most zero on the piece, and grows across the hulls of its flat bodies. */
  readonly offHull: M | undefined;

  constructor(
    readonly math: Arithmetic<M>,
    readonly piece: Piece,
    frames: Map<Body, CheckedFrame>,
  ) {
    const bodies = bodiesOf(piece);
    this.size = 1 + sum(bodies.map((body) => body.dimension));
    this.one = this.constant(Float64Array.of(1));
    let [left, firstRow] = [0, 0];
    this.bodies = bodies.map((body) => {
      const frame = frames.get(body)!;
      const lifted = zeros(body.dimension + 1, this.size);
      setBlock(lifted, 0, left, frame.basis);
      setBlock(lifted, 0, this.size - 1, asColumn(Float64Array.of(...frame.origin, 1)));
      const framed = { body, frame, left, firstRow, lifted: math.of(lifted) };
      left += body.dimension;
      firstRow += body.inequalities.S.rows;
      return framed;
    });
    this.rowCount = firstRow;
    this.balls = this.bodies.flatMap((framed) =>
      framed.body.balls.map((ball) => this.ball(framed, ball)),
    );
    const forms = this.bodies
      .filter(({ frame }) => frame.flat)
      .map((framed) => this.flatForm(framed));
    this.offHull = forms.length
      ? forms.reduce((total, form) => math.add(total, form, 1))
      : undefined;
  }

  /** Times z, these are the slacks of the given rows, which are in rising order. */
  slacks(rows: number[]): M {
    const blocks = this.bodies.map((framed) => {
      const { inequalities } = framed.body;
      const own = rows
        .map((j) => j - framed.firstRow)
        .filter((j) => j >= 0 && j < inequalities.S.rows);
      return this.slacksOf(framed, inequalities, own);
    });
    return this.math.stack([this.math.of(zeros(0, this.size)), ...blocks]);
  }

  /** Times z, this is the target's y at the piece's translate number `offset`. */
  seenFrom(target: Target, offset: number): M {
    const { math, piece } = this;
    const choices = offsetChoices(piece, offset);
    const bodies = [...this.bodies];
    const summands = piece.map(({ atom, maps }, k) => {
      const own =
        atom.kind === "cloud"
          ? this.constant(row(atom.points, choices[k]))
          : this.position(bodies.shift()!);
      return maps.reduce((x, C) => math.multiply(math.of(C), x), own);
    });
    return this.affine(
      target,
      summands.reduce((total, x) => math.add(total, x, 1)),
    );
  }

  private constant(values: Float64Array): M {
    return this.math.of(appendColumn(zeros(values.length, this.size - 1), values));
  }

  private position({ body, lifted }: FramedBody<M>): M {
    return pickRows(this.math, lifted, range(body.dimension));
  }

  private affine({ A, b, origin }: Target, x: M): M {
    const { math } = this;
    return math.multiply(
      math.of(appendColumn(A, b)),
      math.stack([math.add(x, this.constant(origin), -1), this.one]),
    );
  }

  private slacksOf({ lifted }: FramedBody<M>, { S, t }: Rows, rows: number[]): M {
    const negated = selectRows(dense(S), rows);
    negated.data.forEach((value, e) => (negated.data[e] = -value));
    return this.math.multiply(
      this.math.of(
        appendColumn(
          negated,
          Float64Array.from(rows, (j) => t[j]),
        ),
      ),
      lifted,
    );
  }

  private ball(framed: FramedBody<M>, { Q, q, center, shape }: Ball): M {
    const { math } = this;
    if (math.exact && shape) {
      const turned = math.of(transpose(Q));
      const seen = symmetricInner(math, turned, math.multiply(math.of(shape), turned));
      demand(
        math.exceeds(math.of(identity(Q.rows)), seen),
        "An ellipsoid's shape is too thin to invert. Give it as A and b.",
      );
    }
    return this.affine({ A: Q, b: q, origin: center }, this.position(framed));
  }

  /** Σ (wₑsₑ)² + Σ (yⱼsⱼ)² − (Σ yⱼsⱼ + Σ zₑsₑ)², where sₑ = 0 and yⱼsⱼ ≥ 0. */
  private flatForm(framed: FramedBody<M>): M {
    const { math } = this;
    const { body, frame } = framed;
    const { inequalityWeights, equalityWeights, equalityScales } = frame.flat!;
    const hidden = range(inequalityWeights.length).filter((j) => inequalityWeights[j] > 0);
    const slacks = math.stack([
      this.slacksOf(framed, body.inequalities, hidden),
      this.slacksOf(framed, body.equalities, range(equalityWeights.length)),
    ]);
    const y = hidden.map((j) => inequalityWeights[j]);
    const each = pickRows(math, slacks, range(slacks.rows), [...y, ...equalityScales]);
    const total = math.multiply(
      math.of(asRow(Float64Array.from([...y, ...equalityWeights]))),
      slacks,
    );
    return math.add(math.inner(each, each), math.inner(total, total), -1);
  }
}
