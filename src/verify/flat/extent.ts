import { cholesky, solveCholesky } from "../../linalg/lapack.js";
import {
  asColumn,
  at,
  diagonalMatrix,
  dot,
  norm,
  range,
  scale,
  submatrix,
  symmetrise,
} from "../../linalg/matrix.js";
import { type Arithmetic, type Sized, times } from "../arithmetic.js";
import { roundUp } from "../interval.js";
import { demandProven } from "../refusal.js";

/** Enough for an estimate of the longest axis to within the room that the bound leaves. */
const POWER_STEPS = 12;
/** The estimate's room, and how it grows when that was too little. */
const ROOMS = [1.5, 10, 1e3];

/**
 * A bound R on ‖v‖ wherever the form F is nonnegative: R² − ‖v‖² − λF is proven definite.
 *
 * With F = level − (v − c)ᵀP(v − c) and P ⪰ I/g, taking λ = (1 + t)g for any t > 0 leaves
 * ‖v‖² + λF at most (1 + t)(g·level + ‖c‖²/t), which is least for t = ‖c‖/√(g·level).
 */
export function boundExtent<M extends Sized>(math: Arithmetic<M>, F: M, reason: string): number {
  const n = F.rows - 1;
  if (n === 0) return 0;
  const form = symmetrise(math.approximate(F));
  const root = form.data.every(Number.isFinite) && cholesky(scale(submatrix(form, 0, 0, n, n), -1));
  demandProven(root, reason);
  const slope = submatrix(form, 0, n, n, 1);
  const center = solveCholesky(root, slope).data;
  const level = Math.abs(at(form, n, n) + dot(slope.data, center));

  let direction = asColumn(Float64Array.from(range(n), (k) => Math.sin(k * k + 1)));
  for (let step = 0; step < POWER_STEPS; step++) {
    direction = solveCholesky(root, scale(direction, 1 / norm(direction.data)));
  }
  for (const room of ROOMS) {
    const g = room * norm(direction.data);
    const t = Math.max(0.01, norm(center) / Math.sqrt(g * level));
    const square = 1.01 * (1 + t) * (g * level + dot(center, center) / t);
    if (!Number.isFinite(square)) break;
    const ball = math.of(diagonalMatrix([...range(n).fill(-1), square]));
    if (math.exceeds(ball, times(math, F, (1 + t) * g))) {
      return roundUp(Math.sqrt(square));
    }
  }
  demandProven(false, reason);
}
