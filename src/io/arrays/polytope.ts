// A polytope from the arrays of MATLAB's and SciPy's linprog, or of a COBRA metabolic model.

import { LoewnerError } from "../../core/errors.js";
import { asRow, type Matrix, row, stackRows } from "../../linalg/matrix.js";
import { polytopeReading, type Reading, type DenseRows } from "../reading.js";
import { checkColumnCount, checkMatrixSize } from "../size-checks.js";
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
const LOWER = ["lb", "LB"];
const UPPER = ["ub", "UB"];

/** In a COBRA model, S and b state equalities. */
function isCobra(variables: Variables): boolean {
  return (
    ["S", "lb", "ub"].every((name) => variables.has(name)) &&
    !variables.has("t") &&
    !variables.has("A")
  );
}

export function holdsPolytope(variables: Variables): boolean {
  return (
    [...INEQUALITIES, ...EQUALITIES].some((pair) => pair.every((name) => variables.has(name))) ||
    [LOWER, UPPER].every((names) => names.some((name) => variables.has(name)))
  );
}

export function readPolytope(variables: Variables): Reading {
  const rows = new RowCollector(variables);
  if (isCobra(variables)) {
    addCobraRows(rows, variables);
  } else {
    const stated = findPair(variables, INEQUALITIES);
    if (stated) rows.addAll(stated, "L");
    const sense = ["sense", "csense"].find((name) => variables.has(name));
    if (sense)
      throw variables.error(sense, "is not read. State the rows as Ax ≤ b and Aeq x = beq");
  }
  const equalities = findPair(variables, EQUALITIES);
  if (equalities) rows.addAll(equalities, "E");
  addBounds(rows, variables);
  return rows.reading();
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

function addCobraRows(rows: RowCollector, variables: Variables): void {
  const senses = (name: string, fallback: string): string =>
    variables.find(name)
      ? Buffer.from(variables.get(name).data as ArrayLike<number>).toString("latin1")
      : fallback;
  rows.addAll(["S", variables.find("b")], senses("csense", "E"));
  if (variables.find("C")) rows.addAll(["C", "d"], senses("dsense", "L"));
}

function addBounds(rows: RowCollector, variables: Variables): void {
  const names = [variables.find(...LOWER), variables.find(...UPPER)];
  let [lower, upper] = names.map((name) => {
    if (!name) return undefined;
    rows.dimension ??= variables.get(name).data.length;
    return variables.vector(name, rows.dimension, true);
  });
  const dimension = rows.dimension ?? 0;
  if (!lower && !upper && variables.find("bounds")) {
    const { shape, data } = variables.numbers("bounds", (value) => !Number.isNaN(value));
    if (shape.join() !== `${dimension},2`)
      throw variables.error("bounds", `must be ${dimension} × 2`);
    [lower, upper] = [0, 1].map((side) => data.filter((_, k) => k % 2 === side));
  }
  checkColumnCount(dimension, variables.file);
  for (let j = 0; (lower || upper) && j < dimension; j++) {
    const unit = new Float64Array(dimension).fill(1, j, j + 1);
    const [least, most] = [lower?.[j] ?? -Infinity, upper?.[j] ?? Infinity];
    const place = `the bounds of coordinate ${j + 1}`;
    if (least === most) {
      rows.add(unit, "E", most, place);
    } else {
      rows.add(unit, "G", least, place);
      rows.add(unit, "L", most, place);
    }
  }
}

/** Sorts rows by their sense: L for ≤, G for ≥ and E for =. */
class RowCollector {
  dimension?: number;
  private readonly inequalities = { S: [] as Matrix[], t: [] as number[] };
  private readonly equalities = { S: [] as Matrix[], t: [] as number[] };

  constructor(private readonly variables: Variables) {}

  /** `senses` has one letter for all rows, or one for each. Without a vector, the sides are 0. */
  addAll([matrix, vector]: readonly [string, string | undefined], senses: string): void {
    const S = this.variables.matrix(matrix, this.dimension);
    const t = vector ? this.variables.vector(vector, S.rows, true) : new Float64Array(S.rows);
    if (!/^[LGE]+$/.test(senses) || (senses.length !== 1 && senses.length !== S.rows)) {
      throw this.variables.error(matrix, "needs one sense, L, G or E, for each row");
    }
    this.dimension = S.cols;
    // Splitting into rows would cost far more memory than a large matrix does.
    if (/^[LE]$/.test(senses) && t.every(Number.isFinite)) {
      const target = senses === "E" ? this.equalities : this.inequalities;
      target.S.push(S);
      for (const side of t) target.t.push(side);
      return;
    }
    t.forEach((side, i) =>
      this.add(row(S, i), senses[i] ?? senses, side, `row ${i + 1} of ${matrix}`),
    );
  }

  add(normal: Float64Array, sense: string, side: number, place: string): void {
    if (sense === "G")
      return this.add(
        normal.map((value) => 0 - value),
        "L",
        0 - side,
        place,
      );
    if (sense === "L" && side === Infinity) return;
    if (!Number.isFinite(side)) {
      throw new LoewnerError(
        "EMPTY_SET",
        `${this.variables.file}: no finite point satisfies ${place}.`,
      );
    }
    const target = sense === "E" ? this.equalities : this.inequalities;
    target.S.push(asRow(normal));
    target.t.push(side);
  }

  reading(): Reading {
    const { dimension, variables } = this;
    if (!dimension) throw variables.error("Every constraint", "is empty");
    const stack = ({ S, t }: { S: Matrix[]; t: number[] }): DenseRows => {
      checkMatrixSize(t.length, dimension, variables.file);
      return { S: S.length === 1 ? S[0] : stackRows(S, dimension), t: Float64Array.from(t) };
    };
    return polytopeReading(stack(this.inequalities), stack(this.equalities));
  }
}
