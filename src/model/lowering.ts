// From a conic program to a block SDP, and from the SDP's solution back.

import type { Matrix } from "../linalg/matrix.js";
import type { BlockSdp } from "../solvers/sdp/block-sdp.js";
import { type ConicPoint, type ConicProgram, countVariables, dualise, undualise } from "./conic.js";
import { Elimination, substitute } from "./elimination.js";
import { type Layout, layOut } from "./layout.js";
import {
  buildRows,
  CONSTANT,
  countColumns,
  evaluate,
  requireModelMemory,
  type AffineRows,
  scatter,
} from "../linalg/affine-rows.js";

export const FORMS = ["auto", "primal", "dual"] as const;

/** Which side of the SDP the model is: y in the `dual` form, X in the `primal` form. */
export type Form = (typeof FORMS)[number];

export interface Lowering {
  problem: BlockSdp;
  form: "primal" | "dual";
  /** The optimum is `sign` × the SDP's optimum + `offset`. */
  sign: number;
  offset: number;
  /** @internal */
  recover(solution: { y: Float64Array; X: Matrix[] }): ConicPoint;
}

const BYTES_PER_SDP_ENTRY = 24;
/** What elimination may leave of a cost that cancels. Outside every cone it would pass for a ray. */
const COST_ROUNDING = 1e-11;

export function lowerProgram(program: ConicProgram, form: Form): Lowering {
  const count = countVariables(program);
  if (form === "dual" || (form === "auto" && count.dual <= count.primal)) return asLmi(program);
  const dual = asLmi(dualise(program));
  return {
    problem: dual.problem,
    form: "primal",
    sign: -1,
    offset: -dual.offset,
    recover: (solution) => undualise(program, dual.recover(solution)),
  };
}

/** The variables that the equalities leave free become y. */
function asLmi(program: ConicProgram): Lowering {
  const { width, inequalities, equalities } = program;
  const elimination = new Elimination(equalities, countColumns(inequalities, width));
  if (!elimination.consistent) return asLmi(contradiction());
  const solved = elimination.solve();
  const rows = equalities.count > 0 ? substitute(inequalities, solved) : inequalities;
  const usage = countColumns(rows, width);
  const cost = reduceCost(program, solved, usage);

  const variables: number[] = [];
  for (let j = 1; j < width; j++) if (usage[j] > 0 || cost[j] !== 0) variables.push(j);
  const layout = layOut(program.cones, rows);

  const recover: Lowering["recover"] = ({ y, X }) => {
    const free = new Float64Array(width);
    free[CONSTANT] = 1;
    variables.forEach((j, k) => (free[j] = y[k]));
    const z = readMultipliers(layout, X, rows.count);
    const gradient = program.cost.slice();
    z.forEach((multiplier, r) => scatter(inequalities, r, -multiplier, gradient));
    return { x: evaluate(solved, free), z, w: elimination.multipliers(gradient) };
  };
  const problem = writeProblem(layout, rows, variables, cost);
  return { problem, form: "dual", sign: 1, offset: cost[CONSTANT], recover };
}

/** x ≥ 1 and x ≤ 0: what contradictory equalities lower to, so that any solver sees the verdict. */
function contradiction(): ConicProgram {
  return {
    width: 2,
    cost: new Float64Array(2),
    cones: [{ kind: "nonnegative", size: 2 }],
    inequalities: buildRows(2, (row, r) => row.addTerm(1, 1 - 2 * r).addTerm(CONSTANT, r - 1)),
    equalities: buildRows(0, () => undefined),
  };
}

function reduceCost(
  { cost, equalities }: ConicProgram,
  solved: AffineRows,
  usage: Int32Array,
): Float64Array {
  const reduced = new Float64Array(cost.length);
  cost.forEach((value, j) => scatter(solved, j, value, reduced));
  const tied = equalities.column.filter((j) => j !== CONSTANT);
  const noise = COST_ROUNDING * tied.reduce((most, j) => Math.max(most, Math.abs(cost[j])), 0);
  for (const j of tied) if (usage[j] === 0 && Math.abs(reduced[j]) <= noise) reduced[j] = 0;
  return reduced;
}

function writeProblem(
  { blockSizes, placements }: Layout,
  { start, column, value }: AffineRows,
  variables: number[],
  cost: Float64Array,
): BlockSdp {
  const matrixOf = new Int32Array(cost.length);
  variables.forEach((j, k) => (matrixOf[j] = k + 1));
  const count = placements.reduce((sum, { source }) => sum + start[source + 1] - start[source], 0);
  requireModelMemory(BYTES_PER_SDP_ENTRY * count);
  const problem = {
    blockSizes: new Int32Array(blockSizes),
    c: Float64Array.from(variables, (j) => cost[j]),
    matrix: new Int32Array(count),
    block: new Int32Array(count),
    row: new Int32Array(count),
    col: new Int32Array(count),
    value: new Float64Array(count),
  };
  let e = 0;
  for (const { source, block, i, j, sign } of placements) {
    for (let t = start[source]; t < start[source + 1]; t++, e++) {
      problem.matrix[e] = matrixOf[column[t]];
      problem.block[e] = block;
      problem.row[e] = i;
      problem.col[e] = j;
      problem.value[e] = (column[t] === CONSTANT ? -sign : sign) * value[t];
    }
  }
  return problem;
}

/** The adjoint of the placements. */
function readMultipliers({ placements }: Layout, X: Matrix[], count: number): Float64Array {
  const z = new Float64Array(count);
  for (const { source, block, i, j, sign } of placements) {
    const { cols, data } = X[block];
    z[source] += sign * (i === j ? 1 : 2) * data[cols === 1 ? i : i * cols + j];
  }
  return z;
}
