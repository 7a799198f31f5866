import type { Context } from "../core/context.js";
import { multiply, multiplyAccurately, timesTranspose } from "../linalg/lapack.js";
import {
  addVectors,
  asRow,
  columnMaxAbs,
  identity,
  joinColumns,
  largest,
  type Matrix,
  range,
  row,
  rowNorms,
  shiftRows,
  stackRows,
  sum,
  transpose,
  zeros,
} from "../linalg/matrix.js";
import { spanOf } from "../linalg/span.js";
import { magnitudesThrough } from "../sets/magnitude.js";
import { allBodies, type Body, type NormalSet, type Piece, soleBody } from "../sets/normal-form.js";
import { roundingMargin } from "../core/tolerances.js";
import type { Frame } from "./frame.js";
import { noiseOf, type PrepareOptions, type PreparedBody, prepareBody } from "./body.js";

/** The points linear·v + offset, for v in the product of the bodies and each row of `offsets`. */
export interface PreparedPiece {
  bodies: PreparedBody[];
  linear: Matrix;
  offsets: Matrix;
}

/** A set as the methods see it: full-dimensional and round, in the coordinates of `frame`. */
export interface Problem {
  set: NormalSet;
  frame: Frame;
  rank: number;
  bodies: PreparedBody[];
  pieces: PreparedPiece[];
  /** The set is one body, and `frame` is that body's. */
  direct: boolean;
  /** The relative growth that covers rounding between here and the caller's coordinates. */
  margin: number;
}

/** Roundings that a point may collect on its way through the maps, in units of one. */
const NOISE_ALLOWANCE = 4;
const SAMPLE_SIZE = 64;
const STRIP_ROWS = 1024;

export async function prepare(
  set: NormalSet,
  context: Context,
  options?: PrepareOptions,
): Promise<Problem> {
  const sole = soleBody(set);
  if (sole) return problemOf(await prepareBody(sole, context, options), set);

  const prepared = new Map<Body, PreparedBody>();
  for (const body of allBodies(set)) prepared.set(body, await prepareBody(body, context, options));
  const placed = set.pieces.map((piece) => place(piece, set.dimension, prepared));
  const origin = middleOffset(placed);
  const centred = placed.map(({ offsets }) => shiftRows(offsets, origin, -1));
  const magnitudes = origin.map((_, k) => largest(placed.map((piece) => piece.magnitudes[k])));
  const vectors = [...centred, ...placed.map(({ linear }) => transpose(linear))].filter(
    (A) => A.rows > 0,
  );
  const { basis, inverse, noise } = spanOf(
    vectors.length > 1 ? stackRows(vectors) : vectors[0],
    magnitudes,
  );
  const pieces = placed.map(({ bodies, linear }, p) => ({
    bodies,
    linear: multiply(inverse, linear),
    offsets: overwriteWithImages(centred[p], inverse),
  }));
  const bodies = [...prepared.values()];
  const margin = marginFor(basis.cols, bodies) + NOISE_ALLOWANCE * noise;
  return { set, frame: { origin, basis }, rank: basis.cols, bodies, pieces, direct: false, margin };
}

function problemOf(body: PreparedBody, set: NormalSet): Problem {
  const rank = body.basis.cols;
  const pieces = [{ bodies: [body], linear: identity(rank), offsets: zeros(1, rank) }];
  return {
    set,
    frame: body,
    rank,
    bodies: [body],
    pieces,
    direct: true,
    margin: marginFor(rank, [body]),
  };
}

/** A flat body leaves its hull by as much as rounding moves it. */
function marginFor(rank: number, bodies: PreparedBody[]): number {
  const flat = bodies.filter((body) => body.flatness);
  const size = largest(
    bodies.map((body) => body.basis.cols),
    rank,
  );
  return roundingMargin(size) + NOISE_ALLOWANCE * sum(flat.map(noiseOf));
}

/** Rows times mapᵀ, for a map that adds no coordinates. Fresh memory for a large cloud costs more than the product. */
function overwriteWithImages({ rows, cols, data }: Matrix, map: Matrix): Matrix {
  for (let top = 0; top < rows; top += STRIP_ROWS) {
    const height = Math.min(STRIP_ROWS, rows - top);
    const strip = { rows: height, cols, data: data.subarray(top * cols, (top + height) * cols) };
    data.set(timesTranspose(strip, map).data, top * map.rows);
  }
  return { rows, cols: map.rows, data: data.subarray(0, rows * map.rows) };
}

interface PlacedPiece extends PreparedPiece {
  /** The size of the numbers that make up each coordinate. */
  magnitudes: Float64Array;
}

/** A piece in the caller's coordinates. */
function place(piece: Piece, dimension: number, prepared: Map<Body, PreparedBody>): PlacedPiece {
  const bodies: PreparedBody[] = [];
  const linears: Matrix[] = [];
  let offsets: Matrix | undefined;
  let magnitudes: Float64Array = new Float64Array(dimension);
  for (const { atom, maps } of piece) {
    const body = atom.kind === "body" ? prepared.get(atom)! : undefined;
    const points = atom.kind === "cloud" ? atom.points : asRow(body!.origin);
    let sizes = columnMaxAbs(points);
    if (body) {
      bodies.push(body);
      linears.push(maps.reduce((basis, C) => multiplyAccurately(C, basis), body.basis));
      sizes = addVectors(sizes, rowNorms(body.basis));
    }
    magnitudes = addVectors(magnitudes, magnitudesThrough(maps, sizes));
    const mapped = maps.reduce((rows, C) => timesTranspose(rows, C), points);
    offsets = offsets ? pairwiseSums(offsets, mapped) : mapped;
  }
  return { bodies, linear: joinColumns(linears, dimension), offsets: offsets!, magnitudes };
}

/** Every row of `left` plus every row of `right`, with `right` fastest. */
export function pairwiseSums(left: Matrix, right: Matrix): Matrix {
  if (right.rows === 1) return shiftRows(left, right.data);
  const result = zeros(left.rows * right.rows, left.cols);
  for (let i = 0; i < left.rows; i++) {
    result.data.set(shiftRows(right, row(left, i)).data, i * right.data.length);
  }
  return result;
}

/** The mean of a sample. A longer sum would drift off the hull of a flat set. */
function middleOffset(pieces: PreparedPiece[]): Float64Array {
  const each = Math.ceil(SAMPLE_SIZE / pieces.length);
  const sample = pieces.slice(0, SAMPLE_SIZE).flatMap(({ offsets }) => {
    const count = Math.min(each, offsets.rows);
    return range(count).map((k) => row(offsets, Math.floor((k * offsets.rows) / count)));
  });
  const [anchor] = sample;
  return anchor.map((value, k) => value + sum(sample.map((x) => x[k] - value)) / sample.length);
}
