import {
  buildRows,
  CONSTANT,
  countColumns,
  type AffineRows,
  transposeRows,
} from "../linalg/affine-rows.js";

export type ConeKind = "nonnegative" | "secondOrder" | "semidefinite";

/** A second-order cone's rows are t and then x; a semidefinite one's, its upper triangle by rows. */
export interface ConeBlock {
  kind: ConeKind;
  /** The number of rows, or the order of the matrix. */
  size: number;
}

/** Minimise `cost` subject to `inequalities` in the cones and `equalities` = 0. */
export interface ConicProgram {
  /** The number of variables, plus one for the constant. */
  width: number;
  cost: Float64Array;
  cones: ConeBlock[];
  inequalities: AffineRows;
  equalities: AffineRows;
}

/** The Lagrangian is cost − zᵀ inequalities − wᵀ equalities. */
export interface ConicPoint {
  /** `x[CONSTANT]` is 1. */
  x: Float64Array;
  z: Float64Array;
  w: Float64Array;
}

/** How many variables the SDP has in each form, if no equality is dependent. */
export function countVariables(program: ConicProgram): { primal: number; dual: number } {
  const { width, inequalities, equalities } = program;
  const [inCones, inEqualities] = [
    countColumns(inequalities, width),
    countColumns(equalities, width),
  ];
  let free = -equalities.count;
  for (let j = 1; j < width; j++) if (inCones[j] + inEqualities[j] > 0) free++;
  return { dual: free, primal: inequalities.count - free };
}

/**
 * For minimise cᵀx + c₀ subject to Gx + h ∈ K and Ex + f = 0, the dual, negated:
 *
 *     minimise hᵀz + fᵀw − c₀   subject to   z ∈ K,   c − Gᵀz − Eᵀw = 0.
 */
export function dualise(program: ConicProgram): ConicProgram {
  const { width, cost, cones, inequalities, equalities } = program;
  const G = transposeRows(inequalities, width, 1);
  const E = transposeRows(equalities, width, 1 + inequalities.count);

  const dualCost = new Float64Array(1 + inequalities.count + equalities.count);
  dualCost[CONSTANT] = -cost[CONSTANT];
  for (const { start, column, value } of [G, E]) {
    for (let t = 0; t < start[CONSTANT + 1]; t++) dualCost[column[t]] = value[t];
  }
  const shares = cones.flatMap(multiplierShares);
  return {
    width: dualCost.length,
    cost: dualCost,
    cones,
    inequalities: buildRows(inequalities.count, (row, r) => row.addTerm(1 + r, shares[r])),
    equalities: buildRows(width - 1, (row, r) =>
      row
        .addTerm(CONSTANT, cost[r + 1])
        .addRow(G, r + 1, -1)
        .addRow(E, r + 1, -1),
    ),
  };
}

/** The inverse of `dualise`: the multipliers of the dual's equalities are the variables. */
export function undualise({ inequalities }: ConicProgram, dual: ConicPoint): ConicPoint {
  const x = new Float64Array(1 + dual.w.length).fill(1);
  x.set(dual.w, 1);
  const end = 1 + inequalities.count;
  return { x, z: dual.x.slice(1, end), w: dual.x.slice(end) };
}

/** The multiplier of a row off the diagonal is shared by two entries of the dual matrix. */
function multiplierShares({ kind, size }: ConeBlock): number[] {
  if (kind !== "semidefinite") return new Array<number>(size).fill(1);
  const shares: number[] = [];
  for (let i = 0; i < size; i++) {
    for (let j = i; j < size; j++) shares.push(i === j ? 1 : 0.5);
  }
  return shares;
}
