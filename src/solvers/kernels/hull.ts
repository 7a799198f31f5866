import type { Context } from "../../core/context.js";
import { runWide, type SparseFields, sparseFields } from "../../linalg/wide.js";
import type { SparseRows } from "../../sets/normal-form.js";

declare module "../../runtime/routines.js" {
  interface Routines {
    findHull(
      input: SparseFields<"S"> & { t: Float64Array } & HullSettings,
    ): HullVerdict | { verdict?: undefined };
  }
}

/**
 * The relative errors granted to the data, in turn. Some fifty roundings keep thin sets solid. More are
 * granted only to a set that would otherwise be empty, or too thin to hold a point.
 */
export const NOISE_LEVELS = [1e-14, 3e-13];

export interface HullSettings {
  /** The rows after these are equalities. */
  inequalityCount: number;
  /** The relative error that the data may have. */
  noise: number;
  /** For each row, the size of further terms whose rounding its side may carry. */
  sideTerms: Float64Array;
  /**
   * How far to go: to the equalities that are stated or hidden among `suspects`; to the true hull; to
   * leaving out parallel rows too; or on to a search for all redundant rows, while that pays.
   */
  depth: "suspects" | "hidden" | "parallel" | "redundant";
  suspects?: Int32Array;
  /** The most that the search for redundant rows may take. */
  searchSeconds: number;
}

export interface Hull {
  verdict: "found";
  /** Independent rows that hold with equality, and define the hull. */
  rows: Int32Array;
  /**
   * Group g of hidden equalities is the row `dependents[g]` and the rows with `groupOf` g. Their
   * slacks have a zero sum, with positive weights, once the earlier groups' are zero. A stated
   * equality has the group −1.
   */
  groupOf: Int32Array;
  dependents: Int32Array;
  /** The inequalities that are left to bound the polytope within its hull. */
  facets: Int32Array;
}

export type HullVerdict =
  | Hull
  /** The row `failed` is a combination of these independent rows, and cannot hold with them. */
  | { verdict: "empty"; rows: Int32Array; failed: number }
  /** The polytope runs on for ever in a direction that keeps these independent rows constant. */
  | { verdict: "unbounded"; rows: Int32Array };

/** Nothing if the time ran out, or the numbers overflowed. */
export async function findHull(
  { S, t }: SparseRows,
  settings: HullSettings,
  context: Context,
): Promise<HullVerdict | undefined> {
  const input = { ...sparseFields("S", S), t, ...settings };
  const output = await runWide("findHull", input, S.cols * S.value.length, context, "hull");
  return output.verdict && output;
}
