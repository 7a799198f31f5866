import { invalidInput } from "../core/errors.js";
import { readMatrix } from "../core/input/matrices.js";
import { readList, readVector } from "../core/input/values.js";
import { readObject, readStored } from "../core/input/fields.js";
import { dot, toArray, toRows } from "../linalg/matrix.js";
import type { VectorInput } from "../sets/types.js";

/** y(ξ) = Yξ + y wherever `constructor` is the nearest one. */
export interface PolicyPiece {
  constructor: number[];
  Y: number[][];
  y: number[];
}

export interface PolicyData {
  pieces: PolicyPiece[];
}

/** The first of the nearest. Sides of bisectors stay accurate where distances would round to a tie. */
export function nearest(points: readonly ArrayLike<number>[], xi: ArrayLike<number>): number {
  let best = 0;
  for (let j = 1; j < points.length; j++) {
    const [from, to] = [points[best], points[j]];
    let side = 0;
    for (let k = 0; k < xi.length; k++)
      side += (to[k] - from[k]) * (xi[k] - from[k] + (xi[k] - to[k]));
    if (side > 0) best = j;
  }
  return best;
}

/** A piecewise affine decision rule. It is only known to be feasible on the support. */
export class Policy implements PolicyData {
  /** Takes the pieces on trust. `Policy.fromJSON` checks them. */
  constructor(readonly pieces: PolicyPiece[]) {}

  /** From what `toJSON` gave, as an object or as text. */
  static fromJSON(value: unknown): Policy {
    const fields = readStored(value, "policy");
    const list = readList(fields.pieces, "policy.pieces", "objects");
    if (list.length === 0) throw invalidInput("policy.pieces needs at least one piece.");
    let size: { rows?: number; cols?: number } = {};
    const pieces = Array.from(list, (each, j) => {
      const place = `policy.pieces[${j}]`;
      const piece = readObject(each, place, ["constructor", "Y", "y"]);
      const Y = readMatrix(piece.Y, `${place}.Y`, size);
      size = Y;
      return {
        constructor: toArray(readVector(piece.constructor, `${place}.constructor`, Y.cols)),
        Y: toRows(Y),
        y: toArray(readVector(piece.y, `${place}.y`, Y.rows)),
      };
    });
    return new Policy(pieces);
  }

  toJSON(): PolicyData {
    return { pieces: this.pieces };
  }

  /** An index into `pieces`, and into the result's `cells`. */
  cellOf(xi: VectorInput): number {
    const points = this.pieces.map((piece) => piece.constructor);
    return nearest(points, readVector(xi, "xi", points[0].length));
  }

  /** The second-stage decision at ξ. */
  evaluate(xi: VectorInput): number[] {
    const { Y, y } = this.pieces[this.cellOf(xi)];
    return y.map((constant, i) => constant + dot(Y[i], xi));
  }
}
