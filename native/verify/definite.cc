// If Cholesky's factorisation of M ends, then LLᵀ = M + E with |E| ≤ γ|L||Lᵀ|, so ‖E‖ is at most
// γ/(1 − γ) times M's trace (Rump, "Verification of positive definiteness"). Here γ = γₙ₊₃, since
// BLAS may multiply by a reciprocal in place of dividing. Lowering the midpoint's diagonal by that
// much, and by each row's radii, makes H − LLᵀ diagonally dominant. Raising it does so for LLᵀ − H.

#include <cmath>

#include "verify/interval.h"

namespace loewner {
namespace {

// Far above what scaling and factoring a matrix with a diagonal near 1 can lose to underflow.
constexpr double kLostToUnderflow = 0x1p-400;

// The symmetric part of D H D, where the powers of two in D bring the diagonal near 1.
struct Scaled {
  Matrix middle;  // Its lower triangle.
  Vector shifts;
  int exponents = 0;  // log₂ det D
};

std::optional<Scaled> scale(IntervalView H) {
  const int n = H.high.rows;
  Scaled scaled{Matrix(n, n), Vector(n)};
  Vector units(n);
  for (int i = 0; i < n; ++i) {
    if (!(H.high(i, i) > 0 && std::isfinite(H.high(i, i)))) return std::nullopt;
    const int exponent = -std::ilogb(H.high(i, i)) / 2;
    units[i] = std::ldexp(1.0, exponent);
    scaled.exponents += exponent;
  }
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j <= i; ++j) {
      const auto half = [&](double x) { return x * units[i] * units[j] / 2; };
      const double below = half(H.high(i, j)), above = half(H.high(j, i));
      scaled.middle(i, j) = below + above;
      // One u for the low parts, one for this sum, and one for shifting the diagonal.
      const double doubt = half(H.radiusAt(static_cast<std::size_t>(i) * n + j)) +
                           half(H.radiusAt(static_cast<std::size_t>(j) * n + i)) +
                           3 * kUnitRoundoff * (std::abs(below) + std::abs(above));
      scaled.shifts[i] += doubt;
      if (j < i) scaled.shifts[j] += doubt;
    }
  }
  double trace = 0;
  for (int i = 0; i < n; ++i) trace += scaled.middle(i, i) + scaled.shifts[i];
  const double factoring = 1.01 * (n + 3) * kUnitRoundoff * trace + kLostToUnderflow;
  for (double& shift : scaled.shifts) shift = roundedUp(shift + factoring, n + 6);
  return scaled;
}

// A NaN or an infinity anywhere has reached the shifts, and fails the first test.
bool factorShifted(Matrix& M, const Vector& shifts, double sign) {
  const auto hasPositiveDiagonal = [&] {
    for (int i = 0; i < M.rows; ++i) {
      if (!(M(i, i) > 0 && std::isfinite(M(i, i)))) return false;
    }
    return true;
  };
  for (int i = 0; i < M.rows; ++i) M(i, i) += sign * shifts[i];
  return M.rows == 0 || (hasPositiveDiagonal() && cholesky(M) && hasPositiveDiagonal());
}

}  // namespace

bool isProvenDefinite(IntervalView H) {
  std::optional<Scaled> scaled = scale(H);
  return scaled && factorShifted(scaled->middle, scaled->shifts, -1);
}

// The determinant grows with the semidefinite order.
std::optional<std::pair<double, double>> logDeterminantBounds(IntervalView H) {
  const std::optional<Scaled> scaled = scale(H);
  if (!scaled) return std::nullopt;
  Matrix lower = scaled->middle, upper = scaled->middle;
  if (!factorShifted(lower, scaled->shifts, -1) || !factorShifted(upper, scaled->shifts, 1)) {
    return std::nullopt;
  }
  const double units = 2 * std::log(2.0) * scaled->exponents;
  return std::pair{logDetCholesky(lower) - units, logDetCholesky(upper) - units};
}

}  // namespace loewner
