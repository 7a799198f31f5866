// A piece's constraints in the certificate's coordinates z = [v; 1], built from the caller's numbers.

import { asColumn, type Matrix, range, row, selectRows, sum, zeros } from "../linalg/matrix.js";
import { isSparse, selectSparseRows } from "../linalg/sparse.js";
import { type Ball, type Body, bodiesOf, offsetChoices, type Piece } from "../sets/normal-form.js";
import { type Arithmetic, multiplyAny, type Sized, times } from "./arithmetic.js";
import { positionIn } from "./frames.js";
import { ballShrinkage, positionAlongBall } from "./given-ellipsoids.js";
import type { CheckedFrame } from "./hull/frame.js";

/** The unit ball around 0 for y = A(x − origin) + b. */
export interface Target {
  A: Matrix;
  b: Float64Array;
  origin: Float64Array;
}

export interface FramedBody<M> {
  body: Body;
  frame: CheckedFrame;
  /** Where its coordinates start within z, and its rows within the piece's. */
  left: number;
  firstRow: number;
  /** Times its own [v; 1], this is x. */
  position: M;
  /** The same, or a point that the body's ellipsoids cannot tell from x. */
  inBalls: M;
}

export class System<M extends Sized> {
  /** The length of z. */
  readonly size: number;
  readonly bodies: FramedBody<M>[];
  readonly rowCount: number;
  /** Times z, this is 1. */
  readonly one: M;
  private knownBalls?: M[];
  private knownSum?: M;

  constructor(
    readonly math: Arithmetic<M>,
    readonly piece: Piece,
    frames: Map<Body, CheckedFrame>,
  ) {
    let [left, firstRow] = [0, 0];
    this.bodies = bodiesOf(piece).map((body) => {
      const frame = frames.get(body)!;
      const alongBall = positionAlongBall(body, frame.high);
      const position = math.of(alongBall ?? positionIn(frame));
      const inBalls = alongBall ? math.of(frame.high) : position;
      const framed = { body, frame, left, firstRow, position, inBalls };
      left += frame.rank;
      firstRow += body.inequalities.S.rows;
      return framed;
    });
    this.size = left + 1;
    this.rowCount = firstRow;
    this.one = this.constant(Float64Array.of(1));
  }

  /** Times z, each is a vector of norm at most 1. */
  get balls(): M[] {
    return (this.knownBalls ??= this.bodies.flatMap((framed) =>
      framed.body.balls.map((ball) => this.widen(framed, this.ball(framed, ball))),
    ));
  }

  /** Times z, these are the slacks of the given rows, which are in rising order. */
  slacks(rows: number[]): M {
    const { math } = this;
    const blocks = this.bodies.flatMap((framed) => {
      const { S, t } = framed.body.inequalities;
      const own = rows.map((j) => j - framed.firstRow).filter((j) => j >= 0 && j < S.rows);
      if (own.length === 0) return [];
      const chosen = isSparse(S) ? selectSparseRows(S, own) : selectRows(S, own);
      const bounds = this.constant(
        Float64Array.from(own, (j) => t[j]),
        framed.position.cols,
      );
      return [this.widen(framed, math.add(bounds, multiplyAny(math, chosen, framed.position), -1))];
    });
    return blocks.length > 0 ? math.stack(blocks) : math.of(zeros(0, this.size));
  }

  /** Times z, this is x − origin at the piece's translate number `offset`. */
  position(offset: number, origin: Float64Array): M {
    const { math, piece } = this;
    const choices = offsetChoices(piece, offset);
    let shift = math.of(asColumn(origin.map((value) => -value)));
    piece.forEach(({ atom, maps }, k) => {
      if (atom.kind === "body") return;
      shift = math.add(
        shift,
        this.mapped(math.of(asColumn(row(atom.points, choices[k]))), maps),
        1,
      );
    });
    return math.add(this.sumOfBodies(), math.spread(shift, [this.size - 1], this.size), 1);
  }

  /** Times z, this is the target's y at the piece's translate number `offset`. */
  seenFrom({ A, b, origin }: Target, offset: number): M {
    const { math } = this;
    return math.add(math.multiply(math.of(A), this.position(offset, origin)), this.constant(b), 1);
  }

  private sumOfBodies(): M {
    return (this.knownSum ??= this.piece
      .filter(({ atom }) => atom.kind === "body")
      .map(({ maps }, k) => this.widen(this.bodies[k], this.mapped(this.bodies[k].position, maps)))
      .reduce((total, x) => this.math.add(total, x, 1)));
  }

  private mapped(x: M, maps: Matrix[]): M {
    return maps.reduce((image, C) => this.math.multiply(this.math.of(C), image), x);
  }

  private constant(values: Float64Array, cols = this.size): M {
    return this.math.spread(this.math.of(asColumn(values)), [cols - 1], cols);
  }

  /** From a function of the body's own [v; 1] to one of z. */
  private widen({ left, frame }: FramedBody<M>, A: M): M {
    if (A.cols === this.size) return A;
    const places = [...range(frame.rank).map((k) => left + k), this.size - 1];
    return this.math.spread(A, places, this.size);
  }

  private ball({ inBalls: position }: FramedBody<M>, ball: Ball): M {
    const { math } = this;
    const centred = math.add(position, this.constant(ball.center, position.cols), -1);
    const y = math.add(
      math.multiply(math.of(ball.Q), centred),
      this.constant(ball.q, position.cols),
      1,
    );
    const shrinkage = ballShrinkage(ball);
    return shrinkage === 1 ? y : times(math, y, shrinkage);
  }
}

/** One piece's system in each arithmetic that is asked for. */
export class Systems {
  /** The multiplications in the largest product of a check. */
  readonly work: number;
  private readonly known = new Map<unknown, unknown>();

  constructor(
    readonly piece: Piece,
    private readonly frames: Map<Body, CheckedFrame>,
    dimension: number,
  ) {
    const bodies = bodiesOf(piece);
    const size = 1 + sum(bodies.map((body) => frames.get(body)!.rank));
    const rows = sum(bodies.map((body) => Math.max(body.dimension, frames.get(body)!.rows.length)));
    this.work = Math.max(rows, dimension) * size * size;
  }

  in<M extends Sized>(math: Arithmetic<M>): System<M> {
    if (!this.known.has(math)) this.known.set(math, new System(math, this.piece, this.frames));
    return this.known.get(math) as System<M>;
  }
}
