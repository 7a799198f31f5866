// A polytope from the arrays of MATLAB's and SciPy's linprog, or of a COBRA metabolic model.

import { count, type Reading, type Request } from "../reading.js";
import { isCobra, readCobra } from "./cobra.js";
import { type Bounds, PolytopeBuilder } from "./constraints.js";
import type { Variables } from "./variables.js";

type Pair = readonly [matrix: string, vector: string];

const INEQUALITIES: readonly Pair[] = [
  ["S", "t"],
  ["A", "b"],
  ["Aineq", "bineq"],
  ["A_ub", "b_ub"],
];
const EQUALITIES: readonly Pair[] = [
  ["Aeq", "beq"],
  ["Aeq", "Beq"],
  ["A_eq", "b_eq"],
  ["Ae", "be"],
];
const LOWER = ["lb", "LB", "lower"];
const UPPER = ["ub", "UB", "upper"];

export function holdsPolytope(variables: Variables): boolean {
  return (
    [...INEQUALITIES, ...EQUALITIES].some((pair) => pair.every((name) => variables.has(name))) ||
    [LOWER, UPPER].every((names) => names.some((name) => variables.has(name)))
  );
}

export function readStoredPolytope(variables: Variables, request: Request): Reading {
  const constraints = new PolytopeBuilder(variables.file);
  const add = ([matrix, vector]: Pair, senses: (rows: number) => string): void => {
    const S = variables.anyMatrix(matrix, constraints.dimension);
    constraints.add({ S, t: variables.vector(vector, S.rows, true) }, senses(S.rows), matrix);
  };
  const model = isCobra(variables) ? readCobra(variables, constraints) : undefined;
  const inequalities = model ? undefined : findPair(variables, INEQUALITIES);
  if (inequalities) add(inequalities, (rows) => variables.senses("csense", rows, "L"));
  const equalities = findPair(variables, EQUALITIES);
  if (equalities) add(equalities, () => "E");
  const bounds = model?.bounds ?? readBounds(variables, constraints.dimension);
  const dimension = constraints.dimension ?? bounds?.lower.length;
  if (!dimension) throw variables.error("Every constraint", "is empty");
  relaxIntegers(variables, request);
  if (!bounds && (variables.has("A_ub") || variables.has("A_eq"))) {
    request.warn(`${variables.file} has no bounds, so none are used. SciPy's default is x ≥ 0.`);
  }
  const reading = constraints.reading(dimension, bounds, request.sparse ?? false);
  return model?.labels ? { ...reading, labels: model.labels } : reading;
}

/** Half a pair is an error, since leaving it out would drop constraints. */
function findPair(variables: Variables, pairs: readonly Pair[]): Pair | undefined {
  const present = pairs.filter((pair) => pair.every((name) => variables.has(name)));
  const found = present.filter((pair) => pair.some((name) => variables.find(name)));
  if (found.length > 1) {
    throw variables.error(
      found[0].join(" and "),
      `have ${found[1].join(" and ")} beside them. Keep one pair`,
    );
  }
  const half = present.length ? undefined : pairs.find(([matrix]) => variables.find(matrix));
  if (half) throw variables.error(half[0], `has no ${half[1]} beside it`);
  return found[0];
}

function readBounds(variables: Variables, known?: number): Bounds | undefined {
  const names = [variables.find(...LOWER), variables.find(...UPPER)];
  const first = names[0] ?? names[1];
  if (!first) return variables.find("bounds") ? readBoundPairs(variables, known) : undefined;
  const dimension = known ?? variables.get(first).data.length;
  const [lower, upper] = names.map((name, side) =>
    name
      ? variables.vector(name, dimension, true)
      : new Float64Array(dimension).fill(side ? Infinity : -Infinity),
  );
  return { lower, upper };
}

/** As SciPy takes them: a pair for each coordinate or one for all, where None or NaN is no bound. */
function readBoundPairs(variables: Variables, known?: number): Bounds {
  const { shape, data } = variables.numbers("bounds", () => true);
  const dimension = known ?? data.length / 2;
  const isShared = data.length === 2;
  if (!isShared && shape.join() !== `${dimension},2`)
    throw variables.error("bounds", `must be one pair, or ${dimension} × 2`);
  const [lower, upper] = [-Infinity, Infinity].map((absent, side) =>
    Float64Array.from({ length: dimension }, (_, j) => {
      const bound = data[(isShared ? 0 : 2 * j) + side];
      return Number.isNaN(bound) ? absent : bound;
    }),
  );
  return { lower, upper };
}

/** MATLAB lists the integer variables, SciPy marks them with 1, and others with a letter. */
function relaxIntegers(variables: Variables, { warn }: Request): void {
  const name = variables.find("intcon", "integrality", "vartype", "vtype");
  if (!name) return;
  const { data, isText } = variables.get(name);
  const [real, integer] = isText ? ["C".charCodeAt(0), "I".charCodeAt(0)] : [0, 1];
  if (name !== "intcon" && !data.every((kind) => kind === real || kind === integer)) {
    throw variables.error(name, "has kinds besides real and integer. State their ranges as bounds");
  }
  const integers = data.filter((kind) => kind !== real).length;
  const some =
    data.length === 1 && name !== "intcon" ? "the variables" : count(integers, "variable");
  if (integers) warn(`${variables.file}: relaxed ${some} from integers to real numbers (${name}).`);
}
