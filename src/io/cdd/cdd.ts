// The sets of cdd and lrs files. An H row "b a" means b + aᵀx ≥ 0. A V row "1 v" is a vertex and
// "0 r" a ray. In volesti's zonotopes, "1 g" is the segment from −g to g.

import { invalidInput, LoewnerError } from "../../core/errors.js";
import {
  addVectors,
  at,
  identity,
  type Matrix,
  maxAbs,
  norm,
  range,
  row,
  scale,
  stackRows,
  submatrix,
  tabulate,
  toArray,
  zeros,
} from "../../linalg/matrix.js";
import { type CddOptions, CddScanner, type Representation } from "./syntax.js";
import { type Lines, quote } from "../text/lines.js";
import { NumberList } from "../text/numbers.js";
import {
  divide,
  nearestDouble,
  nearestMultiple,
  parseQuickly,
  parseRatio,
  type Ratio,
} from "../text/rational.js";
import {
  pointsReading,
  polytopeReading,
  type Reading,
  refuseOptions,
  type Request,
  type StatedRows,
  zonotopeReading,
} from "../reading.js";

export function readCdd(text: string, request: Request): Reading {
  const { options, matrix, lineOf, lines, scaledLine } = scan(text, request);
  for (const [number, line] of options.linearity) {
    if (number >= 1 && number <= matrix.rows) continue;
    throw lines.error(
      `"linearity" names row ${number}, but the rows are 1 to ${matrix.rows}.`,
      line,
    );
  }
  if (options.representation === "H") {
    refuseOptions(request, "an H-representation", "polytope");
    return fromInequalities(matrix, options);
  }
  if (options.nonnegative) request.warn(`${request.name}: "nonnegative" is ignored for vertices.`);
  if (options.representation === "V") {
    refuseOptions(request, "a V-representation", "points");
    if (scaledLine) {
      request.warn(
        `${request.name}, line ${scaledLine}: a row that starts with k, not 0 or 1, is read as the ` +
          "vertex v/k. If the first column is a coordinate, put a column of ones before it.",
      );
    }
    return fromVertices(matrix, options, (i) => `${request.name}, line ${lineOf[i]}`, request.name);
  }
  refuseOptions(request, "a zonotope");
  if (options.linearity.size) throw invalidInput(`${request.name}: a zonotope has no "linearity".`);
  const dimension = matrix.cols - 1;
  return zonotopeReading(
    new Float64Array(dimension),
    submatrix(matrix, 0, 1, matrix.rows, dimension),
  );
}

interface Scan {
  options: CddOptions;
  matrix: Matrix;
  lineOf: Float64Array;
  lines: Lines;
  /** The first line whose row starts with neither 0 nor 1. */
  scaledLine?: number;
}

function scan(text: string, request: Request, known?: Representation): Scan {
  const scanner = new CddScanner(text, known ? { ...request, warn: () => undefined } : request);
  const { options, lines } = scanner;
  const size = scanner.readHead();
  const assumed = known ?? options.representation ?? "H";
  const [values, lineOf] = [new NumberList(), new NumberList()];
  let scaledLine: number | undefined;
  const rows = scanner.readRows(size, (words, line) => {
    if (assumed === "V" && ![0, 1].includes(parseQuickly(words[0]))) scaledLine ??= line;
    for (const value of readRow(words, assumed, lines)) values.push(value);
    lineOf.push(line);
  });
  scanner.readTail();
  options.representation = known ?? settleRepresentation(options, request);
  // Words after "end" can still turn the rows into vertices, which are rounded differently.
  if (options.representation !== assumed) return scan(text, request, options.representation);
  const matrix = { rows, cols: size.cols, data: values.values() };
  return { options, matrix, lineOf: lineOf.values(), lines, scaledLine };
}

function settleRepresentation(
  { representation, hull }: CddOptions,
  request: Request,
): Representation {
  const { name, as, warn } = request;
  if (representation === "H" && hull) warn(`${name}: "hull" is ignored in an H-representation.`);
  if (representation) return representation;
  if (hull || as === "points") return "V";
  if (!as && /\.ext(\.gz)?$/i.test(name)) {
    warn(
      `${name} has no representation line, so its rows are inequalities, as in cdd and lrs. ` +
        'If they are vertices, put "V-representation" before "begin".',
    );
  }
  return "H";
}

/** Vertices come out with a leading 1. Inequalities and rays are scaled if they would overflow. */
function readRow(words: string[], representation: Representation, lines: Lines): number[] {
  const quick = words.map(parseQuickly);
  const isStandard = representation === "H" || quick[0] === 1 || quick[0] === 0;
  if (isStandard && !quick.includes(NaN)) return quick;

  const exact = words.map((word): Ratio => {
    const ratio = parseRatio(word);
    if (ratio) return ratio;
    throw lines.error(`${quote(word)} is not an integer, a fraction or a decimal.`);
  });
  const [lead] = exact;
  if (representation === "H" || (representation === "V" && lead[0] === 0n))
    return nearestMultiple(exact);
  if (representation === "zonotope" ? !isStandard : lead[0] < 0n) {
    throw lines.error(`this row must start with 1 (or 0 for a ray), not with ${quote(words[0])}.`);
  }
  const point = exact.map((ratio) => nearestDouble(lead[0] ? divide(ratio, lead) : ratio));
  if (point.every(Number.isFinite)) return point;
  throw lines.error("a coordinate is too large for double precision. Rescale the set.");
}

function fromInequalities(matrix: Matrix, { linearity, nonnegative }: CddOptions): Reading {
  const dimension = matrix.cols - 1;
  const pick = (areEqualities: boolean): StatedRows<Matrix> => {
    const chosen = range(matrix.rows).filter((i) => linearity.has(i + 1) === areEqualities);
    return {
      S: tabulate(chosen.length, dimension, (i, j) => 0 - at(matrix, chosen[i], j + 1)),
      t: Float64Array.from(chosen, (i) => at(matrix, i, 0)),
    };
  };
  const { S, t } = pick(false);
  if (!nonnegative) return polytopeReading({ S, t }, pick(true));
  const padded = new Float64Array(t.length + dimension);
  padded.set(t);
  const bounded = { S: stackRows([S, scale(identity(dimension), -1)]), t: padded };
  const { set, reading } = polytopeReading(bounded, pick(true));
  return { set, reading: `${reading} (the last ${dimension} are x ≥ 0)` };
}

function fromVertices(
  matrix: Matrix,
  { linearity }: CddOptions,
  place: (row: number) => string,
  name: string,
): Reading {
  if (matrix.rows === 0) throw new LoewnerError("EMPTY_SET", `${name} lists no vertices.`);
  const coordinates = (i: number): Float64Array => row(matrix, i).subarray(1);
  const refuseUnlessZero = (i: number, along: Float64Array): void => {
    const largest = maxAbs(along);
    if (largest === 0) return;
    const scaled = along.map((value) => value / largest);
    const length = norm(scaled);
    throw new LoewnerError(
      "UNBOUNDED_SET",
      `${place(i)}: row ${i + 1} is a ${linearity.has(i + 1) ? "line" : "ray"}, so the set is ` +
        "unbounded and no ellipsoid contains it.",
      { direction: toArray(scaled.map((value) => value / length)) },
    );
  };
  const vertices: number[] = [];
  for (let i = 0; i < matrix.rows; i++) {
    if (at(matrix, i, 0) === 0) refuseUnlessZero(i, coordinates(i));
    else vertices.push(i);
  }
  // A vertex under "linearity" may take a negative weight, which leads away through any other.
  const free = vertices.find((i) => linearity.has(i + 1));
  if (free !== undefined) {
    for (const i of vertices)
      refuseUnlessZero(free, addVectors(coordinates(i), coordinates(free), -1));
  }
  const dimension = matrix.cols - 1;
  // Without vertices the set is a cone, whose apex is the origin.
  if (vertices.length === 0) return pointsReading(zeros(1, dimension));
  return pointsReading(
    tabulate(vertices.length, dimension, (i, j) => at(matrix, vertices[i], j + 1)),
  );
}
