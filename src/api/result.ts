import type { Certificate } from "../certificate/proof.js";
import { Ellipsoid } from "../ellipsoid/ellipsoid.js";
import { type EllipsoidData, type PackedEllipsoid, unpack } from "../ellipsoid/packed.js";
import type { MethodName, SolverUsed } from "../methods/method.js";

export const RESULT_FORMAT = 1;

/** `JSON.stringify` of this is the stored form. */
export interface Result<Shape = Ellipsoid> {
  format: typeof RESULT_FORMAT;
  /** `feasible` when it stopped short of the tolerance. The ellipsoid contains the set either way. */
  status: "optimal" | "feasible";
  method: MethodName | "inscribe";
  solver: SolverUsed;
  seconds: number;
  warnings: string[];
  ellipsoid: Shape;
  /** The proven relative distance of the radius from this method's own optimum. */
  gap: number;
  /** No enclosing ellipsoid has a smaller radius. */
  lowerBound?: number;
  certificate: Certificate;
}

/** A result that was read back from JSON. */
export type StoredResult = Result<EllipsoidData>;

export function finishResult(packed: Result<PackedEllipsoid>): Result {
  return { ...packed, ellipsoid: new Ellipsoid(unpack(packed.ellipsoid)) };
}
