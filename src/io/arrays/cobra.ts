// A model of the COBRA Toolbox: [S E; C D]·[v; w] against [b; d], with lb ≤ v ≤ ub and
// evarlb ≤ w ≤ evarub. Only S, lb and ub must be there.

import {
  type AnyMatrix,
  emptySparse,
  sparse,
  type SparseMatrix,
  stackAnyRows,
} from "../../linalg/sparse.js";
import type { Bounds, PolytopeBuilder } from "./constraints.js";
import type { Variables } from "./variables.js";

/** The objective, and what only describes the model. Nobody expects these to be used. */
const DESCRIPTIONS =
  /^(?:c|F|evarc|osense\w*|rev|rules|grRules|subSystems|description|ctrs|(?:met|rxn|gene|comp|protein|model|ctr|evar(?=N))\w*)(?:\.|$)/;

/** In a COBRA model, S and b state equalities. */
export function isCobra(variables: Variables): boolean {
  return ["S", "lb", "ub"].every((name) => variables.has(name)) && !variables.has("t");
}

/** Adds the model's rows, and gives its bounds and its variables' names. */
export function readCobra(
  variables: Variables,
  constraints: PolytopeBuilder,
): { bounds: Bounds; labels?: string[] } {
  variables.expectUnused(DESCRIPTIONS);
  const S = sparse(variables.anyMatrix("S"));
  const further = variables.find("E") ?? variables.find("D");
  const extras = further ? variables.anyMatrix(further).cols : 0;
  const balances = beside(S, "E", extras, variables);
  const C = variables.find("C") && sparse(variables.anyMatrix("C", S.cols));
  const couplings = C ? beside(C, "D", extras, variables) : undefined;
  if (!C && variables.find("D")) throw variables.error("D", "has no C beside it");
  const main = variables.find("A") ? settleA(variables, S, balances, couplings) : balances;

  // The toolbox lets dxdt replace b.
  const [b, dxdt] = [variables.find("b"), variables.find("dxdt")];
  const sides = dxdt ?? b;
  const t = sides ? variables.vector(sides, main.rows, true) : new Float64Array(main.rows);
  constraints.add({ S: main, t }, variables.senses("csense", main.rows, "E"), "S");
  if (couplings) {
    const d = variables.vector("d", couplings.rows, true);
    constraints.add({ S: couplings, t: d }, variables.senses("dsense", couplings.rows, "L"), "C");
  }

  const fluxes = main.cols - extras;
  const [lower, upper] = (["lb", "ub"] as const).map((name) => {
    const bound = new Float64Array(main.cols).fill(name === "lb" ? -Infinity : Infinity);
    if (variables.find(name)) bound.set(variables.vector(name, fluxes, true));
    if (extras) bound.set(variables.vector(`evar${name}`, extras, true), fluxes);
    return bound;
  });
  const reactions = variables.labels("rxns", fluxes);
  const others =
    variables.labels("evars", extras) ?? Array.from({ length: extras }, (_, k) => `evar${k + 1}`);
  return { bounds: { lower, upper }, labels: reactions?.concat(others) };
}

/** [left, the named block], where a missing block is zero. */
function beside(
  left: SparseMatrix,
  name: string,
  cols: number,
  variables: Variables,
): SparseMatrix {
  if (!variables.find(name)) return { ...left, cols: left.cols + cols };
  const right = sparse(variables.anyMatrix(name, cols));
  if (right.rows !== left.rows)
    throw variables.error(name, `has ${right.rows} rows where ${left.rows} are needed`);
  const result = emptySparse(left.rows, left.cols + cols, left.value.length + right.value.length);
  let next = 0;
  const append = ({ start, column, value }: SparseMatrix, i: number, shift: number): void => {
    for (let e = start[i]; e < start[i + 1]; e++) {
      result.column[next] = column[e] + shift;
      result.value[next++] = value[e];
    }
  };
  for (let i = 0; i < left.rows; i++) {
    append(left, i, 0);
    append(right, i, left.cols);
    result.start[i + 1] = next;
  }
  return result;
}

/**
 * A is the matrix that goes to a solver. It may repeat the other fields, or be S with further rows
 * and columns, as in older models. Otherwise the toolbox's versions disagree on which one counts.
 */
function settleA(
  variables: Variables,
  S: SparseMatrix,
  balances: SparseMatrix,
  couplings?: SparseMatrix,
): SparseMatrix {
  const A = sparse(variables.anyMatrix("A"));
  const whole = couplings ? stackAnyRows([balances, couplings]) : balances;
  const isSame = (B: AnyMatrix): boolean =>
    A.rows === B.rows && A.cols === B.cols && startsWith(A, sparse(B));
  if (isSame(S) || isSame(whole)) return balances;
  if (!couplings && balances.cols === S.cols && startsWith(A, S)) return A;
  throw variables.error("A", "disagrees with S. Remove the one that is out of date");
}

/** Whether the block is A's top left corner. */
function startsWith(A: SparseMatrix, block: SparseMatrix): boolean {
  if (A.rows < block.rows || A.cols < block.cols) return false;
  for (let i = 0; i < block.rows; i++) {
    let e = A.start[i];
    for (let f = block.start[i]; f < block.start[i + 1]; f++, e++) {
      if (e === A.start[i + 1] || A.column[e] !== block.column[f] || A.value[e] !== block.value[f])
        return false;
    }
    if (e < A.start[i + 1] && A.column[e] < block.cols) return false;
  }
  return true;
}
