// A symmetric matrix is a vector of its lower triangle here. A change d in Q moves tr(QY) by
// d·pack(Y), where pack doubles the entries off the diagonal.

#include "split/shape.h"

#include <cmath>

#include "core/parallel.h"
#include "linalg/blas.h"

namespace loewner::split {
namespace {

// A fixed number of partial sums makes the result the same for any number of threads.
constexpr int kShares = 4;
constexpr double kNegligibleWeight = 1e-4;
constexpr double kRidge = 1e-7;

// target += factor·pack(sym(x yᵀ))
void addPacked(double factor, const double* x, const double* y, int n, double* target) {
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j < i; ++j) *target++ += factor * (x[i] * y[j] + x[j] * y[i]);
    *target++ += factor * x[i] * y[i];
  }
}

Vector pack(const Matrix& Y) {
  Vector packed;
  for (int i = 0; i < Y.rows; ++i) {
    for (int j = 0; j <= i; ++j) packed.push_back(i == j ? Y(i, j) : 2 * Y(i, j));
  }
  return packed;
}

// H += factor · the lower triangle of the quadratic form tr(D Y D Y).
void addCongruence(double factor, const Matrix& Y, Matrix& H) {
  for (int i = 0, row = 0; i < Y.rows; ++i) {
    for (int j = 0; j <= i; ++j, ++row) {
      Vector packed(H.cols);
      addPacked(i == j ? factor : 2 * factor, Y.row(i), Y.row(j), i + 1, packed.data());
      axpy(1, packed.data(), H.row(row), row + 1);
    }
  }
}

void addOuter(double factor, const Vector& x, Matrix& H) {
  for (int i = 0; i < H.rows; ++i) axpy(factor * x[i], x.data(), H.row(i), i + 1);
}

// The curvature of a leaf's value: that at fixed multipliers, less what moving them takes back.
// For the joint Hessian [A Cᵀ; C B] in Q and the multipliers, that is the Schur complement
// A − CᵀB⁻¹C. Only the step depends on it, and no proof.
void addLeafCurvature(const newton::Program& root, const Leaf& leaf, const Matrix& Y, double weight,
                      Matrix& H) {
  const newton::Program program = programOf(root, leaf);
  const int n = Y.rows, count = leaf.multipliers.pairs.size();
  const double factor = weight * leaf.sharpness, *mean = Y.row(n - 1);
  Vector corner(H.cols);
  addPacked(1, mean, mean, n, corner.data());
  addCongruence(factor, Y, H);
  addOuter(-factor, corner, H);

  newton::WhitenedRows rows;
  program.whiten(leaf.square, rows);
  const newton::Model model(rows, leaf.multipliers.pairs, Matrix());
  Matrix own = model.hessian(), coupling(count, H.cols);
  for (int p = 0; p < count; ++p) own(p, p) += kRidge;
  if (!cholesky(own)) return;
  const Matrix applied = product(program.lifted(), kPlain, Y, kPlain);
  for (int p = 0; p < count; ++p) {
    const auto [i, j] = leaf.multipliers.pairs[p];
    const double shrink = 1 / model.scales()[p];
    addPacked(shrink, applied.row(i), applied.row(j), n, coupling.row(p));
    axpy(-shrink * applied(i, n - 1) * applied(j, n - 1), corner.data(), coupling.row(p), H.cols);
  }
  solveTriangular(kLeft, own, kPlain, coupling);
  syrk(-factor, coupling, kTransposed, 1.0, H);
}

double softMaximum(const std::vector<Leaf>& leaves, double temperature) {
  double top = -INFINITY, sum = 0;
  for (const Leaf& leaf : leaves) top = std::max(top, leaf.value());
  for (const Leaf& leaf : leaves) sum += std::exp((leaf.value() - top) / temperature);
  return top + temperature * std::log(sum);
}

}  // namespace

double shapeObjective(const Matrix& Q, const std::vector<Leaf>& leaves, double temperature) {
  Matrix factor = Q;
  if (!cholesky(factor)) return INFINITY;
  return softMaximum(leaves, temperature) - logDetCholesky(factor) / Q.rows;
}

ShapeStep shapeStep(const newton::Program& root, const Matrix& Q, const std::vector<Leaf>& leaves,
                    double temperature, const Control& control) {
  const int n = Q.rows, size = n * (n + 1) / 2;
  const double top = softMaximum(leaves, temperature);
  std::vector<Matrix> hessians(kShares, Matrix(size, size));
  Matrix gradients(kShares, size);
  parallelFor(kShares, control.threads(), [&](int share, int) {
    for (size_t k = share; k < leaves.size() && !control.shouldStop(); k += kShares) {
      const double weight = std::exp((leaves[k].value() - top) / temperature);
      const Matrix Y = moments(leaves[k]);
      const Vector packed = pack(Y);
      axpy(weight, packed.data(), gradients.row(share), size);
      addOuter(weight / temperature, packed, hessians[share]);
      if (weight * leaves.size() > kNegligibleWeight) {
        addLeafCurvature(root, leaves[k], Y, weight, hessians[share]);
      }
    }
  });
  Matrix H(size, size), inverse = Q;
  Vector gradient(size);
  for (int share = 0; share < kShares; ++share) {
    axpy(1, hessians[share].data.data(), H.data.data(), size * size);
    axpy(1, gradients.row(share), gradient.data(), size);
  }
  addOuter(-1 / temperature, gradient, H);
  cholesky(inverse);
  invertTriangular(inverse);
  clearUpper(inverse);
  inverse = product(inverse, kTransposed, inverse, kPlain);
  addCongruence(1.0 / n, inverse, H);
  axpy(-1.0 / n, pack(inverse).data(), gradient.data(), size);

  ShapeStep step{Matrix(n, n), 0};
  if (!cholesky(H)) return step;
  Vector direction = gradient;
  solveCholesky(H, direction.data());
  step.slope = -dot(gradient.data(), direction.data(), size);
  for (int i = 0, e = 0; i < n; ++i) {
    for (int j = 0; j <= i; ++j, ++e) step.change(i, j) = step.change(j, i) = -direction[e];
  }
  return step;
}

}  // namespace loewner::split
