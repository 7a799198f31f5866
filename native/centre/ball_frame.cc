// The frame of a lone ellipsoid ‖Q(x − center) + q‖ ≤ 1 with a square Q, in closed form. Its
// barrier has the Hessian 2QᵀQ = L Lᵀ at the centre, so the basis is L⁻ᵀ.

#include <cmath>

#include "core/routine.h"
#include "linalg/accurate.h"
#include "linalg/blas.h"

namespace loewner {
namespace {

// Below this ratio of pivots, the normal equations lose too much to give an accurate frame.
constexpr double kWorstPivot = 1e-4;
// How far, within the unit ball, rounding may leave the origin from the centre.
constexpr double kCentred = 1e-3;

Output ballFrame(const Input& input, const Control&) {
  const ConstView Q = input.matrix("Q");
  const Span<double> q = input.vector("q"), center = input.vector("center");
  const int K = Q.cols;
  require(Q.rows == K && q.size == static_cast<size_t>(K) && center.size == q.size,
          "The ellipsoid's sizes do not match.");
  Matrix L(K, K);
  syrk(2.0, Q, kTransposed, 0.0, L);
  Vector diagonal(K);
  for (int k = 0; k < K; ++k) diagonal[k] = L(k, k);
  if (!cholesky(L)) return {};
  for (int k = 0; k < K; ++k) {
    if (!std::isnormal(diagonal[k]) || !(L(k, k) > kWorstPivot * std::sqrt(diagonal[k]))) return {};
  }

  Vector origin(K), offset(K), seen(K);
  gemv(-2, Q, kTransposed, q.data, 0, offset.data());
  solveCholesky(L, offset.data());
  for (int k = 0; k < K; ++k) {
    origin[k] = center[k] + offset[k];
    offset[k] = origin[k] - center[k];
  }
  for (int i = 0; i < K; ++i) seen[i] = compensatedDot(Q.row(i), offset.data(), K, q[i]);
  if (!(dot(seen.data(), seen.data(), K) < kCentred * kCentred)) return {};

  invertTriangular(L);
  clearUpper(L);
  Matrix basis = transposed(L);
  Output output;
  output.set("Q", accurateProduct(Q, basis)).set("q", std::move(seen));
  output.set("origin", std::move(origin)).set("basis", std::move(basis));
  return output;
}

const Registration kBallFrame("ballFrame", ballFrame);

}  // namespace
}  // namespace loewner
