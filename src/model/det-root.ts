import { diag, schur } from "./compose.js";
import type { Constraint } from "./constraint.js";
import type { Expression } from "./expression.js";

/** What the construction needs of a model. */
interface Host {
  scalar(): Expression;
  lowerTriangular(order: number): Expression;
  nonnegative(x: Expression): Constraint;
  semidefinite(X: Expression): Constraint;
}

/**
 * For X ⪰ 0 of order K, t ≤ det(X)^(1/K) exactly when a lower triangular L has
 *
 *     [[X, L], [Lᵀ, diag(L)]] ⪰ 0   and   t ≤ (L₁₁ ⋯ L_KK)^(1/K).
 *
 * X is the top left corner of the constraint that comes back with t.
 */
export function boundDetRoot(model: Host, X: Expression): { t: Expression; holder: Constraint } {
  const t = model.scalar();
  if (X.rows === 1) {
    model.nonnegative(t);
    return { t, holder: model.nonnegative(X.sub(t)) };
  }
  const L = model.lowerTriangular(X.rows);
  const holder = model.semidefinite(schur(X, L, diag(L.diagonal())));
  const factors = Array.from({ length: X.rows }, (_, i) => L.entry(i, i));
  boundGeometricMean(model, t, factors);
  return { t, holder };
}

/**
 * A tower of s² ≤ ab. Padding the factors to a power of two with copies of t leaves the bound as it
 * is, and the mean of two copies is t again, so only the odd one out of a level needs a partner.
 */
function boundGeometricMean(model: Host, t: Expression, factors: Expression[]): void {
  const means: Expression[] = [];
  for (let i = 0; i < factors.length; i += 2) {
    const mean = factors.length === 2 ? t : model.scalar();
    model.semidefinite(schur(factors[i], mean, factors[i + 1] ?? t));
    means.push(mean);
  }
  if (means.length > 1) boundGeometricMean(model, t, means);
}
